import { describe, expect, test } from 'vitest';
import { DAY, HOUR, MINUTE, PRODUCTS, serve, simulate } from './harness.ts';

const MIDNIGHT = '2026-12-19T00:00:00.000Z';
const JUST_BEFORE = '2026-12-18T23:59:59.999Z';
const ANNOUNCE = '/sandbox/purchases/{agreementId}/announce';
const filters = [
  { name: 'PartyType', values: ['Proposer'] },
  { name: 'AgreementType', values: ['PurchaseAgreement'] },
];

const types = (events) => events.splice(0).map((event) => event['detail-type']);
const timeline = (events) =>
  events.splice(0).map((event) => `${event.time.slice(11, 19)} ${event['detail-type'].split(' - ')[0]}`);
const until = ({ advance, clock }, time) => advance(Date.parse(time) - clock.now);

function entitlementsOf(market, Filter) {
  const { NextToken } = market.getEntitlements({ ProductCode: 'newcode', Filter });
  return NextToken ? market.getEntitlements({ ProductCode: 'newcode', Filter, NextToken }).Entitlements : [];
}

test("a reseller's sale and its successors are known by their events alone, and can be metered", async () => {
  const { market, events, agreements, outcome, record, advance } = await serve();
  const { agreementId } = market.purchase({ product: 'new', resale: true, autoRenew: true });
  market.amend(agreementId, { entitlements: { a: 1 } });
  advance(365 * DAY);
  const renewed = market.purchases()[1];
  expect(await outcome(record(renewed))).toBe('Success');
  market.cancel(renewed.agreementId);

  expect(events.at(-2).detail).toMatchObject({
    agreement: { id: renewed.agreementId, status: 'CANCELLED' },
    product: { id: 'prod-new' },
    proposer: { accountId: '777788889999' },
    issuedAuthorization: { resaleAuthorization: { issuer: { accountId: '111122223333' } } },
  });
  expect(events[2].detail.agreement.amendmentTime).toBe('2026-12-18T14:23:10.500Z');
  expect(types(events).filter((type) => !type.endsWith(' - Manufacturer'))).toEqual([]);
  expect((await agreements.searchAgreements({ filters })).agreementViewSummaries).toEqual([]);
  for (const read of ['describeAgreement', 'getAgreementTerms', 'listAgreementInvoiceLineItems']) {
    await expect(
      agreements[read]({ agreementId: renewed.agreementId, groupBy: 'INVOICE_ID' }),
    ).rejects.toMatchObject({
      name: 'ResourceNotFoundException',
    });
  }
});

