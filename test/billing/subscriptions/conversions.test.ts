import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { conversionRequest } from '../../../shared/api/subscriptions.ts';
import { stateConversion } from '../../../shared/billing/subscriptions/conversion.ts';
import { listHistory } from '../../../shared/billing/subscriptions/customer-history.ts';
import { agreementApi } from '../../../shared/billing/subscriptions/reconcile/agreement-api.ts';
import { createAgreementClient } from '../../../shared/billing/subscriptions/reconcile/agreement-client.ts';
import { listen, simulate } from '../../sandbox/marketplace/harness.ts';
import { charged, DAY, paid, selling, settle, skip, skipTo } from '../support.ts';

const LOST = { notify: false };
const TRIAL = { trialDays: 14 };
const STAYS_PLANNED = { faults: { trialEndStaysPlanned: true } };

/** The trial turns paid at 12:30 on 18 December, and nobody is told. */
async function convertedUnheard(dimension, order, more) {
  const shop = await selling({ gb: dimension }, { ...TRIAL, ...order }, more);
  const { backend, aws, agreement, purchase } = shop;
  await settle(backend);
  await skipTo(backend, '2026-12-18T12:30:00Z');
  aws.convert(agreement, LOST);
  const state = async (from, note = 'By the reseller') => {
    const request = conversionRequest.parse({ from, note });
    await backend.run((ports) => stateConversion(ports, purchase.subscriptionId, request, 'operator'));
    await settle(backend, 120);
  };
  const history = async () =>
    (await backend.run((ports) => listHistory(ports, { customer: 'tenant', limit: 50 }))).items;
  return { ...shop, state, history };
}

async function useAndVoid({ backend, use }) {
  await settle(backend, 100);
  await use(20, { id: 'mistake' });
  await settle(backend, 180);
  await backend.void({ events: [{ id: 'mistake' }] });
  await settle(backend);
}

describe.each([
  ['with a productId', {}],
  ['without one', { settings: { productId: undefined } }],
])('a trial that turns paid early and unheard, %s,', (_name, more) => {
  it('gives a credit for a void', async () => {
    const shop = await convertedUnheard({}, {}, more);
    await useAndVoid(shop);
    expect([charged(shop.backend), await paid(shop.backend)]).toEqual([20, 0]);
    expect((await shop.history()).filter(({ type }) => /converted|amended/.test(type))).toMatchObject([
      { type: 'converted', at: '2026-12-18T12:30:00Z', operator: null },
    ]);
  });

  it("counts a contract's months from then", async () => {
    const monthly = { overageOf: 'pack', overagePeriod: 'month' };
    const { backend, use } = await convertedUnheard(monthly, { entitlements: { pack: 100 } }, more);
    await settle(backend, 120);
    for (const days of [18, 15]) {
      await skip(backend, days * DAY);
      await use(100);
      await settle(backend, 120);
    }
    await use(7);
    await settle(backend, 120);
    expect(charged(backend)).toBe(7);
  });

  it('is found out though the buyer cancels at once', async () => {
    const { backend, aws, agreement, use } = await convertedUnheard({ included: 5 }, {}, more);
    await skip(backend, 1);
    await use(12);
    await skip(backend, 1);
    aws.cancel(agreement, {});
    await backend.advance(70);
    expect(charged(backend)).toBe(7);
  });
});

it('a trial that is cancelled never turns paid, whatever end AWS gives for it', async () => {
  const { backend, aws, agreement, use } = await selling({ gb: {} }, TRIAL);
  await settle(backend);
  await use(5);
  aws.convert(agreement, LOST);
  aws.cancel(agreement, {});
  await settle(backend, 120);
  expect(backend.published.map(({ type }) => type)).not.toContain('Subscription Trial Converted');
  expect(await backend.summary()).toMatchObject([{ covered: '5' }]);
});

