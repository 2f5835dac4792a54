import { describe, expect, it } from 'vitest';
import { listRecordEvents } from '../../../shared/billing/metering/explain/record-events.ts';
import { seal } from '../../../shared/billing/metering/seal/seal.ts';
import { acme } from '../../support/backend.ts';
import { at, figures, lines, withTenant } from './support.ts';

describe('hours', () => {
  it('seals an hour after its grace, and not before', async () => {
    const { backend } = await withTenant({}, { shared: { graceMinutes: 20 } });
    await backend.usage({ quantity: 2 });
    await backend.advance(79);
    await backend.usage({ quantity: 3, timestamp: at('10:59') });
    expect(await figures(backend)).toEqual({ accepted: '5', pending: '5', why: ['not_sealed'] });
    await backend.advance(3);
    expect(lines(backend)).toEqual(['10:00 5']);
    expect(await figures(backend)).toEqual({ accepted: '5', billed: '5' });
  });

  it('stamps a first hour inside the licence, and later hours on the hour', async () => {
    const { backend } = await withTenant({}, { now: '2026-12-18T14:23:45.678Z' });
    await backend.usage({ quantity: 1 });
    await backend.advance(60);
    await backend.usage({ quantity: 1 });
    await backend.advance(60);
    expect(backend.billed().map(({ timestamp }) => timestamp)).toEqual([
      '2026-12-18T14:23:46.000Z',
      '2026-12-18T15:00:00.000Z',
    ]);
  });

  it('bills late usage in its own hour while that is free, else in the next to close', async () => {
    const { backend } = await withTenant();
    await backend.usage({ quantity: 1 });
    await backend.advance(200);
    await backend.usage({ quantity: 20, timestamp: at('12:30') });
    await backend.advance(7);
    await backend.usage({ quantity: 300, timestamp: at('10:30') });
    await backend.advance(7);
    expect(lines(backend)).toEqual(['10:00 1', '12:00 20']);
    await backend.advance(60);
    expect(lines(backend)).toEqual(['10:00 1', '12:00 20', '13:00 300']);
    expect(await figures(backend, { from: Date.parse(at('10:00')), to: Date.parse(at('11:00')) })).toEqual({
      accepted: '301',
      billed: '301',
    });
  });

  it('shows late usage as unbillable under lateUsage: drop, and says so once', async () => {
    const { backend } = await withTenant({ lateUsage: 'drop' });
    await backend.usage({ quantity: 1 });
    await backend.advance(80);
    await backend.usage({ quantity: 4, timestamp: at('10:30') });
    await backend.advance(120);
    expect(await figures(backend)).toEqual({ accepted: '5', billed: '1', unbillable: '4', why: ['late'] });
    const told = backend.published.filter(({ type }) => type === 'Usage Unbillable');
    expect(told.map(({ detail }) => [detail.subscription.customer, detail.record.amount])).toEqual([
      ['tenant', '4'],
    ]);
  });

  it('carries what is over 24 hours old', async () => {
    const { backend } = await withTenant();
    await backend.usage({ quantity: 7 });
    await backend.advance(30 * 60 + 20, { skipSchedules: true });
    await backend.advance(10);
    expect(backend.billed()).toMatchObject([{ hour: '2026-12-19T15:00:00.000Z', quantity: '7' }]);
  });

  it.each([
    ['05:30', '2026-12-31T22:00:00.000Z'],
    ['06:15', '2027-01-01T05:00:00.000Z'],
  ])('at %s on the 1st, bills last month in the hour %s', async (time, hour) => {
    const { backend } = await withTenant({}, { now: at('22:00', 31) });
    await backend.usage({ quantity: 7 });
    await backend.advance((Date.parse(`2027-01-01T${time}Z`) - backend.clock.now()) / 60_000, {
      skipSchedules: true,
    });
    await backend.advance(10);
    expect(backend.billed()).toMatchObject([{ hour, quantity: '7' }]);
    expect(backend.meteringCalls).toHaveLength(1);
  });

  it('reports idle hours as zeros, for registered buyers only', async () => {
    const { backend, purchase } = await withTenant({ reportIdleHours: true, dimensions: { storage_gb: {} } });
    backend.marketplace.purchase({ product: 'acme' });
    await backend.advance(70);
    await backend.usage({ quantity: 3 });
    await backend.advance(130);
    const { items } = backend.marketplace.bill();
    expect(items.map(({ accountId, quantity }) => [accountId, quantity])).toEqual(
      ['0', '3', '0'].map((quantity) => [purchase.accountId, quantity]),
    );
  });
});