describe('an offer booked ahead', () => {
  test('names no predecessor, and starts before a late Ended tells of the old one', async () => {
    const aws = await serve();
    const { market, events, faults, outcome, record } = aws;
    faults.set({ endedDelayMinutes: 6.5 });
    const { accountId } = market.purchase({ product: 'new', endsAt: JUST_BEFORE, notify: false });
    const booked = market.purchase({ product: 'new', accountId, startsAt: MIDNIGHT, entitlements: { a: 1 } });
    expect(events[0].detail.agreement).toEqual({
      id: booked.agreementId,
      intent: 'NEW',
      status: 'ACTIVE',
      acceptanceTime: '2026-12-18T14:23:10.500Z',
      startTime: MIDNIGHT,
      endTime: '2027-12-19T00:00:00.000Z',
    });
    const state = async () => [
      await outcome(record(booked)),
      entitlementsOf(market, { LICENSE_ARN: [booked.licenseArn] }).length,
    ];
    expect(await state()).toEqual(['CustomerNotSubscribed', 0]);
    until(aws, '2026-12-19T00:10:00Z');
    expect(await state()).toEqual(['Success', 1]);
    expect(timeline(events)).toEqual([
      '14:23:10 Purchase Agreement Created',
      '00:00:00 License Updated',
      '00:06:29 Purchase Agreement Ended',
      '00:06:29 License Deprovisioned',
    ]);
  });

  test('that is cancelled never starts, and keeps no buyer on SNS', async () => {
    const aws = await serve();
    const { market, events, messages, faults, outcome, record } = aws;
    faults.set({ strictFirstHour: false });
    const old = market.purchase({ product: 'old', notify: false });
    const booked = market.purchase({
      product: 'old',
      accountId: old.accountId,
      startsAt: '2026-12-18T14:30:00Z',
    });
    market.cancel(old.agreementId);
    expect(() => market.renew(booked.agreementId)).toThrow(expect.objectContaining({ code: 'not_started' }));
    market.cancel(booked.agreementId);
    until(aws, '2026-12-18T14:40:00Z');
    expect(await outcome(record(booked, { Timestamp: new Date('2026-12-18T14:10:00Z') }))).toBe(
      'CustomerNotSubscribed',
    );
    expect(types(events)).not.toContain('License Updated - Manufacturer');
    expect(messages.map(({ action }) => action)).toEqual(['unsubscribe-pending']);
  });

  test.each([
    [false, ['Purchase Agreement Ended - Proposer', 'License Updated - Manufacturer'], [2]],
    [true, ['Purchase Agreement Ended - Proposer', 'License Deprovisioned - Manufacturer'], []],
  ])('can take over a licence (cancelled: %s)', (cancelled, expected, values) => {
    const aws = simulate();
    const { market, events } = aws;
    const old = market.purchase({ product: 'new', endsAt: JUST_BEFORE, entitlements: { a: 1 } });
    const order = {
      product: 'new',
      startsAt: MIDNIGHT,
      sameLicenseAs: old.agreementId,
      entitlements: { a: 2 },
    };
    expect(() => market.purchase({ ...order, startsAt: '2026-12-20T00:00:00Z' })).toThrow(
      `startsAt must be ${JUST_BEFORE}`,
    );
    const booked = market.purchase(order);
    expect(booked).toMatchObject({ licenseArn: old.licenseArn, previousAgreementId: undefined });
    expect(() => market.cancel(old.agreementId)).toThrow(expect.objectContaining({ code: 'renewal_booked' }));
    if (cancelled) market.cancel(booked.agreementId);
    const entitled = () =>
      entitlementsOf(market, { LICENSE_ARN: [old.licenseArn] }).map((it) => it.Value.IntegerValue);
    expect(entitled()).toEqual([1]);
    events.length = 0;
    until(aws, MIDNIGHT);
    expect([types(events), entitled()]).toEqual([expected, values]);
  });
});

test('an automatic renewal is announced, and happens at its own time', async () => {
  const { market, events, advance, agreements } = await serve();
  const order = {
    product: 'new',
    autoRenew: true,
    termDays: 100,
    prices: { requests: '0.5' },
    notify: false,
  };
  const old = market.purchase(order);
  expect((await agreements.describeAgreement({ agreementId: old.agreementId })).endTimeBehavior.type).toBe(
    'RENEW',
  );
  advance(105 * DAY);
  expect(events.slice(0, 3).map(({ detail }) => detail.agreement.daysBeforeEndTime)).toEqual([90, 60, 30]);
  expect(events[0]).toMatchObject({
    'detail-type': 'Purchase Agreement Ending - Proposer',
    time: '2026-12-28T14:23:10Z',
  });
  const lockoutStartTime = '2027-02-26T14:23:10.500Z';
  expect(events[0].detail.renewalSummary).toEqual({ lockoutStartTime, disabledBy: null });
  expect(events[3]).toMatchObject({
    'detail-type': 'Purchase Agreement Renewal Upcoming - Proposer',
    time: '2027-02-26T14:23:10Z',
    detail: { agreement: { endTime: old.endTime }, renewalSummary: { lockoutReached: true } },
  });
  expect(events.at(-2).detail.agreement).toMatchObject({
    intent: 'RENEW',
    previousAgreementId: old.agreementId,
  });
  expect(market.purchases()).toMatchObject([
    { status: 'RENEWED' },
    { status: 'ACTIVE', startTime: old.endTime, autoRenew: true, offerId: old.offerId, prices: old.prices },
  ]);
});

test('a term too short for a lockout renews without Renewal Upcoming', () => {
  const { market, events, advance, control } = simulate();
  const { agreementId } = market.purchase({ product: 'new', autoRenew: true, termDays: 30, notify: false });
  control('POST', ANNOUNCE, { type: 'Renewal Terms Finalized' }, agreementId);
  expect(events.pop().detail.renewalSummary).toMatchObject({ lockoutReached: null, lockoutStartTime: null });
  advance(31 * DAY);
  expect(types(events).filter((type) => /Renewal|Ending/.test(type))).toEqual([]);
  expect(market.purchases()).toHaveLength(2);
});

