import { describe, expect, it } from 'vitest';
import { adoptRequest } from '../../shared/api/subscriptions.ts';
import { resolveRecord } from '../../shared/billing/metering/correct/resolve.ts';
import { ingest } from '../../shared/billing/metering/ingest/ingest.ts';
import { adopt } from '../../shared/billing/registration/adopt.ts';
import { usageBodyOf } from '../../shared/runtime/http/usage-body.ts';
import { acme, Backend } from '../support/backend.ts';
import { at, figures } from './metering/support.ts';
import { BUYER, byTeam, charged, DAY, paid, selling, settle, skip, skipTo } from './support.ts';

const GB = { gb: { overageOf: 'data' } };
const GB_AND_SEATS = { ...GB, seats: { aggregate: 'max', overageOf: 'users' } };
const contract = (data) => ({ entitlements: { data } });

it('usage keeps the unit under which it was accepted', async () => {
  const { backend, use } = await selling({ requests: { per: 1000 } });
  await use(5000);
  backend.reconfigure(acme({ dimensions: { requests: { per: 1 } } }));
  await settle(backend);
  expect(charged(backend)).toBe(5);
});

describe('a buyer without a contract', () => {
  it('owes all usage, also after cancelling', async () => {
    const { backend, use, aws, agreement } = await selling(GB);
    await use(5000);
    await skip(backend, 5);
    aws.cancel(agreement, {});
    await backend.advance(65);
    expect(await paid(backend)).toBe(5000);
  });

  it('still owes it after taking a contract on the same licence', async () => {
    const { backend, use, aws, agreement } = await selling(GB);
    await use(5000);
    await skip(backend, 10);
    aws.replace(agreement, { ...contract(10_000), sameLicense: true });
    await skip(backend, 10);
    await use(10_000);
    await settle(backend);
    expect(await paid(backend)).toBe(5000);
  });
});

describe('an entitlement that two dimensions name', () => {
  const dimensions = { ...GB, gb_v2: { overageOf: 'data' } };

  it('is shared between them', async () => {
    const { backend, use } = await selling(dimensions, contract(100));
    await use(80);
    await use(80, { dimension: 'gb_v2' });
    await settle(backend);
    expect([await paid(backend, 'gb'), await paid(backend, 'gb_v2')]).toEqual([0, 60]);
  });

  it('is not granted again when the app moves to the other', async () => {
    const { backend, use } = await selling(dimensions, contract(1000));
    await use(1000);
    await settle(backend);
    await use(1000, { dimension: 'gb_v2' });
    await settle(backend);
    expect(await paid(backend)).toBe(1000);
  });
});

describe('an amendment', () => {
  const [large, small] = [
    { data: 1000, users: 100 },
    { data: 100, users: 10 },
  ];

  it.each([
    ['downwards', large, small, [0, 0]],
    ['upwards', small, large, [800, 90]],
  ])('%s does not reach back within its hour', async (_, before, after, owed) => {
    const { backend, use, aws, agreement } = await selling(GB_AND_SEATS, { entitlements: before });
    await skipTo(backend, at('11:10'));
    await use(900);
    await use(100, { dimension: 'seats' });
    await skipTo(backend, at('11:50'));
    aws.amend(agreement, { entitlements: after });
    await settle(backend);
    expect([await paid(backend, 'gb'), await paid(backend, 'seats')]).toEqual(owed);
    expect(await figures(backend)).not.toHaveProperty('pending');
  });

  it('leaves the earlier entitlement to late usage from before it', async () => {
    const { backend, use, aws, agreement } = await selling(GB, contract(1000));
    await skipTo(backend, at('11:30'));
    aws.amend(agreement, contract(2000));
    await skip(backend, 10);
    await use(1000);
    await settle(backend);
    await use(1000, { timestamp: at('10:30') });
    await settle(backend);
    expect(charged(backend)).toBe(0);
    expect(await figures(backend)).toMatchObject({ accepted: '2000', covered: '2000' });
  });
});

describe('a renewal on a new licence', () => {
  it('covers the usage since its start, although its events were lost', async () => {
    const { backend, use, aws, agreement } = await selling(GB, contract(100));
    await use(100);
    await settle(backend);
    aws.renew(agreement, { ...contract(1000), notify: false });
    await skip(backend, 5);
    expect(await use(500)).toMatchObject({ status: 'accepted' });
    await settle(backend);
    await settle(backend, DAY);
    await settle(backend);
    expect(await paid(backend)).toBe(0);
    const lines = await backend.summary();
    expect(lines.map(({ covered }) => covered).sort()).toEqual(['100', '500']);
  });

  it('bills usage from before it that arrives after the last hour', async () => {
    const { backend, use, aws, agreement } = await selling({ gb: {} });
    await skip(backend, 30);
    const { licenseArn } = aws.renew(agreement, {});
    await skip(backend, 70);
    await use(700, { timestamp: at('10:15') });
    await settle(backend);
    expect(backend.billed()).toMatchObject([{ quantity: '700', licenseArn, charged: true }]);
  });

  it('is recognised by its start when AWS gives no link and ends the old one late', async () => {
    const { backend, use, aws } = await selling(
      { gb: {} },
      { endsAt: '2026-12-18T23:59:59.999Z' },
      { faults: { endedDelayMinutes: 6 } },
    );
    const { licenseArn } = aws.purchase({ product: 'acme', accountId: BUYER, startsAt: at('00:00', 19) });
    await skipTo(backend, at('23:55'));
    await backend.advance(25);
    expect(await use(9)).toMatchObject({ status: 'accepted' });
    await settle(backend);
    expect(backend.billed()).toMatchObject([{ quantity: '9', licenseArn }]);
    expect((await backend.subscriptions()).map(({ customer }) => customer)).toEqual(['tenant', 'tenant']);
  });
});

