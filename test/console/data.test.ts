import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { whole } from '../../shared/console/data/api.ts';
import { csvOf, rowsByCurrency } from '../../shared/console/data/csv.ts';
import { estimate, partIn, revenueOf, signed, unitPriceOf } from '../../shared/console/data/figures.ts';
import { numberText, rounded, worthText } from '../../shared/console/data/format.ts';
import { offerDocument } from '../../shared/console/data/offer.ts';
import {
  eventsInOrder,
  holdsInOrder,
  recordsInOrder,
  subscriptionsInOrder,
} from '../../shared/console/data/order.ts';
import { compareMonths, overviewQueries } from '../../shared/console/data/overview.ts';
import { isPeriod, rangeOf, shifted } from '../../shared/console/data/periods.ts';
import { amountFault, proposedAmount, proposedInvoice } from '../../shared/console/data/refund.ts';
import { searchQuery } from '../../shared/console/data/search.ts';
import { usageByTag } from '../../shared/console/data/usage.ts';
import { privateOfferSchema } from '../../shared/publishing/targets/catalog/private-offer/schema.ts';
import { ApiError } from '../../shared/sdk/client/errors.ts';

describe("the console's figures", () => {
  it('are exact, with each currency apart and an unknown price as unknown', () => {
    const rows = [
      ['0.1', 'USD'],
      ['9007199254740993.2', 'USD'],
      ['0.00000001', 'EUR'],
      ['1200', 'JPY'],
      [null, null],
    ].map(([amount, currency]) => ({ kind: 'usage', amount, currency }));
    expect(worthText(revenueOf(rows))).toBe(
      '~€0.00000001 and ~¥1,200 and ~$9,007,199,254,740,993.30 and an unknown amount',
    );
    expect(numberText('12345678901234567890.000001')).toBe('12,345,678,901,234,567,890.000001');
  });

  it('give a unit price only where it makes the worth exactly', () => {
    const priceOf = (quantity, ...worth) => unitPriceOf({ quantity, worth })?.price;
    expect(priceOf('3', estimate('0.3', 'USD'))).toBe('0.1');
    expect(priceOf('3', estimate('1', 'USD'))).toBeUndefined();
    expect(priceOf('3', estimate(null, null))).toBeUndefined();
    expect(priceOf('0', estimate('0', 'USD'))).toBeUndefined();
  });

  it('compare the days that are complete in both months, in one currency', () => {
    const day = (date, usage, more) => ({
      day: date,
      currency: 'USD',
      usage,
      contracts: '0',
      pending: '0',
      ...more,
    });
    const days = [
      day('2027-02-01', '10'),
      day('2027-02-28', '0.1', { contracts: '0.2', pending: '1' }),
      day('2027-03-01', '999', { currency: 'EUR' }),
      day('2027-03-02', '15', { pending: '2' }),
      day('2027-03-03', '4'),
    ];
    const on = (date) => compareMonths({ month: '2027-03', days, now: `${date}T09:00:00Z` }, 'USD');
    const third = on('2027-03-03');
    expect(third).toMatchObject({
      thisMonth: '19',
      lastMonth: '10.3',
      pending: '3',
      change: { percent: 50, days: 2 },
    });
    expect(third.days.map(({ current }) => current?.runningTotal).slice(0, 4)).toEqual([
      '0',
      '15',
      '19',
      undefined,
    ]);
    expect(on('2027-03-31').change.days).toBe(28);
    expect(on('2027-03-31').days.at(-1)).toMatchObject({ number: 31, previous: null });
    expect(on('2027-03-01').change).toBeNull();
  });

  it("split billed usage by a tag's largest values, and lose none of it", () => {
    const tags = [1, 2, 3, 4, 5, 6].map((size) => ({
      key: 'team',
      value: `t${size}`,
      quantity: String(size),
    }));
    const lines = [
      {
        start: '2026-12-01T00:00:00Z',
        billed: '22',
        tags: [...tags, { key: 'team', value: null, quantity: '1' }],
      },
      { start: '2026-12-02T00:00:00Z', billed: '7', tags: [] },
    ];
    const series = usageByTag(lines, ['2026-12-01', '2026-12-02'], 'team');
    expect(series.map(({ total }) => total)).toEqual(['6', '5', '4', '3', '2', '9']);
    expect(series.at(-1)).toMatchObject({ label: 'Untagged and others', values: ['2', '7'] });
  });

  it('show the same values of a tag, in whichever order equal ones come', () => {
    const tags = [...'fcaebd'].map((value) => ({ key: 'team', value, quantity: '1' }));
    const series = usageByTag([{ start: '2026-12-01T00:00:00Z', billed: '6', tags }], ['2026-12-01'], 'team');
    expect(series.map(({ label }) => label.replace('team: ', ''))).toEqual([
      ...'abcde',
      'Untagged and others',
    ]);
  });

  it('are rounded to the cent for headlines, but never to nothing', () => {
    expect([rounded('13326.0975', 'USD'), rounded('0.5', 'JPY'), rounded('0.004', 'USD')]).toEqual([
      '13326.1',
      '1',
      '0.004',
    ]);
  });

  it("count a credit as negative, and give a record's part in a period", () => {
    const takes = [
      { hour: '2026-11-05T17:00:00Z', amount: '2', voided: '1' },
      { hour: '2026-11-06T17:00:00Z', amount: '3', voided: '0' },
    ];
    const record = {
      status: 'billed',
      amount: '5',
      worth: [estimate('0.5', 'USD'), estimate(null, null)],
      takes,
    };
    const credit = { ...record, status: 'credited' };
    expect(signed(credit)).toEqual({ amount: '-5', worth: [estimate('-0.5', 'USD'), estimate(null, null)] });
    expect(signed(record).amount).toBe('5');
    expect([partIn('2026-11-05', record), partIn('2026-11-05', credit), partIn('2026-11', record)]).toEqual([
      '2',
      '-1',
      undefined,
    ]);
  });

  it('propose the invoice that charged the credit, or else the newest that covers it', () => {
    const items = ['50', '30', '5', '0'].map((refundable, index) => ({
      type: 'invoice',
      month: `2026-0${index + 1}`,
      currency: 'USD',
      refundable,
    }));
    const credit = [estimate('20', 'USD')];
    expect(proposedInvoice({ items, credit }, []).refundable).toBe('30');
    expect(proposedInvoice({ items, credit }, ['2026-01']).refundable).toBe('50');
    expect(proposedInvoice({ items, credit: [] }, []).refundable).toBe('5');
  });

  it('propose the credit as a refund, and refuse what an invoice cannot pay', () => {
    const invoice = { currency: 'USD', refundable: '20' };
    const proposed = (amount, currency) => proposedAmount({ credit: [estimate(amount, currency)] }, invoice);
    expect([proposed('12.346', 'USD'), proposed('25', 'USD'), proposed('5', 'EUR')]).toEqual([
      '12.35',
      '20',
      '',
    ]);
    expect(['20', '0.01', '1.500'].map((text) => amountFault(text, invoice, '100'))).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
    for (const text of ['', '0', '-1', '1,5', '1e1', '1.001', '20.01'])
      expect(amountFault(text, invoice, '100'), text).toBeTruthy();
    expect(amountFault('1.5', { ...invoice, currency: 'JPY' }, '100')).toContain('0 decimal places');
    expect(amountFault('11', invoice, '10')).toContain('refunds.maxAmount');
  });
});

