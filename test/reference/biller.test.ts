import { describe, expect, test } from 'vitest';
import { DAY, HOUR, MINUTE, PRODUCTS, simulate } from '../sandbox/marketplace/harness.ts';
import { referenceBill } from './biller.ts';
import { Fraction } from './fraction.ts';

const DIMENSIONS = {
  calls: {},
  gb: { overageOf: 'data' },
  backups: { overageOf: 'data' },
  seats: { aggregate: 'max', overageOf: 'users' },
  hosts: { aggregate: 'level', overageOf: 'users' },
  visitors: { aggregate: 'unique', period: 'month', overageOf: 'users' },
};
const accountId = '222233334444';

/** A buyer who bought at 10:00 on 18 December, and what the reference makes of all that follows. */
function buyer(order = {}, identity = 'license') {
  const products = [{ ...PRODUCTS[0], dimensions: DIMENSIONS }];
  const { market, clock, advance } = simulate({ now: '2026-12-18T10:00:00Z', products });
  const buy = (more = {}) => market.purchase({ product: 'new', accountId, ...more });
  const first = buy(order);
  const events = [];
  return {
    market,
    clock,
    advance,
    buy,
    first,
    id: first.agreementId,
    use(dimension, value, { ago = 0, voided = false, license = undefined, ...settings } = {}) {
      const amount = dimension === 'visitors' ? { key: value } : { quantity: value };
      const event = { time: clock.now - ago, dimension, ...amount, voided, license };
      events.push({ ...event, settings: { ...DIMENSIONS[dimension], ...settings } });
    },
    bill: (more = {}) =>
      JSON.parse(
        JSON.stringify(
          referenceBill({ history: market.history(), identity, now: clock.now, events, ...more }),
        ),
      ),
  };
}

test('fractions are exact', () => {
  const third = Fraction.of(1).dividedBy(Fraction.of('3'));
  expect(`${third.plus(third).plus(third)} ${third} ${Fraction.of('0.10')} ${Fraction.of(1e-7)}`).toBe(
    '1 1/3 1/10 1/10000000',
  );
  expect(Fraction.of('9007199254740993.5').whole()).toBe(9007199254740993n);
  expect(() => Fraction.of(undefined)).toThrow('not a quantity');
});