describe('an adoption', () => {
  async function adopted(settings, order, request) {
    const backend = new Backend({ config: acme(settings) });
    const purchase = backend.marketplace.purchase({ product: 'acme', notify: false, ...order });
    const { accountId, licenseArn } = purchase;
    const body = { product: 'acme', customer: 'tenant', accountId, licenseArn, ...request };
    await backend.run((ports) => adopt(ports, adoptRequest.parse(body)));
    await backend.advance(10);
    return { backend, aws: backend.marketplace, purchase };
  }

  it.each([
    ['a trial converts', {}, { freeTrial: true }, (aws, id) => aws.convert(id, {})],
    ['a renewal', { productId: undefined }, {}, (aws, id) => aws.renew(id, { sameLicense: true })],
  ])('no longer counts alreadyCovered after %s', async (_, settings, order, change) => {
    const { backend, aws, purchase } = await adopted(
      { dimensions: GB, ...settings },
      { ...contract(1000), ...order },
      { billFrom: at('10:00'), alreadyCovered: { gb: 800 } },
    );
    await settle(backend);
    change(aws, purchase.agreementId);
    await skip(backend, 10);
    await backend.usage({ dimension: 'gb', quantity: 1000 });
    await settle(backend);
    expect(charged(backend)).toBe(0);
    expect(await figures(backend)).toEqual({ accepted: '1000', covered: '1000', why: ['entitlement'] });
  });

  it("leaves a successor's hours to the earlier integration until billFrom", async () => {
    const { backend, aws, purchase } = await adopted(
      { dimensions: { gb: {} }, reportIdleHours: true },
      {},
      { billFrom: at('10:00', 21) },
    );
    const { licenseArn, accountId } = aws.renew(purchase.agreementId, {});
    await settle(backend, 130);
    const record = { CustomerAWSAccountId: accountId, LicenseArn: licenseArn, Dimension: 'gb' };
    aws.batchMeterUsage({
      UsageRecords: [{ ...record, Quantity: 700, Timestamp: Date.parse(at('11:00')) / 1000 }],
    });
    expect(charged(backend)).toBe(700);
    expect(backend.meteringCalls).toEqual([]);
  });

  it('counts alreadyCovered in its own contract, though that is first read beside a later one', async () => {
    const backend = new Backend({ config: acme({ dimensions: GB, identity: 'account' }) });
    const buy = (units) =>
      backend.marketplace.purchase({ product: 'acme', accountId: BUYER, resale: true, ...contract(units) });
    const { licenseArn, agreementId } = buy(100);
    backend.intercept = (name, proceed) =>
      name === 'GetEntitlements' ? Promise.reject(new Error('Down')) : proceed();
    const request = { product: 'acme', accountId: BUYER, licenseArn, agreementId, customer: 'tenant' };
    await backend.run((ports) =>
      adopt(ports, { ...request, billFrom: Date.parse(at('10:00')), alreadyCovered: { gb: '20' } }),
    );
    await skip(backend, 30);
    buy(50);
    await skip(backend, 30);
    backend.marketplace.amend(agreementId, contract(200));
    backend.intercept = undefined;
    await settle(backend);
    await backend.usage({ dimension: 'gb', quantity: 250 });
    await settle(backend);
    expect(charged(backend)).toBe(20);
  });

  it('leaves a last hour to the earlier integration if the licence ended before billFrom', async () => {
    const { backend, aws, purchase } = await adopted(
      { dimensions: { gb: {} } },
      {},
      { billFrom: at('11:00') },
    );
    await skip(backend, 50);
    aws.cancel(purchase.agreementId, {});
    await skip(backend, 20);
    await backend.usage({ dimension: 'gb', quantity: 8 });
    await skip(backend, 5);
    await backend.onboard('tenant', { accountId: purchase.accountId });
    await backend.advance(120);
    expect(charged(backend)).toBe(0);
    expect(await figures(backend)).toEqual({ accepted: '8', unbillable: '8', why: ['outside_subscription'] });
  });
});

