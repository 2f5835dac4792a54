import { describe, expect, it } from 'vitest';
import { isoTime } from '../../../shared/base/time.ts';
import { checkAccess } from '../../../shared/billing/access/access.ts';
import { at, figures, withTenant } from '../metering/support.ts';

const access = (backend, query = {}) =>
  backend.run((ports) => checkAccess(ports, { customer: 'tenant', ...query }));
const balances = async (backend) =>
  (await access(backend)).entitlements.map(({ dimension, value, used, remaining }) =>
    [dimension, value, used, remaining].map(String).join(' '),
  );
const contract = (calls, order = {}) =>
  withTenant(
    { dimensions: { calls: { overageOf: 'pack', ...calls } } },
    { order: { entitlements: { pack: 10 }, ...order } },
  );
const use = (backend, quantity) => backend.usage({ dimension: 'calls', quantity });

describe('whether a customer is allowed', () => {
  it('follows a subscription from its start to its end', async () => {
    const { backend, purchase } = await withTenant();
    expect(await access(backend)).toMatchObject({ allowed: true, reason: 'active', freeTrial: false });
    expect(await access(backend, { customer: purchase.accountId, product: 'acme' })).toMatchObject({
      allowed: true,
    });
    await backend.advance(10);
    backend.marketplace.cancel(purchase.agreementId, {});
    await backend.advance(1);
    expect(await access(backend)).toMatchObject({ allowed: false, reason: 'ending' });
    await backend.advance(60, { skipSchedules: true });
    expect(await access(backend)).toMatchObject({ allowed: false, reason: 'ended' });
  });

  it('denies a stranger and an unconfirmed buyer, and refuses a mistyped product', async () => {
    const { backend } = await withTenant({}, { order: { notify: false } });
    expect(await access(backend)).toMatchObject({ allowed: false, reason: 'pending' });
    expect(await access(backend, { customer: 'nobody' })).toMatchObject({
      allowed: false,
      reason: 'unknown_customer',
      entitlements: [],
    });
    await expect(access(backend, { product: 'acne' })).rejects.toThrow('Use one of: acme.');
  });

  const orders = { 'as sent': (news) => news, reversed: (news) => news.toReversed() };
  it.each([true, false].flatMap((same) => Object.keys(orders).map((order) => [same, order])))(
    'has no gap at a renewal (same licence: %s) whose news comes %s',
    async (sameLicense, order) => {
      const { backend, purchase } = await contract({}, { entitlements: { pack: 10, tier: 'gold' } });
      await use(backend, 4);
      await backend.advance(30);
      backend.marketplace.renew(purchase.agreementId, { sameLicense });
      const news = orders[order](backend.queues.lifecycle.splice(0));
      expect(news.length).toBeGreaterThan(1);
      for (const message of news) {
        backend.queues.lifecycle.push(message);
        await backend.advance(1, { skipSchedules: true });
        const { allowed, entitlements } = await access(backend);
        expect([allowed, entitlements.map(({ value }) => value)]).toEqual([true, [10, 'gold']]);
      }
      expect(await balances(backend)).toEqual(['pack 10 0 10', 'tier gold null null']);
    },
  );
});

describe('an entitlement that expires', () => {
  it('is gone from then on, while the rest of the contract goes on', async () => {
    const { backend } = await contract(
      {},
      { entitlements: { pack: 10, tier: 'gold' }, entitlementsExpireAt: { tier: at('13:00') } },
    );
    await backend.advance(179, { skipSchedules: true });
    expect(await balances(backend)).toEqual(['pack 10 0 10', 'tier gold null null']);
    await backend.advance(1, { skipSchedules: true });
    expect(await balances(backend)).toEqual(['pack 10 0 10']);
  });

  it('with its contract stands for an hour, in which the news of a renewal can come', async () => {
    const order = { entitlements: { pack: 10, tier: 'gold' }, termDays: 1, autoRenew: true };
    const { backend } = await contract({}, order);
    const valuesWithNoNewsAfter = async (minutes) => {
      backend.clock.moveTo(backend.clock.now() + minutes * 60_000);
      return (await access(backend)).entitlements.map(({ value }) => value);
    };
    expect(await valuesWithNoNewsAfter(24 * 60 + 59)).toEqual([10, 'gold']);
    expect(await valuesWithNoNewsAfter(1)).toEqual([]);
    await backend.advance(1);
    expect(await balances(backend)).toEqual(['pack 10 0 10', 'tier gold null null']);
  });
});

