import { describe, expect, test } from 'vitest';
import { DAY, HOUR, MINUTE, PRODUCTS, simulate } from './harness.ts';

const CREATED = 'Purchase Agreement Created - Proposer';
const ENDED = 'Purchase Agreement Ended - Proposer';
const UPDATED = 'License Updated - Manufacturer';
const DEPROVISIONED = 'License Deprovisioned - Manufacturer';
const CONVERTED = 'Purchase Agreement Free Trial Converted - Manufacturer';

const types = (events) => events.map((event) => event['detail-type']);
const actions = (messages) => messages.splice(0).map(({ action }) => action);

describe('events', () => {
  test('of a purchase name the product and licence only on the licence', () => {
    const { market, events, messages } = simulate();
    const buyer = market.purchase({ product: 'newcode', freeTrial: true });
    expect(types(events)).toEqual([CREATED, UPDATED]);
    expect(events[0]).toMatchObject({
      source: 'aws.agreement-marketplace',
      time: '2026-12-18T14:23:10Z',
      detail: { agreement: { id: buyer.agreementId, intent: 'NEW', endTime: '9999-01-01T00:00:00Z' } },
    });
    expect(JSON.stringify(events[0])).not.toMatch(/license|newcode|prod-/);
    expect(events[1].detail).toMatchObject({
      license: { arn: buyer.licenseArn },
      product: { code: 'newcode', id: 'prod-new' },
      acceptor: { accountId: buyer.accountId },
      isFreeTrialTermPresent: 'true',
    });
    expect(buyer.licenseArn).toMatch(/^arn:aws:license-manager::\d{12}:license:l-[0-9a-f]{32}$/);
    expect(messages).toEqual([]);
  });

  test('of conversion and expiry bear their own times after a jump of the clock', () => {
    const { market, events, advance } = simulate();
    market.purchase({ product: 'new', trialDays: 1, termDays: 2, notify: false });
    advance(5 * DAY);
    expect(events).toMatchObject([
      { 'detail-type': CONVERTED, time: '2026-12-19T14:23:10Z' },
      { 'detail-type': ENDED, time: '2026-12-20T14:23:10Z', detail: { agreement: { status: 'EXPIRED' } } },
      { 'detail-type': DEPROVISIONED, time: '2026-12-20T14:23:10Z' },
    ]);
  });

  test('a trial converts once, and not after it was cancelled', () => {
    const { market, events, advance } = simulate();
    const order = { product: 'new', freeTrial: true, notify: false };
    market.convert(market.purchase(order).agreementId);
    market.cancel(market.purchase(order).agreementId, { notify: false });
    advance(30 * DAY);
    expect(types(events)).toEqual([CONVERTED]);
  });

  test.each([
    ['renew', 'RENEWED', 'RENEW', true, [ENDED, CREATED, UPDATED]],
    ['replace', 'REPLACED', 'REPLACE', false, [ENDED, DEPROVISIONED, CREATED, UPDATED]],
  ])('%s ends the agreement as %s and starts another', (verb, status, intent, keeps, expected) => {
    const { market, events, faults, control } = simulate();
    faults.set({ renewalKeepsLicense: keeps });
    const old = market.purchase({ product: 'new', notify: false });
    const next = control('POST', `/sandbox/purchases/{agreementId}/${verb}`, {}, old.agreementId);
    expect(types(events)).toEqual(expected);
    expect(events[0].detail.agreement).toEqual({ id: old.agreementId, status });
    expect(events.at(-2).detail.agreement).toMatchObject({
      id: next.agreementId,
      intent,
      previousAgreementId: old.agreementId,
    });
    expect(next.licenseArn === old.licenseArn).toBe(keeps);
  });

  test('can be lost, repeated and late', () => {
    const { market, events, faults } = simulate();
    faults.set({ lostEvents: true });
    market.purchase({ product: 'new' });
    market.tick();
    expect(events).toEqual([]);

    faults.set({ lostEvents: false, repeatedEvents: true });
    market.purchase({ product: 'new' });
    market.tick();
    expect([events.length, new Set(events.splice(0).map(({ id }) => id)).size]).toEqual([4, 2]);

    faults.set({ repeatedEvents: false, shuffledEvents: true });
    const ids = Array.from({ length: 5 }, () => market.purchase({ product: 'new' }).agreementId);
    market.tick();
    const arrived = events.map(({ detail }) => detail.agreement.id);
    expect(arrived).not.toEqual(ids.flatMap((id) => [id, id]));
    expect(arrived.sort()).toEqual([...ids, ...ids].sort());
  });
});

describe('SNS', () => {
  test('follows a buyer to the end of the last hour', () => {
    const { market, messages, advance } = simulate();
    const buyer = market.purchase({ product: 'old', entitlements: { a: 1 } });
    expect(messages.map(({ topicArn }) => topicArn)).toEqual([
      'arn:aws:sns:us-east-1:287250355862:aws-mp-subscription-notification-oldcode',
      'arn:aws:sns:us-east-1:287250355862:aws-mp-entitlement-notification-oldcode',
    ]);
    expect(messages[0]['customer-identifier']).toBe(` ${buyer.customerIdentifier}`);
    expect(actions(messages)).toEqual(['subscribe-success', 'entitlement-updated']);
    market.cancel(buyer.agreementId);
    advance(HOUR - 1);
    expect(actions(messages)).toEqual(['unsubscribe-pending', 'entitlement-updated']);
    advance(1);
    expect(actions(messages)).toEqual(['unsubscribe-success']);
  });

  test('does not end a buyer who subscribes again in the last hour', () => {
    const { market, messages, advance } = simulate();
    const { agreementId, accountId, customerIdentifier } = market.purchase({ product: 'old' });
    market.cancel(agreementId);
    advance(MINUTE);
    expect(market.purchase({ product: 'old', accountId })).toMatchObject({ customerIdentifier });
    advance(DAY);
    expect(actions(messages)).toEqual(['subscribe-success', 'unsubscribe-pending', 'subscribe-success']);
  });
});