test("a cancellation request names its agreement and buyer, except in a reseller's sale", () => {
  const { market, events, control } = simulate();
  const sales = [false, true].map((resale) => market.purchase({ product: 'new', resale, notify: false }));
  for (const { agreementId } of sales)
    control('POST', ANNOUNCE, { type: 'Cancellation Request Rejected' }, agreementId);
  const [{ agreementId: id, accountId: acceptorId, offerId }] = sales;
  expect(events.map(({ detail }) => detail.agreement)).toEqual([
    { id, acceptorId, productId: 'prod-new', offerId },
    { productId: 'prod-new', resaleAuthorizationId: 'resaleauthz-examplereseller' },
  ]);
  expect(events[1].detail.agreementCancellationRequest.statusCode).toBe('REJECTED');
  expect(types(events)).toEqual(
    ['Proposer', 'Manufacturer'].map((role) => `Agreement Cancellation Request Rejected - ${role}`),
  );
});

test.each([
  ['Renewal Terms Finalized', {}, /does not renew by itself/],
  ['Renewal Terms Finalized', { autoRenew: true, resale: true }, /only the reseller gets/],
  ['Cancellation Request Validation Failed', { resale: true }, /only the reseller gets/],
  ['Renewal', {}, /type must be one of "Renewal Terms Finalized", /],
])('%s is not announced for %j', (type, order, message) => {
  const { market, events, control } = simulate();
  const { agreementId } = market.purchase({ product: 'new', ...order, notify: false });
  expect(() => control('POST', ANNOUNCE, { type }, agreementId)).toThrow(message);
  expect(events).toEqual([]);
});

describe('switches', () => {
  test('Deprovisioned can come after metering has closed', async () => {
    const { market, events, faults, advance, outcome, record } = await serve();
    faults.set({ deprovisionDelayMinutes: 90 });
    const buyer = market.purchase({ product: 'new', notify: false });
    const usage = record(buyer);
    market.cancel(buyer.agreementId);
    advance(HOUR - 1);
    expect(await outcome(usage)).toBe('Success');
    advance(1);
    expect(await outcome(usage)).toBe('CustomerNotSubscribed');
    advance(HOUR);
    expect(timeline(events)).toEqual(['14:23:10 Purchase Agreement Ended', '15:53:10 License Deprovisioned']);
  });

  test('entitlements can be there by account only', () => {
    const { market, faults } = simulate();
    faults.set({ entitlementsEmptyByLicense: true });
    const { licenseArn, accountId } = market.purchase({ product: 'new', entitlements: { a: 1 } });
    expect(entitlementsOf(market, { LICENSE_ARN: [licenseArn] })).toEqual([]);
    expect(entitlementsOf(market, { CUSTOMER_AWS_ACCOUNT_ID: [accountId] })).toMatchObject([
      { LicenseArn: licenseArn },
    ]);
  });

  test.each([
    ['license', ['CustomerAWSAccountId', 'ProductCode', 'Metadata']],
    ['license-and-agreement', ['CustomerAWSAccountId', 'ProductCode']],
  ])('ResolveCustomer can omit the %s', (resolveCustomerOmits, keys) => {
    const { market, control } = simulate();
    control('POST', '/sandbox/faults', { resolveCustomerOmits });
    const { token } = market.purchase({ product: 'new' });
    expect(Object.keys(market.resolveCustomer({ RegistrationToken: token }))).toEqual(keys);
  });
});

test('an entitlement can lapse while its agreement goes on', () => {
  const aws = simulate();
  const order = { product: 'new', entitlements: { a: 1, b: 2 }, entitlementsExpireAt: { a: MIDNIGHT } };
  const { licenseArn, endTime } = aws.control('POST', '/sandbox/purchases', order);
  aws.advance(2 * DAY);
  expect(
    entitlementsOf(aws.market, { LICENSE_ARN: [licenseArn] }).map((it) => it.ExpirationDate * 1000),
  ).toEqual([Date.parse(MIDNIGHT), Date.parse(endTime)]);
});