describe('what is left', () => {
  it('adds up to the entitlement with what is used, however it is rounded', async () => {
    const { backend } = await contract({ per: 2_000_000 });
    await use(backend, 3);
    expect(await balances(backend)).toEqual(['pack 10 0.000001 9.999999']);
  });

  it('is not used by overage that was billed before an upgrade', async () => {
    const { backend, purchase } = await contract({});
    await use(backend, 15);
    await backend.advance(10);
    backend.marketplace.amend(purchase.agreementId, { entitlements: { pack: 20 } });
    await backend.advance(10);
    expect(await balances(backend)).toEqual(['pack 20 10 10']);
  });

  it('is exactly what the bill still covers, before and after a seal', async () => {
    const { backend } = await contract({ per: 10, included: 1 });
    await use(backend, 45);
    expect(await balances(backend)).toEqual(['pack 10 3.5 6.5']);
    await backend.advance(80);
    await backend.advance(3 * 24 * 60, { skipSchedules: true });
    expect(await balances(backend)).toEqual(['pack 10 3.5 6.5']);
    await use(backend, 65 + 20);
    expect(await balances(backend)).toEqual(['pack 10 10 0']);
    await backend.advance(80);
    expect(await figures(backend)).toMatchObject({ billed: '20' });
  });

  it('comes back with a void, and with each month of a monthly entitlement', async () => {
    const { backend } = await contract({ overagePeriod: 'month' }, { termDays: 365 });
    await backend.usage({ id: 'slip', dimension: 'calls', quantity: 7 }, { dimension: 'calls', quantity: 2 });
    await backend.void({ events: [{ id: 'slip' }] });
    expect(await balances(backend)).toEqual(['pack 10 2 8']);
    await backend.advance(32 * 24 * 60, { skipSchedules: true });
    expect(await balances(backend)).toEqual(['pack 10 0 10']);
  });

  it.each([
    [{ aggregate: 'max' }, [{ quantity: 7 }, { quantity: 4 }], '7 3', '0 10'],
    [{ aggregate: 'max', period: 'month' }, [{ quantity: 7 }, { quantity: 4 }], '7 3', '7 3'],
    [{ aggregate: 'level', included: 1 }, [{ quantity: 7 }, { quantity: 4 }], '3 7', '3 7'],
    [{ aggregate: 'unique', period: 'day' }, [{ key: 'a' }, { key: 'b' }, { key: 'a' }], '2 8', '0 10'],
    [{ aggregate: 'unique', period: 'month' }, [{ key: 'a' }, { key: 'b' }], '2 8', '2 8'],
  ])('of %o follows its period', async (settings, events, today, tomorrow) => {
    const { backend } = await contract(settings);
    for (const event of events) {
      await backend.advance(1);
      await backend.usage({ dimension: 'calls', ...event });
    }
    expect(await balances(backend)).toEqual([`pack 10 ${today}`]);
    await backend.advance(80);
    await backend.advance(24 * 60, { skipSchedules: true });
    expect(await balances(backend)).toEqual([`pack 10 ${tomorrow}`]);
  });

  it.each([{}, { aggregate: 'max', period: 'month' }])('of %o is untouched by a trial', async (settings) => {
    const { backend, purchase } = await contract(settings, { freeTrial: true });
    await use(backend, 8);
    expect((await access(backend)).freeTrial).toBe(true);
    expect(await balances(backend)).toEqual(['pack 10 0 10']);
    await backend.advance(10);
    backend.marketplace.convert(purchase.agreementId, {});
    await backend.advance(10);
    await use(backend, 3);
    expect((await access(backend)).freeTrial).toBe(false);
    expect(await balances(backend)).toEqual(['pack 10 3 7']);
  });

  it('reads only a part of a very busy hour, and says so', async () => {
    const { backend } = await contract({}, { entitlements: { pack: 5000 } });
    await backend.advance(5);
    for (let sent = 0; sent < 1500; sent++) await use(backend, 1);
    const { countedUntil, entitlements } = await access(backend);
    expect(countedUntil).toBe(at('10:00'));
    expect(Number(entitlements[0].used)).toSatisfy((used) => used > 200 && used < 1500);
    await backend.advance(80);
    expect(await access(backend)).toMatchObject({
      countedUntil: isoTime(backend.clock.now()),
      entitlements: [{ used: '1500' }],
    });
  });
});