describe('a product that names buyers by account', () => {
  const byAccount = () => selling({ gb: {} }, {}, { settings: { identity: 'account' } });

  it('bills paid usage although a trial follows within the hour', async () => {
    const { backend, use, aws, agreement } = await byAccount();
    await skip(backend, 5);
    await use(50);
    await skip(backend, 5);
    aws.cancel(agreement, {});
    await skip(backend, 10);
    await backend.onboard('tenant', { accountId: BUYER, freeTrial: true });
    await backend.advance(70);
    expect(await paid(backend)).toBe(50);
  });

  it('shows usage with the customer who had the account at the time', async () => {
    const { backend, use, aws, agreement } = await byAccount();
    await use(500);
    await settle(backend);
    aws.cancel(agreement, {});
    await settle(backend, 120);
    await backend.onboard('other', { accountId: BUYER });
    await use(7, { customer: 'other' });
    await settle(backend);
    expect(await backend.summary({ customer: 'tenant' })).toMatchObject([{ billed: '500' }]);
    expect(await backend.summary({ customer: 'other' })).toMatchObject([{ billed: '7' }]);
  });
});

it('an entitlement that has lapsed beside a live one holds its usage', async () => {
  const { backend, use } = await selling(GB_AND_SEATS, {
    entitlements: { data: 1000, users: 10 },
    entitlementsExpireAt: { data: at('11:00') },
  });
  await settle(backend);
  await use(500);
  await settle(backend);
  expect(charged(backend)).toBe(0);
  expect(await figures(backend)).toEqual({ accepted: '500', pending: '500', why: ['entitlement_unknown'] });
});

it('what AWS takes and does not charge is not shown as billed', async () => {
  const { backend, use, aws, agreement } = await selling(
    { gb: {}, extra: {} },
    { freeTrial: true, pricedDimensions: ['gb'] },
  );
  await use(500);
  await settle(backend);
  aws.convert(agreement, {});
  await skip(backend, 60);
  await use(300, { dimension: 'extra' });
  await settle(backend);
  expect(charged(backend)).toBe(0);
  expect(await backend.summary()).toMatchObject([
    { dimension: 'extra', billed: '0', unbillable: '300', reasons: [{ reason: 'unpriced' }] },
    { dimension: 'gb', billed: '0', covered: '500', reasons: [{ reason: 'free_trial' }] },
  ]);
});

it('a record that was never sent cannot be marked as billed', async () => {
  const { backend, use } = await selling({ gb: {} }, {}, { settings: { lateUsage: 'drop' } });
  await settle(backend, 2 * DAY);
  await use(5, { timestamp: at('10:30') });
  await settle(backend);
  const [{ id }] = await backend.records({ status: 'unbillable' });
  await expect(
    backend.run((ports) => resolveRecord(ports, id, { action: 'mark-billed', note: 'Seen' }, 'operator')),
  ).rejects.toMatchObject({ code: 'not_resolvable', message: expect.stringContaining('never sent') });
});

it('a trial ends without productId although its conversion event is lost', async () => {
  const { backend } = await selling({ gb: {} }, { trialDays: 7 }, { settings: { productId: undefined } });
  await settle(backend);
  expect(await backend.subscriptions()).toMatchObject([{ freeTrial: true }]);
  backend.faults.set({ lostEvents: true });
  await settle(backend, 7 * DAY);
  expect(await backend.subscriptions()).toMatchObject([{ freeTrial: false }]);
});

describe('a request body', () => {
  const post = async (backend, headers, body) =>
    (await backend.run((ports) => ingest(ports, usageBodyOf({ headers, body }))))[0];

  it('is never billed to a tag whose digits JSON has changed', async () => {
    const { backend } = await selling({ gb: {} });
    const tagged = (team) =>
      post(
        backend,
        {},
        `{"events":[{"id":"a","customer":"tenant","dimension":"gb","quantity":1,"tags":{"team":${team}}}]}`,
      );
    expect(await tagged('1234567890123456789')).toMatchObject({ status: 'rejected' });
    await tagged('"1234567890123456789"');
    await settle(backend);
    expect(byTeam(backend)).toEqual({ '1234567890123456789': 1 });
  });

  it.each([
    ['binary', 'structured'],
    ['structured', 'binary'],
  ])('counts a CloudEvent once that comes in %s and then in %s mode', async (first, second) => {
    const { backend } = await selling({ gb: {} });
    const source = '/buckets/my%20files';
    const attributes = {
      specversion: '1.0',
      id: 'a',
      source,
      type: 'gb',
      subject: 'tenant',
      time: at('10:00'),
    };
    const data = { quantity: 10 };
    const modes = {
      binary: [
        Object.fromEntries(Object.entries(attributes).map(([key, text]) => [`ce-${key}`, text])),
        data,
      ],
      structured: [{ 'content-type': 'application/cloudevents+json' }, { ...attributes, data }],
    };
    const send = ([headers, body]) => post(backend, headers, JSON.stringify(body));
    expect(await send(modes[first])).toMatchObject({ status: 'accepted' });
    expect(await send(modes[second])).toMatchObject({ status: 'duplicate' });
    await settle(backend);
    expect(charged(backend)).toBe(10);
  });
});
