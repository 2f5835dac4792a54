import { describe, expect, it } from 'vitest';
import { reassignRequest, statementRequest } from '../../../shared/api/subscriptions.ts';
import { reassign, stateEntitlements } from '../../../shared/billing/subscriptions/corrections.ts';
import { at, figures } from '../metering/support.ts';
import { charged, DAY, heard, selling, settle, skip } from '../support.ts';

const GB = { gb: { overageOf: 'data' } };

describe('a sale through a reseller', () => {
  it('is billed by its events, and raises no alarm', async () => {
    const { backend, use } = await selling(GB, { resale: true, entitlements: { data: 100 } });
    await use(130);
    await settle(backend);
    await settle(backend, 2 * DAY);
    expect(charged(backend)).toBe(30);
    expect(backend.counts.ReconciliationsFailed ?? 0).toBe(0);
    expect(await backend.subscriptions()).toMatchObject([{ status: 'active' }]);
  });

  it('is ended by Ended alone', async () => {
    const { backend, use, aws, agreement } = await selling({ gb: {} }, { resale: true });
    await settle(backend);
    await use(8);
    await skip(backend, 1);
    aws.cancel(agreement);
    const { queues } = backend;
    queues.lifecycle = queues.lifecycle.filter((event) => /Ended/.test(event['detail-type']));
    expect(queues.lifecycle).toHaveLength(1);
    await backend.advance(80);
    expect(charged(backend)).toBe(8);
    expect(await backend.subscriptions()).toMatchObject([{ status: 'ended' }]);
  });
});

it('entitlements that AWS does not give by licence are asked for by account', async () => {
  const faults = { entitlementsEmptyByLicense: true };
  const { backend, use } = await selling(GB, { resale: true, entitlements: { data: 100 } }, { faults });
  await use(130);
  await settle(backend);
  expect(charged(backend)).toBe(30);
});

it('the last usage gets out although Deprovisioned comes after the last hour', async () => {
  const faults = { deprovisionDelayMinutes: 180 };
  const { backend, use, aws, agreement } = await selling(
    { gb: {} },
    {},
    { faults, shared: { graceMinutes: 120 } },
  );
  await skip(backend, 2);
  await use(8);
  await skip(backend, 1);
  aws.cancel(agreement);
  await backend.advance(60);
  expect(charged(backend)).toBe(8);
});

it.each(['license', 'license-and-agreement'])(
  'a buyer is registered and billed when ResolveCustomer omits the %s',
  async (resolveCustomerOmits) => {
    const { backend, use, purchase } = await selling({ gb: {} }, {}, { faults: { resolveCustomerOmits } });
    expect(await use(8)).toMatchObject({ status: 'accepted' });
    await settle(backend);
    expect(backend.billed()).toMatchObject([{ quantity: '8', licenseArn: purchase.licenseArn }]);
    expect(await backend.subscriptions()).toMatchObject([{ customer: 'tenant', status: 'active' }]);
  },
);

describe('usage whose entitlement is unknown', () => {
  async function held() {
    const shop = await selling(GB, {
      entitlements: { data: 5 },
      entitlementsExpireAt: { data: at('11:00') },
    });
    const { backend, use, purchase } = shop;
    await settle(backend);
    await use(130);
    await settle(backend, 50);
    const state = (entitlements) => {
      const request = statementRequest.parse({ entitlements, from: at('11:00'), note: 'From the offer' });
      return backend.run((ports) => stateEntitlements(ports, purchase.subscriptionId, request, 'operator'));
    };
    return { backend, state };
  }

  it('gives a metric, and one event, once it has been held for an hour', async () => {
    const { backend } = await held();
    expect(await backend.holds()).toMatchObject([
      { cause: 'entitlement_unknown', quantity: '130', overdue: false },
    ]);
    expect([backend.counts.UsageHeld ?? 0, heard(backend, 'Usage Held')]).toEqual([0, []]);
    await settle(backend);
    await settle(backend);
    expect(backend.counts.UsageHeld).toBeGreaterThan(0);
    expect(heard(backend, 'Usage Held')).toMatchObject([
      { detail: { hold: { cause: 'entitlement_unknown', overdue: true } } },
    ]);
  });

  it.each([
    [[{ dimension: 'data', value: 100 }], 30],
    [[], 130],
  ])('is billed by what an operator states: %j', async (entitlements, owed) => {
    const { backend, state } = await held();
    await state(entitlements);
    await state(entitlements);
    await settle(backend);
    expect([charged(backend), await backend.holds()]).toEqual([owed, []]);
  });

  it('stays held when the statement misspells the entitlement', async () => {
    const { backend, state } = await held();
    await expect(state([{ dimension: 'dta', value: 100 }])).rejects.toThrow('Use one of: data');
    await settle(backend);
    expect(charged(backend)).toBe(0);
  });
});

it('a reassignment moves the subscription and its usage, and bills nothing again', async () => {
  const { backend, use, purchase } = await selling({ gb: {} });
  await use(5);
  await settle(backend);
  const request = reassignRequest.parse({ customer: 'right', note: 'A wrong claim' });
  await backend.run((ports) => reassign(ports, purchase.subscriptionId, request, 'operator'));
  expect(await use(1)).toMatchObject({ status: 'rejected' });
  await use(2, { customer: 'right' });
  await settle(backend);
  expect(charged(backend)).toBe(7);
  expect(await figures(backend, { customer: 'right' })).toEqual({ accepted: '7', billed: '7' });
  expect(await backend.summary({ customer: 'tenant' })).toEqual([]);
});

it('a larger contract that is stated after the bill is shown as a credit', async () => {
  const { backend, use } = await selling(GB, { entitlements: { data: 100 } });
  await settle(backend);
  await use(130);
  await settle(backend);
  const request = statementRequest.parse({
    entitlements: [{ dimension: 'data', value: 120 }],
    from: at('11:00'),
    note: 'Agreed',
  });
  const [{ id }] = await backend.subscriptions();
  await backend.run((ports) => stateEntitlements(ports, id, request, 'operator'));
  await settle(backend);
  expect(await figures(backend)).toMatchObject({
    accepted: '130',
    covered: '120',
    billed: '10',
    credit: '20',
  });
  expect(charged(backend)).toBe(30);
});
