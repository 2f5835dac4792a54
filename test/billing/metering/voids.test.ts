import { describe, expect, it } from 'vitest';
import { voidUsage } from '../../../shared/billing/metering/correct/void.ts';
import { lookUpEvent } from '../../../shared/billing/metering/explain/event.ts';
import { listRecordEvents } from '../../../shared/billing/metering/explain/record-events.ts';
import { reconcile } from '../../../shared/billing/subscriptions/reconcile/reconcile.ts';
import { dyingAtEveryCall } from '../../support/dying.ts';
import { charged, DAY, heard, selling, settle, skip, skipTo } from '../support.ts';
import { at, figures, onMetering } from './support.ts';

const wrong = { events: [{ id: 'wrong' }] };
const between = (from, to) => ({
  customer: 'tenant',
  dimension: 'gb',
  from: Date.parse(at(from)),
  to: Date.parse(at(to)),
});
const dollars = (amount) => [{ amount, currency: 'USD', estimated: true }];

async function mistaken(order = {}) {
  const shop = await selling({ gb: {}, other: {} }, { prices: { gb: '0.25' }, ...order });
  await shop.use(40);
  await shop.use(60, { id: 'wrong' });
  return shop;
}

describe('a void by id', () => {
  it('keeps the event from the bill, and its id stays used', async () => {
    const { backend, use } = await mistaken();
    const statuses = async (events) => (await backend.void({ events })).results.map(({ status }) => status);
    expect(await statuses([{ id: 'wrong' }, { id: 'absent' }])).toEqual(['voided', 'not_found']);
    expect(await statuses([{ id: 'wrong' }])).toEqual(['already_voided']);
    expect(await use(60, { id: 'wrong' })).toMatchObject({ status: 'duplicate' });
    expect(await use(6, { id: 'wrong' })).toMatchObject({ status: 'conflict' });
    await settle(backend);
    expect(charged(backend)).toBe(40);
    expect(await figures(backend)).toEqual({ accepted: '40', billed: '40', voided: '60' });
  });

  it('shows quantity and worth in a dry run, which writes nothing', async () => {
    const { backend } = await mistaken();
    await backend.advance(10);
    const { writeUnits } = backend.dynamo;
    expect(await backend.void({ ...wrong, dryRun: true })).toMatchObject({
      events: 1,
      quantity: '60',
      worth: dollars('15'),
    });
    expect(backend.dynamo.writeUnits).toBe(writeUnits);
  });

  it('is shown with who did it and why', async () => {
    const { backend } = await mistaken();
    await settle(backend);
    await backend.void(wrong);
    const voided = { by: 'operator', note: 'A mistake', at: at('11:20') };
    expect(await backend.run((ports) => lookUpEvent(ports, { id: 'wrong' }))).toMatchObject({
      status: 'voided',
      voided,
    });
    const [{ id }] = await backend.records({ status: 'billed' });
    const { items } = await backend.run((ports) => listRecordEvents(ports, id, { limit: 10 }));
    expect(items.filter((event) => event.voided)).toMatchObject([{ id: 'wrong', voided }]);
  });

  it('stops what is carried because one record could not hold it', async () => {
    const { backend, use } = await selling({ gb: {} });
    await use(5_000_000_000, { id: 'wrong' });
    await settle(backend);
    await backend.void(wrong);
    await settle(backend);
    await settle(backend);
    expect(charged(backend)).toBe(2_147_483_647);
    expect(await figures(backend)).toEqual({ voided: '5000000000', credit: '2147483647' });
  });

  it('takes a carried fraction away', async () => {
    const { backend, use } = await selling({ calls: { per: 1000 } });
    await use(2000);
    await use(600, { id: 'wrong' });
    await settle(backend);
    await backend.void(wrong);
    await use(500);
    await settle(backend);
    expect(charged(backend)).toBe(2);
    expect(await figures(backend)).toMatchObject({ billed: '2000', pending: '500', voided: '600' });
  });

  it('withdraws a record that is sealed and not sent', async () => {
    const { backend } = await mistaken();
    await skipTo(backend, at('11:14'));
    await backend.advance(1);
    expect(await backend.records()).toMatchObject([{ status: 'pending', quantity: '100', attempts: 0 }]);
    await backend.void(wrong);
    await settle(backend);
    expect(charged(backend)).toBe(40);
  });

  it('never changes a record whose sending is in doubt', async () => {
    const { backend } = await mistaken();
    backend.intercept = onMetering(async (_, proceed) => {
      await proceed();
      throw new Error('socket hang up');
    });
    await settle(backend);
    await backend.void(wrong);
    await backend.advance(10);
    backend.intercept = undefined;
    await settle(backend);
    const sent = backend.meteringCalls.flatMap(({ request }) => request.UsageRecords);
    expect(sent.length).toBeGreaterThan(1);
    expect(new Set(sent.map(({ Quantity }) => Quantity))).toEqual(new Set([100]));
    expect(await figures(backend)).toEqual({ accepted: '40', billed: '40', voided: '60', credit: '60' });
  });
});

