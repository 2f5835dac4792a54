import { expect, test } from 'vitest';
import { entitlementPacer } from '../../../shared/billing/subscriptions/entitlement-api.ts';
import { VirtualClock } from '../../support/virtual-clock.ts';
import { CONTRACT, LEGACY, Shop } from './shop.ts';

const KINDS = [
  ['with overage', CONTRACT],
  ['without overage', {}],
];

test('entitlements of every type are served with their expiry, from all pages, until they expire', async () => {
  const shop = new Shop(CONTRACT);
  const many = Object.fromEntries(Array.from({ length: 30 }, (_, index) => [`x${index}`, index]));
  await shop.join('tenant', {
    termDays: 1,
    entitlements: { call_pack: 1.5, sso: false, tier: 'gold', ...many },
  });
  const { entitlements } = await shop.subscription();
  const expiresAt = '2026-12-19T10:00:00Z';
  expect(entitlements).toHaveLength(33);
  expect(entitlements.slice(0, 3)).toEqual([
    { dimension: 'call_pack', value: 1.5, expiresAt },
    { dimension: 'sso', value: false, expiresAt },
    { dimension: 'tier', value: 'gold', expiresAt },
  ]);
  await shop.advance(24 * 60, { skipSchedules: true });
  expect(await shop.subscription()).toMatchObject({ status: 'ending', entitlements: [] });
});

test.each(KINDS)('an empty answer just after a purchase is asked again soon, %s', async (_, settings) => {
  const shop = new Shop(settings);
  shop.faults.set({ activationDelayMinutes: 12 });
  await shop.join('tenant', { entitlements: { call_pack: 5 } });
  await shop.advance(11);
  expect((await shop.subscription()).entitlements).toEqual([]);
  await shop.advance(15);
  expect((await shop.subscription()).entitlements).toMatchObject([{ value: 5 }]);
});

test.each(KINDS)(
  'entitlements that were taken away go once the answer has settled, %s',
  async (_, settings) => {
    const shop = new Shop(settings);
    const { agreementId } = await shop.join('tenant', { entitlements: { call_pack: 5 } });
    await shop.advance(10);
    shop.marketplace.amend(agreementId, { entitlements: {} });
    await shop.advance(10);
    expect((await shop.subscription()).entitlements).toHaveLength(1);
    await shop.advance(20);
    expect(await shop.subscription()).toMatchObject({ status: 'active', entitlements: [] });
  },
);

test("a buyer who returns without a contract does not get the old one's entitlements", async () => {
  const shop = new Shop({ identity: 'account' });
  shop.marketplace.cancel((await shop.join('tenant', { entitlements: { sso: true } })).agreementId);
  await shop.advance(70);
  shop.buy();
  await shop.deliver();
  expect(await shop.subscription()).toMatchObject({ status: 'active', entitlements: [] });
});

test('an outage of the Entitlement API delays only the entitlements', async () => {
  const shop = new Shop(CONTRACT);
  shop.faults.set({ throttle: true });
  await shop.join('tenant', { entitlements: { call_pack: 5 } });
  expect(await shop.subscription()).toMatchObject({ status: 'active', entitlements: [] });
  shop.faults.set({ throttle: false });
  await shop.advance(10);
  expect((await shop.subscription()).entitlements).toMatchObject([{ value: 5 }]);
});

test('all callers together keep to 20 calls a second, and the first calls do not wait', async () => {
  const clock = new VirtualClock(0);
  const call = async (caller) => {
    const pace = entitlementPacer(clock, caller);
    const times = [];
    while (times.length < 40) times.push(await pace().then(clock.now));
    return times;
  };
  const byCaller = await clock.run(Promise.all(['lifecycle', 'lifecycle', 'reconcile'].map(call)));
  expect(byCaller[0].slice(0, 5)).toEqual([0, 0, 0, 0, 0]);
  const times = byCaller.flat().sort((a, b) => a - b);
  expect(times.filter((time, index) => time - times[index - 20] < 1000)).toEqual([]);
});

test.each([
  ['both channels', () => true],
  ['the entitlement topic alone', (message) => message.TopicArn?.includes('entitlement')],
])('entitlements that go with a cancellation still cover the last hour: %s', async (_, arrives) => {
  const shop = new Shop({ ...CONTRACT, ...LEGACY, productId: undefined });
  const { token, agreementId, accountId } = shop.buy({ entitlements: { call_pack: 100 } });
  await shop.deliverOnly(arrives);
  await shop.register(token);
  await shop.advance(30);
  await shop.usage({ customer: accountId, dimension: 'calls', quantity: 130 });
  shop.marketplace.cancel(agreementId);
  await shop.deliverOnly(arrives);
  await shop.advance(65);
  expect(shop.billed()).toMatchObject([{ quantity: '30' }]);
});