test('a buyer without a contract can take one, and the history and the last update say when', () => {
  const { market, advance, clock, control } = simulate();
  const start = clock.now;
  const { agreementId, accountId } = market.purchase({ product: 'new' });
  market.purchase({ product: 'old', accountId });
  const hasContract = (id) =>
    market
      .getAgreementTerms({ agreementId: id })
      .acceptedTerms.some((it) => it.configurableUpfrontPricingTerm);
  expect(hasContract(agreementId)).toBe(false);
  advance(MINUTE);
  market.amend(agreementId, { entitlements: { a: 5 }, notify: false });
  advance(MINUTE);
  expect(hasContract(agreementId)).toBe(true);
  expect(market.searchAgreements({ filters }).agreementViewSummaries[0].lastUpdateTime).toBe(
    (start + MINUTE) / 1000,
  );
  const body = { termDays: 30, pricedDimensions: ['seats'], entitlements: { a: 6 } };
  control('POST', '/sandbox/purchases/{agreementId}/replace', body, agreementId);
  expect(market.history({ product: 'new', accountId })).toMatchObject([
    {
      startsAt: start,
      endsAt: clock.now,
      agreements: [{ contracts: [{ from: start }, { from: start + MINUTE, entitlements: { a: 5 } }] }],
    },
    {
      endsAt: undefined,
      agreements: [
        { previousAgreementId: agreementId, endsAt: clock.now + 30 * DAY, pricedDimensions: ['seats'] },
      ],
    },
  ]);
});

test.each(['subscription', 'entitlement'])('a product can have the %s topic only', (legacySns) => {
  const { market, messages } = simulate({ products: [{ ...PRODUCTS[1], legacySns }] });
  market.purchase({ product: 'old', entitlements: { a: 1 } });
  expect(messages).toMatchObject([{ topicArn: expect.stringContaining(`aws-mp-${legacySns}-`) }]);
});

test("AWS's announcements to the seller come from sources of their own", () => {
  const { control, events } = simulate();
  control('POST', '/sandbox/announcements', { type: 'Disbursement Paused' });
  control('POST', '/sandbox/announcements', { type: 'Products Security Report Created' });
  expect(events).toMatchObject([
    { source: 'aws.marketplace', 'detail-type': 'Disbursement Paused' },
    { source: 'aws.marketplacecatalog', detail: { upcomingResolutionDueDate: '2027-01-17T00:00:00Z' } },
  ]);
  expect(() => control('POST', '/sandbox/announcements', {})).toThrow(
    'type must be "Disbursement Paused" or',
  );
});

const contract = { entitlements: { a: 1 } };
test.each([
  [{ startsAt: '2026-01-01T00:00:00Z' }, 'startsAt must not be in the past'],
  [{ startsAt: '2027-01-01' }, 'startsAt must be a time with a zone'],
  [{ endsAt: MIDNIGHT, termDays: 1 }, 'endsAt cannot go with termDays'],
  [{ endsAt: JUST_BEFORE, startsAt: MIDNIGHT }, 'endsAt must be after the start'],
  [{ sameLicenseAs: 'agmt-0' }, 'There is no agreement agmt-0'],
  [{ entitlementsExpireAt: { b: MIDNIGHT }, ...contract }, 'entitlementsExpireAt holds "b". Use any of: a.'],
  [{ currency: 'usd' }, 'currency must be one of USD'],
  [{ prices: { requests: 0.5 } }, 'prices.requests must be a decimal string'],
  [{ prices: { requests: '0.000000001' } }, 'at most 8 places'],
  [{ prices: { requests: '1' }, pricedDimensions: ['seats'] }, 'prices holds "requests"'],
  [{ fixedPrice: '5' }, 'need entitlements'],
  [{ fixedPrice: '5', contractPrices: { a: '1' }, ...contract }, 'contractPrices cannot go with'],
  [{ paymentSchedule: [], ...contract }, '1 to 86 charges'],
  [{ paymentSchedule: [{ date: 'soon', amount: '1' }], ...contract }, 'paymentSchedule.0.date must be'],
  [{ paymentSchedule: [{ date: '2030-01-01', amount: '1' }], ...contract }, "after the agreement's end"],
])('an order with %j is refused, and leaves nothing behind', (order, message) => {
  const { control, market } = simulate();
  expect(() => control('POST', '/sandbox/purchases', { product: 'new', ...order })).toThrow(message);
  expect(market.history()).toEqual([]);
});
