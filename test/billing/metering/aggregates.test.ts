import { describe, expect, it } from 'vitest';
import { byTeam, charged, paid, selling, settle, skip, skipTo } from '../support.ts';
import { at, lines } from './support.ts';

/** Bills every hour that ended before this time's. */
async function billUntil(backend, time) {
  await skipTo(backend, time);
  await backend.advance(10);
}

describe('a level', () => {
  const hosts = (more, order) => selling({ hosts: { aggregate: 'level', ...more } }, order);

  it('stands through idle hours and an outage, and an hour owes its highest', async () => {
    const { backend, use } = await hosts();
    await use(10);
    await billUntil(backend, at('12:20'));
    await use(4);
    await billUntil(backend, at('15:15'));
    expect(lines(backend)).toEqual(['10:00 10', '11:00 10', '12:00 10', '13:00 4', '14:00 4']);
  });

  it('is billed for hours that AWS no longer takes', async () => {
    const { backend, use } = await hosts();
    await use(2);
    await billUntil(backend, at('16:15', 19));
    expect(charged(backend)).toBe(2 * 30);
  });

  it.each([
    [15, 10 + 15 + 15],
    [4, 10 + 10 + 4],
  ])('is mended in the hours after a late report of %i', async (level, owed) => {
    const { backend, use } = await hosts();
    await use(10);
    await billUntil(backend, at('13:15'));
    await use(level, { timestamp: at('11:30') });
    await use(0, { timestamp: at('13:00') });
    await billUntil(backend, at('14:15'));
    expect(await paid(backend)).toBe(owed);
  });

  it('falls back to the report before one that is voided', async () => {
    const { backend, use } = await hosts();
    await use(2);
    await skipTo(backend, at('11:30'));
    await use(9, { id: 'wrong' });
    await billUntil(backend, at('13:15'));
    await backend.void({ events: [{ id: 'wrong' }] });
    await billUntil(backend, at('14:15'));
    expect([charged(backend), await paid(backend)]).toEqual([2 + 9 + 9, 4 * 2]);
  });

  it('owes what exceeds the contract at each moment', async () => {
    const { backend, use, aws, agreement } = await hosts(
      { overageOf: 'fleet' },
      { entitlements: { fleet: 6 } },
    );
    await use(10);
    await skipTo(backend, at('11:30'));
    aws.amend(agreement, { entitlements: { fleet: 9 } });
    await billUntil(backend, at('13:15'));
    expect(lines(backend)).toEqual(['10:00 4', '11:00 4', '12:00 1']);
  });

  it('that was reported in a trial is owed from the conversion, under its tags', async () => {
    const { backend, use, aws, agreement } = await hosts({}, { freeTrial: true });
    await use(3, { tags: { team: 'search' } });
    await skipTo(backend, at('11:30'));
    aws.convert(agreement);
    await billUntil(backend, at('13:15'));
    expect(charged(backend)).toBe(6);
    expect(Object.keys(byTeam(backend))).toEqual(['search']);
  });

  it('stands through a renewal, and a month is not charged again', async () => {
    const { backend, use, aws, agreement } = await hosts({ period: 'month' });
    await use(10);
    await settle(backend);
    expect(charged(backend)).toBe(10);
    aws.renew(agreement);
    await settle(backend);
    await settle(backend);
    expect(charged(backend)).toBe(10);
    await billUntil(backend, '2027-01-01T01:15:00Z');
    expect(charged(backend)).toBe(20);
  });

  it('is held in every hour in which it is above the limit', async () => {
    const { backend, use } = await hosts({ holdAbove: 50 });
    await use(5);
    await skipTo(backend, at('11:30'));
    await use(5000, { id: 'wrong' });
    await billUntil(backend, at('13:15'));
    expect(charged(backend)).toBe(5);
    await backend.void({ events: [{ id: 'wrong' }] });
    await billUntil(backend, at('14:15'));
    expect([charged(backend), await backend.holds()]).toEqual([20, []]);
  });
});