it("keeps users' text as text in a CSV file, and gives each currency a row", () => {
  const figures = { usage: [estimate('-1.5', 'USD'), estimate(null, null)], pending: [estimate('2', 'EUR')] };
  const csv = csvOf(rowsByCurrency({ customer: '=SUM(A1);@x', account_id: '012345678901' }, figures));
  const row = ["'=SUM(A1);'@x", "'012345678901"];
  expect(parse(csv, { bom: true })).toEqual([
    ['customer', 'account_id', 'currency', 'estimated_usage', 'estimated_pending'],
    [...row, 'USD', '-1.5', '0'],
    [...row, 'unknown', 'unknown', '0'],
    [...row, 'EUR', '0', '2'],
  ]);
});

it('orders rows of the same time by what they show, and not as they came', () => {
  const [early, late] = ['2026-12-01T10:00:00Z', '2026-12-01T10:00:00.500Z'];
  for (const [inOrder, rows] of [
    [
      subscriptionsInOrder,
      [
        { createdAt: early, customer: 'b', product: 'x' },
        { createdAt: early, customer: 'b', product: 'y' },
        { createdAt: late, customer: 'a' },
      ],
    ],
    [
      holdsInOrder,
      [
        { paused: {}, since: late },
        { hour: early, dimension: 'a' },
        { hour: early, dimension: 'b' },
      ],
    ],
    [
      recordsInOrder,
      [
        { hour: late, dimension: 'b' },
        { hour: early, dimension: 'a' },
        { hour: early, dimension: 'b' },
      ],
    ],
    [
      eventsInOrder,
      [
        { timestamp: early, id: 'b' },
        { timestamp: early, id: 'c' },
        { timestamp: late, id: 'a' },
      ],
    ],
  ])
    expect(inOrder(rows.toReversed()), inOrder.name).toEqual(rows);
});

it('reads months and days in UTC', () => {
  expect(rangeOf('2026-12')).toEqual({ from: '2026-12-01T00:00:00Z', to: '2027-01-01T00:00:00Z' });
  expect([shifted('2027-01', -1), shifted('2028-02-28', 1)]).toEqual(['2026-12', '2028-02-29']);
  expect(['2026-13', '2027-02-29', '2026', ''].filter(isPeriod)).toEqual([]);
});

it('makes an offer of a form, without what was left empty', () => {
  const document = offerDocument({
    name: ' Globex ',
    product: 'suite',
    buyers: '2222-3333-4444, 012345678901',
    expires: '2027-01-31',
    starts: '',
    months: '24',
    discount: '',
    currency: 'USD',
    usage: [{ dimension: 'seats', price: '0.00000001' }],
    contract: [{ dimension: 'seat_pack', quantity: '50', price: '' }],
    instalments: [{ date: '2027-02-01', amount: '4000' }],
  });
  expect(privateOfferSchema.parse(document)).toEqual({
    kind: 'PrivateOffer',
    name: 'Globex',
    product: 'suite',
    buyers: ['222233334444', '012345678901'],
    expires: '2027-01-31',
    duration: 'P24M',
    usage: { seats: '0.00000001' },
    contract: { quantities: { seat_pack: 50 } },
    instalments: [{ date: '2027-02-01', amount: '4000' }],
  });
});

describe("the console's loading", () => {
  const failing = (status, code) => ({ call: () => Promise.reject(new ApiError(status, code, code)) });

  it('gives no sum of a list that it could not read to the end', async () => {
    const endless = { call: async () => ({ items: [{}], cursor: 'more' }) };
    await expect(whole(endless, 'listRevenue', {}).queryFn()).rejects.toThrow(
      'more here than the console reads',
    );
  });

  it('does not take a failure for an empty answer', async () => {
    await expect(searchQuery(failing(403, 'forbidden'), 'acme').queryFn()).rejects.toThrow('forbidden');
    await expect(overviewQueries(failing(503, 'unavailable')).failedPublications.queryFn()).rejects.toThrow();
    expect(await overviewQueries(failing(404, 'route_not_found')).failedPublications.queryFn()).toEqual({
      items: [],
    });
  });
});