describe('sums', () => {
  test('an event keeps its unit, and a voided one owes nothing', () => {
    const { use, bill, advance, first } = buyer();
    use('calls', 5000, { per: 1000 });
    use('calls', 99, { voided: true });
    advance(HOUR);
    use('calls', '0.5');
    expect(bill().calls).toMatchObject({
      owed: '11/2',
      owedByHour: { '2026-12-18T10:00:00.000Z': '5', '2026-12-18T11:00:00.000Z': '1/2' },
      owedByLicense: { [first.licenseArn]: '11/2' },
    });
  });

  test.each([{}, { users: 5 }])(
    'a contract of %o grants no data, and a later one covers nothing earlier',
    (entitlements) => {
      const { use, bill, advance, market, id } = buyer({ entitlements });
      use('gb', 5000);
      advance(MINUTE);
      market.amend(id, { entitlements: { data: 10_000 } });
      use('gb', 10_000);
      market.cancel(id);
      expect(bill().gb).toMatchObject({ owed: '5000', covered: '10000' });
    },
  );

  test('dimensions share an entitlement by hour and then by key', () => {
    const { use, bill, advance } = buyer({ entitlements: { data: 100 } });
    use('gb', 80);
    advance(MINUTE);
    use('backups', 80);
    expect(bill()).toMatchObject({ backups: { owed: '0' }, gb: { owed: '60' } });
  });

  test('a new dimension finds the entitlement used up', () => {
    const { use, bill, advance } = buyer({ entitlements: { data: 1000 } });
    use('gb', 1000);
    advance(HOUR);
    use('backups', 1000);
    expect(bill()).toMatchObject({ backups: { owed: '1000' }, gb: { owed: '0' } });
  });

  test('an amendment cuts the hour in which dimensions share', () => {
    const { use, bill, advance, market, id } = buyer({ entitlements: { data: 100 } });
    use('gb', 100);
    advance(MINUTE);
    market.amend(id, { entitlements: { data: 1000 } });
    use('backups', 1000);
    expect(bill()).toMatchObject({ backups: { owed: '100' }, gb: { owed: '0' } });
  });

  test('late usage takes its place in time order', () => {
    const { use, bill, advance, market, id } = buyer({ entitlements: { data: 1000 } });
    advance(2 * HOUR);
    market.amend(id, { entitlements: { data: 2000 } });
    use('gb', 1000);
    use('gb', 1000, { ago: HOUR });
    expect(bill().gb).toMatchObject({ owed: '0', covered: '2000' });
  });

  test.each([true, false])('a renewal (same licence: %s) has its own allowance', (sameLicense) => {
    const { use, bill, advance, market, id } = buyer({ entitlements: { data: 100 } });
    use('gb', 100);
    advance(HOUR);
    market.renew(id, { entitlements: { data: 1000 }, sameLicense, notify: false });
    use('gb', 500);
    expect(bill().gb.owed).toBe('0');
    advance(70 * MINUTE);
    use('gb', 700, { ago: 80 * MINUTE });
    expect(bill().gb.owedByHour).toEqual({ '2026-12-18T10:00:00.000Z': '700' });
  });

  test('included comes before the contract, once a calendar month, through a renewal', () => {
    const { use, bill, advance, market, id } = buyer({ entitlements: { data: 10 } });
    use('gb', 105, { included: 100 });
    advance(DAY);
    market.renew(id);
    use('gb', 30, { included: 100 });
    advance(13 * DAY);
    use('gb', 101, { included: 100 });
    expect(bill().gb).toMatchObject({ included: '200', covered: '15', owed: '21' });
  });

  test("a monthly entitlement starts again on each anniversary, or a short month's last day", () => {
    const { use, bill, advance, buy, market, id } = buyer();
    market.cancel(id);
    advance(13 * DAY);
    buy({ entitlements: { data: 10 } });
    for (const wait of [0, 31 * DAY - 1, 1, 28 * DAY - 1, 1]) {
      advance(wait);
      use('gb', 8, { overagePeriod: 'month' });
    }
    expect(bill().gb.owedByHour).toEqual({
      '2027-01-31T09:00:00.000Z': '6',
      '2027-02-28T09:00:00.000Z': '6',
    });
  });

  test('trial and unpriced usage owe nothing, and a trial uses no allowance', () => {
    const { use, bill, advance } = buyer({
      trialDays: 1,
      entitlements: { data: 500 },
      pricedDimensions: ['gb'],
    });
    use('gb', 500);
    advance(DAY);
    use('gb', 500);
    use('calls', 300);
    expect(bill()).toMatchObject({
      gb: { trial: '500', covered: '500', owed: '0' },
      calls: { unpriced: '300', owed: '0' },
    });
  });

  test('a lapsed entitlement holds usage until it is stated', () => {
    const entitlementsExpireAt = { data: '2026-12-18T11:00:00Z' };
    const { use, bill, advance, clock } = buyer({
      entitlements: { data: 100, users: 5 },
      entitlementsExpireAt,
    });
    use('gb', 30);
    advance(HOUR);
    use('gb', 500);
    expect(bill().gb).toMatchObject({ covered: '30', held: '500', owed: '0' });
    const stated = (entitlements) => bill({ statements: [{ from: clock.now, entitlements }] }).gb;
    expect(stated({ data: 100 })).toMatchObject({ covered: '100', held: '0', owed: '430' });
    expect(stated({}).owed).toBe('500');
  });
});

test.each([
  [{ data: 1000, users: 100 }, { data: 100, users: 10 }, '0', '0'],
  [{ data: 100, users: 10 }, { data: 1000, users: 100 }, '800', '90'],
])('an amendment from %o to %o does not apply backwards in its hour', (before, after, gb, seats) => {
  const { use, bill, advance, market, id } = buyer({ entitlements: before });
  advance(70 * MINUTE);
  use('gb', 900);
  use('seats', 100);
  advance(40 * MINUTE);
  market.amend(id, { entitlements: after });
  expect(bill()).toMatchObject({ gb: { owed: gb }, seats: { owed: seats } });
});

describe('adoption', () => {
  const covering = (billFrom) => ({
    adoption: { billFrom, alreadyCovered: { gb: 800 }, settings: DIMENSIONS },
  });

  test.each([
    ['convert', { freeTrial: true }, '0'],
    ['renew', {}, '0'],
    ['token', {}, '800'],
  ])('alreadyCovered counts in one term only: %s', (verb, order, owed) => {
    const { use, bill, advance, market, id, clock } = buyer({ ...order, entitlements: { data: 1000 } });
    const adoption = covering(clock.now);
    advance(HOUR);
    market[verb](id);
    use('gb', 1000);
    expect(bill(adoption).gb.owed).toBe(owed);
  });

  test('billFrom binds a successor', () => {
    const { use, bill, advance, market, id, clock } = buyer();
    const adoption = { billFrom: clock.now + 3 * DAY };
    advance(DAY);
    market.renew(id);
    use('calls', 700);
    advance(2 * DAY);
    use('calls', 1);
    expect(bill({ adoption }).calls).toMatchObject({ outside: '700', owed: '1' });
  });
});

