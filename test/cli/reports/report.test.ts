import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { selling, settle } from '../../billing/support.ts';
import { cli } from '../support.ts';
import { line, report } from './support.ts';

test("a customer's subscriptions add up exactly, and products and dimensions stay apart", async () => {
  const { csv, query } = await report([
    line('Café', 'gb', 0.1),
    line('Café', 'gb', 0.2, 1),
    line('Café', 'seats', 5),
    { ...line('Café', 'gb', 7), product: 'other' },
  ]);
  expect([query.get('from'), query.get('to')]).toEqual(['2026-12-01T00:00:00Z', '2027-01-01T00:00:00Z']);
  expect(csv.split('\r\n')).toEqual([
    '\uFEFFmonth,customer,account_id,product,dimension,accepted,billed,pending,covered,unconfirmed,unbillable,reasons',
    "2026-12,Café,'012345678901,acme,gb,1.3,0.3,1,0,0,0,1 pending (not_sealed)",
    "2026-12,Café,'012345678901,acme,seats,5,5,0,0,0,0,",
    "2026-12,Café,'012345678901,other,gb,7,7,0,0,0,0,",
    '',
  ]);
});

test('no name becomes a formula or a number in a spreadsheet', async () => {
  const names = ['=1+1', '+1', '-1', '@A1', '007', '1e5', '3/4'];
  const { csv } = await report([...names, 'a;=1', 'a "b"\nc'].map((name) => line(name, 'gb', 1)));
  const written = parse(csv, { bom: true, columns: true }).map(({ customer }) => customer);
  expect(written.sort()).toEqual([...names.map((name) => `'${name}`), "a;'=1", 'a "b"\nc'].sort());
});

test('--decimal comma writes for spreadsheets that expect it', async () => {
  expect((await report([line('a', 'gb', 1.234)], '--decimal', 'comma')).csv).toContain(';gb;1,234;1,234;0;');
});

test('a month that does not exist is a wrong call', async () => {
  expect(await cli(['report', '--month', '2026-13'])).toMatchObject({ code: 2 });
});

test('says what was a trial, what was unpriced and what is a credit', async () => {
  const order = { freeTrial: true, pricedDimensions: ['gb'] };
  const { backend, use, aws, agreement } = await selling({ gb: {}, extra: {} }, order);
  await use(500);
  await settle(backend);
  aws.convert(agreement, {});
  await settle(backend);
  await use(300, { dimension: 'extra' });
  await use(7, { id: 'wrong' });
  await settle(backend);
  await backend.void({ events: [{ id: 'wrong' }] });

  const { csv, html } = await report(await backend.summary());
  expect(csv).toMatch(/300 unbillable \(unpriced\).*500 covered \(free_trial\)/s);
  expect(html.replace(/<[^>]+>/g, ' ')).toMatch(/\b7 +credit/i);
});