describe('quantities', () => {
  it('carries fractions on, first in, first out', async () => {
    const { backend } = await withTenant();
    for (const quantity of [1500, 400, 300]) {
      await backend.usage({ dimension: 'requests', quantity });
      await backend.advance(60);
    }
    await backend.advance(15);
    expect(lines(backend)).toEqual(['10:00 1', '12:00 1']);
    expect(await figures(backend)).toEqual({
      accepted: '2200',
      billed: '2000',
      pending: '200',
      why: ['carried_on'],
    });
    expect(await figures(backend, { from: Date.parse(at('12:00')) })).toMatchObject({
      billed: '100',
      pending: '200',
    });
  });

  it('adds decimals exactly', async () => {
    const { backend } = await withTenant({ quantities: 'decimal' });
    await backend.usage(...Array.from({ length: 990 }, () => ({ quantity: 0.1 })), { quantity: '0.000001' });
    await backend.advance(75);
    expect(lines(backend)).toEqual(['10:00 99.000001']);
  });

  it("bills an hour's peak, and only the rise of a late one", async () => {
    const { backend } = await withTenant();
    await backend.usage(...[3, 8, 5].map((quantity) => ({ dimension: 'seats', quantity })));
    await backend.advance(75);
    await backend.usage(
      ...[6, 10].map((quantity) => ({ dimension: 'seats', quantity, timestamp: at('10:40') })),
    );
    await backend.advance(60);
    expect(lines(backend)).toEqual(['10:00 8', '11:00 2']);
    expect(await figures(backend)).toEqual({ accepted: '10', billed: '10' });
  });

  it('keeps a past hour a peak when its dimension becomes a sum', async () => {
    const { backend } = await withTenant();
    await backend.usage(...[3, 8, 5].map((quantity) => ({ dimension: 'seats', quantity })));
    await backend.advance(75);
    backend.reconfigure(acme({ dimensions: { seats: {} } }));
    await backend.usage({ dimension: 'seats', quantity: 1, timestamp: at('10:40') });
    await backend.advance(60);
    expect(lines(backend)).toEqual(['10:00 8', '11:00 1']);
  });

  it('carries what one record cannot hold, with its tags, without further events', async () => {
    const { backend } = await withTenant();
    await backend.usage({ quantity: 5_000_000_000, tags: { team: 'search' } });
    await backend.advance(4 * 60);
    expect(lines(backend)).toEqual(['10:00 2147483647', '11:00 2147483647', '12:00 705032706']);
    expect(backend.billed()[2].allocations).toEqual([{ quantity: '705032706', tags: { team: 'search' } }]);
  });

  it('holds usage of a dimension that left the configuration, and bills it once restored', async () => {
    const { backend } = await withTenant();
    await backend.usage({ quantity: 9 });
    backend.reconfigure(acme({ dimensions: { seats: {} } }));
    await backend.advance(75);
    expect(await figures(backend)).toEqual({ accepted: '9', pending: '9', why: ['not_configured'] });
    backend.reconfigure(acme());
    await backend.advance(25 * 60);
    expect(await figures(backend)).toEqual({ accepted: '9', billed: '9' });
  });
});