describe('peaks', () => {
  test('the last hour counts in the hour of the end, and later usage is outside', () => {
    const { use, bill, advance, market, id } = buyer();
    advance(50 * MINUTE);
    use('seats', 7);
    market.cancel(id);
    advance(HOUR);
    use('seats', 8);
    advance(1);
    use('seats', 9);
    expect(bill().seats).toMatchObject({
      owed: '8',
      owedByHour: { '2026-12-18T10:00:00.000Z': '8' },
      outside: '9',
    });
  });

  test('a trial hides no paid peak', () => {
    const { use, bill, advance, market, id } = buyer({ freeTrial: true });
    use('seats', 50);
    advance(MINUTE);
    market.convert(id);
    use('seats', 20, { included: 5 });
    expect(bill().seats).toMatchObject({ trial: '50', included: '5', owed: '15' });
  });

  test.each([
    ['license', 'hour', '22'],
    ['license', 'day', '12'],
    ['account', 'hour', '12'],
  ])('by %s, a renewal within the %s owes %s', (identity, period, owed) => {
    const { use, bill, advance, market, id } = buyer({}, identity);
    use('seats', 10, { period });
    advance(MINUTE);
    market.renew(id);
    use('seats', 12, { period });
    expect(bill().seats.owed).toBe(owed);
  });

  test('distinct keys are owed as their count passes the entitlement of the moment', () => {
    const { use, bill, advance, market, id } = buyer({ entitlements: { users: 2 } });
    for (const key of ['a', 'b', 'a', 'c']) use('visitors', key);
    advance(HOUR);
    market.amend(id, { entitlements: { users: 1 } });
    expect(bill().visitors.owed).toBe('1');
    use('visitors', 'b');
    advance(14 * DAY);
    use('visitors', 'a');
    expect(bill().visitors).toMatchObject({
      owedByHour: { '2026-12-18T10:00:00.000Z': '1', '2026-12-18T11:00:00.000Z': '1' },
      owed: '2',
      covered: '2',
    });
  });
});

describe('levels', () => {
  test('the highest of one timestamp stands, for the hours that have ended and the last one', () => {
    const { use, bill, advance, market, id } = buyer();
    use('hosts', 10);
    use('hosts', 4);
    advance(150 * MINUTE);
    use('hosts', 3);
    expect(bill().hosts.owed).toBe('20');
    advance(HOUR);
    market.cancel(id);
    expect(Object.values(bill().hosts.owedByHour)).toEqual(['10', '10', '10', '3']);
    advance(DAY);
    expect(bill().hosts.owed).toBe('33');
  });

  test('a level stands through a conversion and a cut of the entitlement', () => {
    const { use, bill, advance, market, id } = buyer({ freeTrial: true, entitlements: { users: 8 } });
    use('hosts', 10);
    advance(30 * MINUTE);
    market.convert(id);
    advance(HOUR);
    market.amend(id, { entitlements: { users: 1 } });
    advance(30 * MINUTE);
    expect(bill().hosts).toMatchObject({ trial: '10', owed: '11', covered: '9' });
  });

  test.each([
    [-5 * MINUTE, '5'],
    [1, '5'],
    [HOUR, '5'],
    [HOUR + 1, undefined],
    [-5 * MINUTE - 1, undefined],
  ])('a licence booked to start %i ms after the end carries the level: %s', (gap, level) => {
    const endsAt = '2026-12-18T23:59:59.999Z';
    const { use, bill, advance, buy, first } = buyer({ endsAt });
    buy({ startsAt: new Date(Date.parse(endsAt) + gap).toISOString() });
    use('hosts', 5, { license: first.licenseArn });
    advance(DAY);
    expect(bill().hosts.owedByHour['2026-12-19T05:00:00.000Z']).toBe(level);
  });

  test('an offer that never started takes nothing over', () => {
    const { use, bill, advance, buy, market } = buyer({ endsAt: '2026-12-18T12:00:00Z' });
    market.cancel(buy({ startsAt: '2026-12-18T12:00:00Z' }).agreementId);
    use('hosts', 5);
    advance(DAY);
    use('calls', 1);
    expect(bill()).toMatchObject({ hosts: { owed: '10' }, calls: { outside: '1', owed: '0' } });
  });
});

describe('by account', () => {
  test('a trial taken in the last hour does not cover what came before', () => {
    const { use, bill, advance, market, id, buy } = buyer({}, 'account');
    use('calls', 50);
    advance(MINUTE);
    market.cancel(id);
    advance(MINUTE);
    buy({ freeTrial: true });
    use('calls', 7);
    expect(bill().calls).toMatchObject({ owed: '50', trial: '7' });
  });

  test('contracts side by side add up, and the one that ends first is used first', () => {
    const { use, bill, advance, buy } = buyer({ entitlements: { data: 100, users: 2 } }, 'account');
    buy({ entitlements: { data: 100, users: 3 }, termDays: 1 });
    use('gb', 120);
    use('seats', 6);
    advance(2 * DAY);
    use('gb', 100);
    expect(bill()).toMatchObject({ gb: { covered: '200', owed: '20' }, seats: { owed: '1' } });
  });
});
