import { expect, test } from 'vitest';
import { sweepAgreements } from '../../../shared/billing/subscriptions/reconcile/sweep.ts';
import { CONTRACT, LEGACY, Shop } from './shop.ts';

const LOST = { notify: false };
const accountIds = (count) => Array.from({ length: count }, (_, index) => String(100_000_000_000 + index));

test.each([{}, { identity: 'account' }, LEGACY])(
  'repairs a life without any events: %j',
  async (settings) => {
    const shop = new Shop(settings);
    const first = await shop.join('tenant', LOST);
    expect((await shop.subscription()).status).toBe('pending');
    await shop.advance(20);
    expect((await shop.subscription()).status).toBe('active');

    const kept = shop.marketplace.renew(first.agreementId, { ...LOST, sameLicense: true });
    await shop.advance(20);
    const last = shop.marketplace.replace(kept.agreementId, LOST);
    await shop.advance(20);
    expect(await shop.subscriptions({ status: 'active' })).toMatchObject([
      { customer: 'tenant', agreementId: last.agreementId },
    ]);

    await shop.usage({ quantity: 4 });
    await shop.advance(2);
    const { lastHourEndsAt } = shop.marketplace.cancel(last.agreementId, LOST);
    await shop.advance(20);
    const { status, closesAt } = await shop.holding(last);
    expect(status).toBe('ending');
    expect(Math.abs(Date.parse(closesAt) - Date.parse(lastHourEndsAt))).toBeLessThan(1000);
    await shop.advance(45);
    expect(shop.billed()).toMatchObject([{ quantity: '4' }]);
  },
);

test.each(['Created', 'Updated', 'Ended', 'Deprovisioned'])('repairs a lost %s', async (lost) => {
  const shop = new Shop();
  const arrives = (event) => !event['detail-type'].includes(lost);
  const { agreementId } = shop.buy({ termDays: 30 });
  await shop.deliverOnly(arrives);
  await shop.advance(20);
  expect(await shop.subscription()).toMatchObject({
    status: 'active',
    agreementEndsAt: '2027-01-17T10:00:00Z',
  });
  shop.marketplace.cancel(agreementId);
  await shop.deliverOnly(arrives);
  await shop.advance(70);
  expect(await shop.subscription()).toMatchObject({ status: 'ended', closesAt: '2026-12-18T11:20:00Z' });
  expect(shop.told()).toEqual(['Activated', 'Ending', 'Ended']);
});

test("finds a trial, and its conversion, in the agreement's terms", async () => {
  const shop = new Shop();
  shop.faults.set({ lostEvents: true });
  await shop.join('tenant', { trialDays: 1 });
  await shop.advance(20);
  expect((await shop.subscription()).freeTrial).toBe(true);
  await shop.advance(24 * 60, { skipSchedules: true });
  await shop.advance(5);
  expect((await shop.subscription()).freeTrial).toBe(false);
  expect(shop.told()).toEqual(['Registered', 'Activated', 'Trial Converted']);
});

test('finds a lost change of entitlements within about an hour', async () => {
  const shop = new Shop(CONTRACT);
  const { agreementId } = await shop.join('tenant', { entitlements: { call_pack: 5 } });
  await shop.advance(120);
  shop.marketplace.amend(agreementId, { ...LOST, entitlements: { call_pack: 9 } });
  await shop.advance(65);
  expect((await shop.subscription()).entitlements).toMatchObject([{ value: 9 }]);
});

test('flags a dimension that the agreement does not price, once', async () => {
  const shop = new Shop();
  await shop.join('tenant', { pricedDimensions: ['requests', 'seats'] });
  await shop.advance(60);
  expect((await shop.subscription()).unpricedDimensions).toEqual(['storage_gb']);
  expect(shop.told()).toEqual(['Registered', 'Activated', 'Dimension Unpriced']);
});

test('pages to the end without being throttled', async () => {
  const shop = new Shop(CONTRACT);
  for (const accountId of accountIds(120)) shop.buy({ ...LOST, accountId, entitlements: { call_pack: 1 } });
  await shop.advance(15);
  const active = await shop.subscriptions({ status: 'active' });
  expect(active.filter(({ entitlements }) => entitlements.length === 1)).toHaveLength(120);
  expect(shop.logs.filter(({ level }) => level !== 'info')).toEqual([]);
});

test('a sweep that runs out of time goes on at the next run, on any page', async () => {
  const shop = new Shop();
  for (const accountId of accountIds(70)) shop.buy({ ...LOST, accountId });
  const found = [];
  for (const allowed of [30, 60, 70]) {
    const timeLeft = () => allowed - (shop.counts.AgreementsRepaired ?? 0);
    await shop.run((ports) => sweepAgreements(ports, shop.config.products[0], timeLeft));
    found.push((await shop.subscriptions()).length);
  }
  expect(found).toEqual([30, 60, 70]);
});

test('an account that cannot be written holds up no other', async () => {
  const shop = new Shop();
  const [broken] = accountIds(3).map((accountId) => shop.buy({ ...LOST, accountId }).accountId);
  shop.intercept = (name, proceed, input) =>
    name === 'PutItem' && input.Item.pk.S.includes(broken)
      ? Promise.reject(new Error('Too large.'))
      : proceed();
  await shop.advance(5);
  expect(await shop.subscriptions({ status: 'active' })).toHaveLength(2);
  expect(shop.counts.ReconciliationsFailed).toBe(1);
});