describe('tags', () => {
  it('sends safe, distinct spellings and keeps the values as given', async () => {
    const { backend } = await withTenant();
    const teams = ['R&D', 'R#D', '検索', 'x'.repeat(300), 'plain team'];
    await backend.usage(...teams.map((team) => ({ quantity: 2, tags: { team } })), { quantity: 1 });
    await backend.advance(75);
    const [{ quantity, allocations }] = backend.billed();
    expect(quantity).toBe('11');
    expect(allocations).toHaveLength(6);
    expect(allocations).toContainEqual({ quantity: '2', tags: { team: 'plain team' } });

    const [{ id }] = await backend.records();
    const { items } = await backend.run((ports) => listRecordEvents(ports, id, { limit: 100 }));
    expect(items.flatMap(({ tags }) => tags.team ?? []).sort()).toEqual(teams.toSorted());
  });

  async function billTagSets(count, tagsOf, settings) {
    const { backend } = await withTenant(settings);
    for (let from = 0; from < count; from += 1000) {
      const indexes = Array.from({ length: Math.min(1000, count - from) }, (_, index) => from + index);
      await backend.usage(...indexes.map((index) => ({ quantity: index + 1, tags: tagsOf(index) })));
    }
    await backend.advance(75);
    expect(lines(backend)).toEqual([`10:00 ${(count * (count + 1)) / 2}`]);
    return backend.billed()[0].allocations;
  }

  it.each([
    [2500, undefined],
    [2503, '10'],
  ])('of %i tag sets, sends 2,500 and leaves the smallest untagged', async (count, untagged) => {
    const allocations = await billTagSets(count, (index) => ({ team: `t${index}` }));
    expect(allocations).toHaveLength(2500);
    expect(allocations.find(({ tags }) => !tags?.team)?.quantity).toBe(untagged);
  });

  it('fits the longest tag sets into an item and a call', async () => {
    const tagKeys = ['a', 'b', 'c', 'd', 'e'].map((letter) => letter.repeat(100));
    const noise = () => Buffer.from(crypto.getRandomValues(new Uint8Array(192))).toString('base64');
    const allocations = await billTagSets(
      900,
      () => Object.fromEntries(tagKeys.map((key) => [key, noise()])),
      { tagKeys },
    );
    expect(allocations.length).toBeGreaterThan(400);
  });

  it('gives late usage its own tags and its own events', async () => {
    const { backend } = await withTenant();
    await backend.usage({ id: 'early', quantity: 5, tags: { team: 'a' } });
    await backend.advance(75);
    await backend.usage({ id: 'late', quantity: 2, tags: { team: 'b' }, timestamp: at('10:00') });
    await backend.advance(60);
    expect(backend.billed()[1].allocations).toEqual([{ quantity: '2', tags: { team: 'b' } }]);
    const behind = [];
    for (const { id } of await backend.records({ customer: 'tenant' })) {
      const { items } = await backend.run((ports) => listRecordEvents(ports, id, { limit: 100 }));
      behind.push(items.map((event) => event.id));
    }
    expect(behind).toEqual([['early'], ['late']]);
  });
});

it('starts again when it meets the day of a newer seal, which knows of a renewal', async () => {
  const { backend, purchase } = await withTenant();
  await backend.usage({ quantity: 1 });
  await backend.advance(80);
  await backend.advance(24 * 60, { skipSchedules: true });
  await backend.usage({ quantity: 2 });
  await backend.advance(60, { skipSchedules: true });
  const { promise: resumed, resolve: resume } = Promise.withResolvers();
  const { promise: stalled, resolve: stall } = Promise.withResolvers();
  const stallAtDays = async (name, proceed, input) => {
    const isLate = name === 'Query' && JSON.stringify(input).includes('days#');
    if (isLate) await Promise.all([stall(), resumed]);
    return proceed();
  };
  const slow = seal(backend.ports(stallAtDays), { subscriptionId: purchase.subscriptionId }, () => 600_000);
  await stalled;
  backend.marketplace.renew(purchase.agreementId, {});
  await backend.advance(5);
  await backend.usage({ quantity: 4 });
  await backend.advance(80);
  resume();
  await slow;
  await backend.advance(80);
  expect(backend.billed().reduce((sum, { quantity }) => sum + Number(quantity), 0)).toBe(7);
});
