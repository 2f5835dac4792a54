import { expect, onTestFinished, test } from 'vitest';
import { line, report } from '../cli/reports/support.ts';
import { CHROMIUM, expectAccessible, openBrowser } from '../support/browser.ts';

const HOSTILE = '<img src=x onerror=alert(1)>"Café"';

test.skipIf(!CHROMIUM)('the page is accessible, loads nothing and keeps text as text', async () => {
  const { context, problems, close } = await openBrowser();
  onTestFinished(close);
  const page = await context.newPage();
  const many = Array.from({ length: 300 }, (_, n) =>
    line(`tenant-${n}`, 'requests', n * n, n * 40, n % 97 ? 0 : 900),
  );
  const few = [line(HOSTILE, 'seats', 50, 25, 25), line('x'.repeat(120), 'seats', 20.5)];
  const spike = line('spike', 'requests', 0, 1_796_120_000_000);
  await page.setContent((await report([...many.slice(1), spike, ...few])).html);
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
  const lineHeights = await page
    .locator('.chart .number')
    .evaluateAll((all) => all.map((it) => it.offsetHeight));
  expect(new Set(lineHeights).size, 'A figure is broken over lines.').toBe(1);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);

  await page.setContent((await report([])).html);
  expect(await page.locator('h2').allTextContents()).toEqual(['No usage']);
  expect(problems).toEqual([]);
});