describe.each([
  ['a resale', { resale: true }, {}],
  ['a sale whose planned end AWS goes on giving', {}, STAYS_PLANNED],
])('where AWS does not say when %s turned paid,', (_name, order, more) => {
  it('an operator can, and a void is then a credit', async () => {
    const shop = await convertedUnheard({}, order, more);
    await useAndVoid(shop);
    expect(await paid(shop.backend)).toBe(20);
    await shop.state('2026-12-18T12:30:00Z');
    expect([charged(shop.backend), await paid(shop.backend)]).toEqual([20, 0]);
    expect((await shop.history()).find(({ type }) => type === 'converted')).toMatchObject({
      at: '2026-12-18T12:30:00Z',
      operator: { by: 'operator', note: 'By the reseller' },
    });
  });

  it.each([
    ['early', '10:30'],
    ['late', '13:30'],
  ])('a second statement mends one that was too %s', async (_fault, time) => {
    const { backend, use, state } = await convertedUnheard({ included: 5 }, order, more);
    await settle(backend, 60);
    await use(30, { timestamp: '2026-12-18T11:00:00Z' });
    await use(12, { timestamp: '2026-12-18T13:00:00Z' });
    await state(`2026-12-18T${time}:00Z`);
    expect(await backend.summary()).not.toMatchObject([{ billed: '7' }]);
    await state('2026-12-18T12:30:00Z');
    expect(await backend.summary()).toMatchObject([{ billed: '7', covered: '35' }]);
    expect(await paid(backend)).toBe(12 - 5);
  });
});

it('a statement of a conversion that never happened can be withdrawn', async () => {
  const { backend, use, purchase } = await selling({ gb: {} }, { ...TRIAL, resale: true });
  const state = (from) =>
    backend.run((ports) =>
      stateConversion(ports, purchase.subscriptionId, { from, note: 'By mail' }, 'operator'),
    );
  await expect(state(null)).rejects.toThrow('there is none to withdraw');
  await state(backend.clock.now());
  await settle(backend);
  await use(30);
  await settle(backend, 120);
  expect(await backend.summary()).toMatchObject([{ billed: '30' }]);
  await state(null);
  await settle(backend, 120);
  expect(await backend.summary()).toMatchObject([{ billed: '0', covered: '30', credit: '0' }]);
});

it('a statement does not override the end that AWS gives', async () => {
  const { backend, use, state } = await convertedUnheard({ included: 5 });
  await use(30, { timestamp: '2026-12-18T11:10:00Z' });
  await state('2026-12-18T11:00:00Z');
  expect(charged(backend)).toBe(0);
  await expect(state('2026-12-18T11:05:00Z')).rejects.toThrow('this trial ended at 2026-12-18T12:30:00Z');
});

it("the SDK's client gives the end of a trial, though the SDK does not know the field", async () => {
  const { market, clock, advance } = simulate();
  const { endpoint, needs } = await listen(market);
  vi.stubEnv('AWS_ENDPOINT_URL', endpoint);
  onTestFinished(() => void vi.unstubAllEnvs());
  const api = agreementApi(createAgreementClient(), { now: () => clock.now, sleep: async () => {} });
  const [trial, plain] = [TRIAL, {}].map(
    (order) => market.purchase({ product: 'new', ...order }).agreementId,
  );
  advance(3_600_000);
  market.convert(trial, LOST);
  expect(await api.terms(trial)).toMatchObject({
    trialDays: 14,
    trialEndsAt: Date.parse('2026-12-18T15:23:10Z'),
  });
  expect(await api.terms(plain)).toMatchObject({ trialEndsAt: undefined });
  expect(await api.terms('agmt-absent')).toBe('not-found');
  expect(needs.filter(({ action }) => action.endsWith('DescribeAgreement'))).toHaveLength(1);
});

it('a statement is refused, with the cause, where it cannot be true', async () => {
  const { state } = await convertedUnheard({}, { resale: true });
  await expect(state('2026-12-19T00:00:00Z')).rejects.toThrow('from lies in the future');
  await expect(state('2026-12-01T00:00:00Z')).rejects.toThrow('No agreement that began as a free trial');

  const { backend, aws, agreement, purchase } = await selling({ gb: {} }, TRIAL);
  await settle(backend);
  aws.convert(agreement, {});
  await settle(backend);
  const request = { from: backend.clock.now(), note: 'Later' };
  await expect(
    backend.run((ports) => stateConversion(ports, purchase.subscriptionId, request, 'operator')),
  ).rejects.toThrow('AWS has said that this trial ended at');
});
