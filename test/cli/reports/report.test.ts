import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { expect, onTestFinished, test } from 'vitest';
import { CHROMIUM, expectAccessible, openBrowser } from '../../support/browser.ts';
import { cli, scratchFolder, serve } from '../support.ts';

const HOSTILE = '<img src=x onerror=alert(1)>"Café"';

function line(customer, dimension, billed, pending = 0, unbillable = 0) {
  const figures = {
    accepted: billed + pending + unbillable,
    billed,
    pending,
    covered: 0,
    unconfirmed: 0,
    unbillable,
  };
  const reason = { state: 'pending', reason: 'not_sealed', explanation: 'Its hour is still open.' };
  return {
    subscription: 's',
    product: 'acme',
    customer,
    accountId: '012345678901',
    dimension,
    ...Object.fromEntries(Object.entries(figures).map(([key, value]) => [key, String(value)])),
    reasons: pending ? [{ ...reason, quantity: String(pending) }] : [],
  };
}

const earned = (day, customer, currency, amount, more) => ({
  ...{ day, kind: 'usage', product: 'acme', dimension: 'requests', customer, quantity: '40', currency },
  ...{ amount, pending: currency && '0', credit: currency && '0', refunded: currency && '0', ...more },
});
const REVENUE = [
  earned('2026-11-30', 'tenant-1', 'USD', '900'),
  earned('2026-12-01', 'tenant-1', 'USD', '0.1'),
  earned('2026-12-01', 'tenant-2', 'USD', '999.9', { credit: '12.345' }),
  earned('2026-12-03', 'tenant-2', 'USD', '250', { pending: '3' }),
  earned('2026-12-03', 'tenant-1', 'USD', '12000', { kind: 'contract', dimension: null, quantity: null }),
  earned('2026-12-31', 'tenant-3', 'JPY', '500'),
  earned('2026-12-09', 'tenant-4', null, null),
];

async function report(items, ...flags) {
  const { url, requests } = await serve(({ path, query }) => [
    200,
    path === '/v1/revenue'
      ? { items: items.length > 0 ? REVENUE : [] }
      : query.has('cursor')
        ? { items: items.slice(1) }
        : { items: items.slice(0, 1), cursor: 'next' },
  ]);
  const args = ['report', '--month', '2026-12', '--out', scratchFolder(), '--url', url, '--json', ...flags];
  const { files } = (await cli(args)).json;
  return {
    query: requests[0].query,
    csv: readFileSync(files.csv, 'utf8'),
    html: readFileSync(files.html, 'utf8'),
  };
}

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

test.skipIf(!CHROMIUM)('the page is accessible, loads nothing and keeps text as text', async () => {
  const { context, problems, close } = await openBrowser();
  onTestFinished(close);
  const page = await context.newPage();
  const many = Array.from({ length: 300 }, (_, n) =>
    line(`tenant-${n}`, 'requests', n * n, n * 40, n % 97 ? 0 : 900),
  );
  const few = [line(HOSTILE, 'seats', 50, 25, 25), line('x'.repeat(120), 'seats', 20.5)];
  await page.setContent((await report([...many, ...few])).html);
  await expectAccessible(page, 'report');
  const seats = page.locator('#dimension-2');
  expect(await seats.locator('.totals dd').allTextContents()).toEqual(['120.5', '70.5', '25', '25']);
  expect(await seats.getByRole('rowheader').first().textContent()).toBe(HOSTILE);
  const bar = seats.getByRole('img', { name: `${HOSTILE}: 50 billed, 25 pending, 25 unbillable` });
  const widths = await bar
    .locator('rect')
    .evaluateAll((all) => all.map((rect) => rect.getAttribute('width')));
  expect(widths).toEqual(['50.00%', '25.00%', '25.00%']);
  expect(await page.locator('#dimension-1 tbody tr').count()).toBe(300);
  expect(await page.locator('img, script').count()).toBe(0);

  const dollars = page.locator('section', { hasText: 'Estimated revenue in USD' });
  expect((await dollars.locator('.totals dd').allTextContents()).slice(0, 3)).toEqual([
    '~1,250.00 USD',
    '~900.00 USD the month before',
    '~12,000.00 USD',
  ]);
  const days = await dollars
    .locator('.trend i')
    .evaluateAll((all) => all.map((it) => [it.title, it.style.height]));
  expect(days).toEqual([
    ['2026-12-01: ~1,000.00 USD', '100%'],
    ['2026-12-03: ~250.00 USD', '25%'],
  ]);
  expect(
    await page.locator('section', { hasText: 'Revenue that is unknown' }).locator('td').first().textContent(),
  ).toBe('unknown');
  await page.setViewportSize({ width: 360, height: 720 });
  const hidden = await page
    .locator('[open] .scroll')
    .evaluateAll((all) => all.map((it) => it.scrollWidth - it.clientWidth));
  expect(hidden).toEqual([0, 0, 0, 0]);

  await page.setContent((await report([])).html);
  expect(await page.locator('h2').allTextContents()).toEqual(['No usage']);
  expect(problems).toEqual([]);
});