describe('controls', () => {
  test.each([
    ['purchases', {}, /^product must/],
    ['purchases', [], /JSON object/],
    ['purchases', { product: 'nwe' }, /product "nwe".*new, old/],
    ['purchases', { product: 'new', accountId: 5 }, /^accountId must/],
    ['purchases', { product: 'new', termDays: 0 }, /^termDays must/],
    ['purchases', { product: 'new', entitlements: { a: -1 } }, /^entitlements\S* must map/],
    ['purchases', { product: 'new', entitlements: { a: null } }, /^entitlements\S* must map/],
    ['purchases', { product: 'new', pricedDimensions: ['x'] }, /^pricedDimensions.*requests, seats/],
    ['purchases', { product: 'new', trial: true }, /Unknown key trial.*freeTrial/],
    ['faults', { throtle: true }, /Unknown key throtle.*throttle, unprocessed/],
    ['faults', { throttle: 2 }, /^throttle must be true, false or a probability/],
  ])('%s refuses %j', (path, body, message) => {
    const { control, market } = simulate();
    expect(() => control('POST', `/sandbox/${path}`, body)).toThrow(message);
    expect(market.purchases()).toEqual([]);
  });

  test('faults merge', () => {
    const { control } = simulate();
    control('POST', '/sandbox/faults', { throttle: 0.5 });
    control('POST', '/sandbox/faults', { lostEvents: true });
    expect(control('GET', '/sandbox/faults')).toMatchObject({
      throttle: 0.5,
      lostEvents: true,
      strictFirstHour: true,
    });
  });

  test('act on an agreement while it lasts', () => {
    const { control, events } = simulate();
    const order = { product: 'new', entitlements: [{ dimension: 'a', value: 1 }], notify: false };
    const { agreementId, entitlements } = control('POST', '/sandbox/purchases', order);
    const act = (verb, body = {}, id = agreementId) =>
      control('POST', `/sandbox/purchases/{agreementId}/${verb}`, body, id);
    expect(entitlements).toEqual({ a: 1 });
    act('amend', { entitlements: { a: 2 } });
    act('advisory');
    act('advisory', { resolved: true });
    expect(() => act('convert')).toThrow(expect.objectContaining({ status: 409, code: 'not_in_trial' }));
    act('cancel');
    expect(() => act('cancel')).toThrow(expect.objectContaining({ status: 409, code: 'agreement_ended' }));
    expect(() => act('token', {}, 'agmt-0')).toThrow(expect.objectContaining({ status: 404 }));
    expect(control('GET', '/sandbox/purchases').items).toMatchObject([
      { status: 'CANCELLED', entitlements: { a: 2 } },
    ]);
    expect(types(events)).toEqual([
      'Purchase Agreement Amended - Proposer',
      UPDATED,
      'Purchase Agreement Advisory Issued - Manufacturer',
      'Purchase Agreement Advisory Resolved - Manufacturer',
      ENDED,
      DEPROVISIONED,
    ]);
    const [amended, , issued, resolved] = events;
    const { offer } = amended.detail;
    expect(amended.detail).toMatchObject({
      agreement: { autoRenewalEnabled: false },
      renewalSummary: { lockoutStartTime: null, disabledBy: null },
    });
    expect(issued.detail).toMatchObject({
      offer,
      advisory: { issuedAt: expect.stringMatching(/^2026-12-18T/) },
    });
    expect(resolved.detail.advisory).toEqual({ resolvedAt: issued.detail.advisory.issuedAt });
  });
});

test("a restart keeps tokens, slots, timers and a product's age, and repeats no id", () => {
  const before = simulate();
  const buyer = before.market.purchase({ product: 'old', termDays: 1 });
  const meter = ({ market, clock }, Quantity) =>
    market.batchMeterUsage({
      ProductCode: 'oldcode',
      UsageRecords: [
        { CustomerAWSAccountId: buyer.accountId, Dimension: 'seats', Timestamp: clock.now / 1000, Quantity },
      ],
    }).Results[0].Status;
  expect(meter(before, 1)).toBe('Success');

  const after = simulate({
    saved: JSON.parse(JSON.stringify(before.market.snapshot())),
    products: [{ ...PRODUCTS[1], identity: 'license', dimensions: { requests: {} } }],
  });
  expect(after.market.purchase({ product: 'old', notify: false }).licenseArn).not.toBe(buyer.licenseArn);
  expect(after.market.resolveCustomer({ RegistrationToken: buyer.token }).CustomerIdentifier).toBe(
    buyer.customerIdentifier,
  );
  expect(meter(after, 2)).toBe('DuplicateRecord');
  expect(after.market.bill()).toEqual(before.market.bill());
  after.advance(DAY);
  expect(types(after.events)).toEqual([ENDED, DEPROVISIONED]);
});