describe('a void by range', () => {
  /** 1, 2, 4 and 8 at 10:00, 10:30, 11:30 and 12:00. */
  async function threeHours() {
    const shop = await selling({ gb: {}, other: {} }, { prices: { gb: '0.25' } });
    await skipTo(shop.backend, at('12:05'));
    await shop.backend.usage(
      ...['10:00', '10:30', '11:30', '12:00'].map((time, index) => ({
        dimension: 'gb',
        quantity: 2 ** index,
        timestamp: at(time),
      })),
    );
    return shop;
  }

  it('takes its start and not its end, one dimension, and only what was accepted so far', async () => {
    const { backend, use } = await threeHours();
    await use(16, { dimension: 'other', timestamp: at('11:00') });
    const range = between('10:30', '12:00');
    await backend.run(reconcile);
    expect(await backend.void({ ...range, dryRun: true })).toMatchObject({
      events: 2,
      quantity: '6',
      worth: dollars('1.5'),
    });
    expect(await backend.void(range)).toMatchObject({ complete: true, events: 2, alreadyVoided: 0 });
    await skip(backend, 1);
    await use(32, { timestamp: at('11:00') });
    await settle(backend);
    expect([charged(backend, 'gb'), charged(backend, 'other')]).toEqual([1 + 8 + 32, 16]);
  });

  const outOfTime = (backend) =>
    backend.run((ports) =>
      voidUsage(ports, { ...between('10:30', '12:00'), note: 'A bug' }, 'operator', () => 0),
    );

  it('goes on by itself when the request runs out of time, and nothing of it is billed meanwhile', async () => {
    const { backend } = await threeHours();
    expect(await outOfTime(backend)).toMatchObject({ complete: false });
    await settle(backend);
    expect(await figures(backend)).toEqual({ accepted: '9', billed: '9', voided: '6' });
  });

  it('is finished although the seal that took it over dies at any call', async () => {
    const calls = await dyingAtEveryCall(async (intercept) => {
      const { backend } = await threeHours();
      await outOfTime(backend);
      backend.intercept = intercept;
      await backend.deliver();
      backend.intercept = undefined;
      backend.queues.seal.length = 0;
      await skipTo(backend, at('13:14'));
      await backend.advance(2);
      expect(charged(backend)).toBe(9);
    });
    expect(calls).toBeGreaterThan(10);
  }, 60_000);

  it('is made whole or not at all when the request dies at any call', async () => {
    const outcomes = new Set();
    await dyingAtEveryCall(async (intercept) => {
      const { backend } = await threeHours();
      backend.intercept = intercept;
      await backend.void(between('10:30', '12:00')).catch(() => undefined);
      backend.intercept = undefined;
      await skipTo(backend, at('13:14'));
      await backend.advance(2);
      outcomes.add(charged(backend));
    });
    expect(outcomes).toEqual(new Set([15, 9]));
  }, 60_000);
});

describe('a credit', () => {
  async function credited() {
    const shop = await mistaken();
    await settle(shop.backend);
    await shop.backend.void(wrong);
    await shop.backend.advance(10);
    return shop;
  }

  it('is what AWS took of voided usage, and later usage of its dimension uses it up', async () => {
    const { backend, use } = await credited();
    expect(await backend.summary()).toMatchObject([
      { billed: '40', credit: '60', worth: { credit: dollars('15') } },
    ]);
    expect(heard(backend, 'Usage Credited')).toHaveLength(1);
    await use(45);
    await use(3, { dimension: 'other' });
    await settle(backend);
    expect([charged(backend, 'gb'), charged(backend, 'other')]).toEqual([100, 3]);
    expect(await figures(backend)).toMatchObject({ billed: '85', credit: '15' });
    await use(20);
    await settle(backend);
    expect(charged(backend, 'gb')).toBe(105);
    expect(await figures(backend)).toEqual({ accepted: '105', billed: '105', voided: '60' });
  });

  it('is used under a successor', async () => {
    const { backend, use, aws, agreement } = await credited();
    aws.renew(agreement);
    await settle(backend);
    await use(70);
    await settle(backend);
    expect(charged(backend)).toBe(110);
    expect((await backend.summary()).map(({ credit }) => credit)).toEqual(['0', '0']);
  });
});

describe('revenue', () => {
  const rows = async (backend, query) =>
    (await backend.revenue(query))
      .map(({ day, customer, kind, amount, currency }) => `${day} ${customer} ${kind} ${amount} ${currency}`)
      .sort();

  it('is exact, by day and currency, and an unknown price is not zero', async () => {
    const { backend, use } = await selling({ gb: {} }, { prices: { gb: '0.1' } });
    await backend.onboard('paris', { currency: 'EUR', prices: { gb: '0.00000007' } });
    await backend.onboard('resold', { resale: true });
    for (const customer of ['tenant', 'paris', 'resold']) await use(3, { customer });
    await settle(backend);
    await skip(backend, DAY);
    await use(7);
    await settle(backend);
    expect(await rows(backend)).toEqual([
      '2026-12-18 paris usage 0.00000021 EUR',
      '2026-12-18 resold usage null null',
      '2026-12-18 tenant usage 0.3 USD',
      '2026-12-19 tenant usage 0.7 USD',
    ]);
    expect(await rows(backend, { from: Date.parse(at('00:00', 19)) })).toEqual([
      '2026-12-19 tenant usage 0.7 USD',
    ]);
  });

  it('holds contract charges, and takes a credit off the day of its usage', async () => {
    const { backend } = await mistaken({ entitlements: { support: 2 }, contractPrices: { support: '150' } });
    await settle(backend);
    await skip(backend, DAY);
    await backend.void(wrong);
    await backend.advance(10);
    expect(await rows(backend)).toEqual([
      '2026-12-18 tenant contract 300 USD',
      '2026-12-18 tenant usage 10 USD',
    ]);
    expect(await backend.revenue()).toContainEqual(
      expect.objectContaining({ credit: '15', estimated: true }),
    );
  });
});