describe('unique keys', () => {
  async function users(more, order) {
    const shop = await selling({ users: { aggregate: 'unique', period: 'month', ...more } }, order);
    const see = (keys, event) =>
      shop.backend.usage(...[...keys].map((key) => ({ dimension: 'users', key, ...event })));
    return { ...shop, see };
  }

  it('count once in a period, are billed as they come, and count again in the next', async () => {
    const { backend, see } = await users();
    await see('abab');
    await settle(backend);
    await see('bcA');
    await settle(backend);
    expect(lines(backend)).toEqual(['10:00 2', '11:00 2']);
    await skipTo(backend, '2027-01-01T00:00:00Z');
    await see('a');
    await settle(backend);
    expect(charged(backend)).toBe(5);
  });

  it('are compared with a lowered contract at the next event, and not before', async () => {
    const { backend, see, aws, agreement } = await users(
      { overageOf: 'pack' },
      { entitlements: { pack: 10 } },
    );
    await see('abcde');
    await settle(backend);
    aws.amend(agreement, { entitlements: { pack: 2 } });
    await settle(backend);
    expect(charged(backend)).toBe(0);
    await see('a');
    await settle(backend);
    expect(charged(backend)).toBe(3);
  });

  it('are refused for a sum, as a quantity is for them', async () => {
    const { backend, use } = await selling({ users: { aggregate: 'unique' }, gb: {} });
    expect(await use(1)).toMatchObject({ status: 'rejected', message: expect.stringContaining('key') });
    expect(await backend.usage({ dimension: 'gb', key: 'a' })).toMatchObject([{ status: 'rejected' }]);
  });

  it('make another event under the same id a conflict', async () => {
    const { see } = await users();
    expect((await see('aab', { id: 'one' })).map(({ status }) => status)).toEqual([
      'accepted',
      'duplicate',
      'conflict',
    ]);
  });

  it('that come late count only if they are new', async () => {
    const { backend, see } = await users();
    await skip(backend, 60);
    await see('ab');
    await settle(backend);
    await see('ac', { timestamp: at('10:30') });
    await settle(backend);
    expect([charged(backend), await paid(backend)]).toEqual([3, 3]);
  });

  it('stop counting only when all their events are voided', async () => {
    const { backend, see } = await users();
    await see('a', { id: 'a' });
    await see('b', { id: 'b' });
    await settle(backend);
    await see('a');
    await settle(backend);
    await backend.void({ events: [{ id: 'a' }, { id: 'b' }] });
    await settle(backend);
    expect([charged(backend), await paid(backend)]).toEqual([2, 1]);
  });

  it('use what is included and the contract first', async () => {
    const { backend, see } = await users({ included: 1, overageOf: 'seats' }, { entitlements: { seats: 2 } });
    await see('ab');
    await settle(backend);
    await see('bcde');
    await settle(backend);
    expect(lines(backend)).toEqual(['11:00 2']);
  });

  it('of a trial neither count nor hide paid ones', async () => {
    const { backend, see, aws, agreement } = await users({}, { freeTrial: true });
    await see('abc');
    await settle(backend);
    aws.convert(agreement);
    await skip(backend, 5);
    await see('ad');
    await settle(backend);
    expect(charged(backend)).toBe(2);
  });

  it('are billed to their tags, and held above a limit until released', async () => {
    const { backend, see } = await users({ holdAbove: 2 });
    await see('ab', { tags: { team: 'search' } });
    await see('c', { tags: { team: 'ads' } });
    await settle(backend);
    expect(charged(backend)).toBe(0);
    await backend.release((await backend.holds())[0].id);
    await settle(backend);
    expect(byTeam(backend)).toEqual({ search: 2, ads: 1 });
  });

  it('of earlier hours are not read again for a later one', async () => {
    const { backend, see } = await users();
    await see(Array.from({ length: 100 }, (_, index) => `user-${index}`));
    await settle(backend, 130);
    await see(['user-1', 'newcomer']);
    const read = [];
    backend.intercept = async (_, proceed) => {
      const answer = await proceed();
      const items = [answer?.Item ?? [], answer?.Items ?? [], answer?.Responses?.table ?? []].flat();
      read.push(...items.map(({ pk }) => pk.S));
      return answer;
    };
    await settle(backend);
    expect(charged(backend)).toBe(101);
    const hoursRead = read.filter((pk) => pk.startsWith('entries#')).map((pk) => /T(\d\d)/.exec(pk)[1]);
    expect(new Set(hoursRead)).toEqual(new Set(['12']));
    expect(new Set(read.filter((pk) => pk.startsWith('key#'))).size).toBeLessThanOrEqual(2);
  });
});
