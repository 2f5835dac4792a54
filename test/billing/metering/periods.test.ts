import { describe, expect, it } from 'vitest';
import { byTeam, charged, DAY, paid, selling, settle, skip, skipTo } from '../support.ts';
import { at, figures, lines } from './support.ts';

describe("a day's peak", () => {
  const seats = (more, order) => selling({ seats: { aggregate: 'max', period: 'day', ...more } }, order);

  it('is billed as it rises, and again on the next day', async () => {
    const { backend, use } = await seats();
    for (const quantity of [5, 3, 8]) {
      await use(quantity);
      await settle(backend, 55);
      await backend.advance(10);
    }
    await skipTo(backend, at('00:00', 19));
    await use(2);
    await settle(backend);
    expect(lines(backend)).toEqual(['10:00 5', '12:00 3', '00:00 2']);
  });

  it('is held when it jumps above a limit, and billed to its tags on release', async () => {
    const { backend, use } = await seats({ holdAbove: 10 });
    await use(8, { tags: { team: 'search' } });
    await settle(backend);
    await use(30, { tags: { team: 'search' } });
    await settle(backend);
    expect(charged(backend)).toBe(8);
    await backend.release((await backend.holds())[0].id);
    await settle(backend);
    expect(byTeam(backend)).toEqual({ search: 30 });
  });

  it('follows a late report and a void', async () => {
    const { backend, use } = await seats();
    await use(5);
    await settle(backend, DAY);
    await use(9, { id: 'wrong', timestamp: at('23:00') });
    await settle(backend);
    expect(charged(backend)).toBe(9);
    await backend.void({ events: [{ id: 'wrong' }] });
    await settle(backend);
    expect(await paid(backend)).toBe(5);
  });

  it('is not hidden by a higher one in the trial, and owes what exceeds both allowances', async () => {
    const order = { freeTrial: true, entitlements: { users: 3 } };
    const { backend, use, aws, agreement } = await seats({ included: 2, overageOf: 'users' }, order);
    await use(50);
    await settle(backend);
    aws.convert(agreement);
    await skip(backend, 5);
    await use(9);
    await settle(backend);
    expect(charged(backend)).toBe(4);
  });
});

describe('what is included in a sum', () => {
  it('counts in billed units, and is free again in each month', async () => {
    const { backend, use } = await selling({ calls: { per: 10, included: 10 } });
    await use(130, { tags: { team: 'search' } });
    await settle(backend);
    expect(await figures(backend)).toEqual({
      accepted: '130',
      billed: '30',
      covered: '100',
      why: ['included'],
    });
    expect(byTeam(backend)).toEqual({ search: 3 });
    await skipTo(backend, '2027-01-01T00:00:00Z');
    await use(110);
    await use(20, { timestamp: at('23:59', 31) });
    await settle(backend);
    expect(charged(backend)).toBe(3 + 1 + 2);
  });

  it('is used before a contract', async () => {
    const { backend, use } = await selling(
      { gb: { included: 10, overageOf: 'data' } },
      { entitlements: { data: 100 } },
    );
    await use(10);
    await skipTo(backend, '2027-01-01T00:00:00Z');
    await use(115);
    await settle(backend);
    expect(charged(backend)).toBe(5);
  });

  it('is not used by a trial or by a voided event, and is not counted towards a hold', async () => {
    const { backend, use, aws, agreement } = await selling(
      { gb: { included: 10, holdAbove: 5 } },
      { freeTrial: true },
    );
    await use(4);
    await settle(backend);
    aws.convert(agreement);
    await skip(backend, 5);
    await use(10, { id: 'wrong' });
    await settle(backend);
    await backend.void({ events: [{ id: 'wrong' }] });
    await use(13);
    await settle(backend);
    expect(charged(backend)).toBe(3);
  });
});

describe('an entitlement with overagePeriod: month', () => {
  const monthly = (order) =>
    selling(
      { gb: { overageOf: 'data', overagePeriod: 'month' } },
      { entitlements: { data: 100 }, ...order },
      { now: at('10:30') },
    );

  it("starts again on the term's anniversary, to the minute, for late usage and voids too", async () => {
    const { backend, use } = await monthly();
    await use(100, { id: 'first' });
    await skipTo(backend, '2027-01-18T10:29:00Z');
    await use(7);
    await skip(backend, 1);
    await use(101);
    await settle(backend);
    expect(charged(backend)).toBe(7 + 1);
    await use(20, { timestamp: '2027-01-05T00:00:00Z' });
    await settle(backend);
    expect(charged(backend)).toBe(27 + 1);
    await backend.void({ events: [{ id: 'first' }] });
    await settle(backend);
    expect(await paid(backend)).toBe(1);
  });

  it('has only its overage held and tagged', async () => {
    const dimensions = { gb: { overageOf: 'data', overagePeriod: 'month', holdAbove: 10 } };
    const { backend, use } = await selling(dimensions, { entitlements: { data: 100 } });
    await use(110, { tags: { team: 'search' } });
    await settle(backend);
    await use(11);
    await settle(backend);
    expect(byTeam(backend)).toEqual({ search: 10 });
    expect(await backend.holds()).toMatchObject([{ cause: 'over_limit', quantity: '11' }]);
  });

  it('counts its months from the end of a trial', async () => {
    const { backend, use } = await monthly({ trialDays: 7 });
    await use(500);
    await settle(backend, 8 * DAY);
    await use(100);
    await skipTo(backend, '2027-01-20T10:00:00Z');
    await use(6);
    await settle(backend);
    expect(charged(backend)).toBe(6);
  });
});

describe('idRetentionDays', () => {
  it.each([
    [{}, 400],
    [{ idRetentionDays: 45 }, 45],
  ])('with %j keeps an id for %i days, and its event for 400', async (shared, days) => {
    const { backend, use } = await selling({ gb: {} }, {}, { shared });
    await use(1);
    const kept = (prefix) =>
      backend.dynamo
        .items()
        .filter(({ pk }) => pk.S.startsWith(prefix))
        .map(({ ttl }) => (ttl.N * 1000 - backend.clock.now()) / 60_000 / DAY);
    expect([kept('receipt#'), kept('entries#')]).toEqual([[days], [400]]);
  });

  it('cannot be shorter than 45', async () => {
    await expect(selling({ gb: {} }, {}, { shared: { idRetentionDays: 44 } })).rejects.toThrow(
      'idRetentionDays',
    );
  });
});
