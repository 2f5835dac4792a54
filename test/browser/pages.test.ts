import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { CHROMIUM, expectAccessible, openBrowser } from '../support/browser.ts';
import { openShop } from '../support/sandbox.ts';

describe.skipIf(!CHROMIUM)('in Chromium', () => {
  let shop: Awaited<ReturnType<typeof openShop>>;
  let browser: Awaited<ReturnType<typeof openBrowser>>;
  let data: string;
  beforeAll(async () => {
    // The Marketplace remembers the sample product, which the second configuration does not hold.
    data = mkdtempSync(join(tmpdir(), 'stallkeeper-browser-'));
    await (await openShop({ data, config: undefined })).stop();
    shop = await openShop({ data });
    browser = await openBrowser();
  });
  afterEach(async () => {
    await Promise.all(browser.context.pages().map((page) => page.close()));
    expect(browser.problems.splice(0)).toEqual([]);
  });
  afterAll(async () => {
    await browser?.close();
    await shop?.stop();
    rmSync(data, { recursive: true });
  });

  const heading = (page) => page.getByRole('heading', { level: 1 }).textContent();
  const button = (page, name) => page.getByRole('button', { name, exact: true });
  const purchase = () => shop.control('purchases', { product: 'form' });

  async function visit(path) {
    const page = await browser.context.newPage();
    await page.goto(shop.url + path);
    return page;
  }

  async function statusAfter(page, action) {
    const [response] = await Promise.all([page.waitForNavigation(), action()]);
    return response.status();
  }

  /** Posts a token as AWS Marketplace has the buyer's browser do. */
  async function arrive(token) {
    const page = await visit('/register');
    const status = await statusAfter(page, () =>
      page.evaluate((value) => {
        const form = Object.assign(document.createElement('form'), { method: 'post' });
        form.append(
          Object.assign(document.createElement('input'), { name: 'x-amzn-marketplace-token', value }),
        );
        document.body.appendChild(form).submit();
      }, token),
    );
    return { page, status };
  }

  async function finishForm(page, fields) {
    for (const [label, text] of Object.entries(fields)) await page.getByLabel(label).fill(text);
    return statusAfter(page, () => button(page, 'Finish registration').click());
  }

  it('the sandbox page leads from a purchase to the bill', async () => {
    const page = await visit('/');
    const press = async (name, outcome) => {
      await button(page, name).click();
      await page.getByRole('status').filter({ hasText: outcome }).waitFor();
    };
    const rowsOf = async (name) =>
      (await page.getByRole('region', { name }).locator('tbody tr').allInnerTexts()).map((row) =>
        row.split('\t'),
      );

    await page.getByRole('status').filter({ hasText: 'Start by buying the product.' }).waitFor();
    await page.getByText('Nobody has subscribed yet.').waitFor();
    await expectAccessible(page, 'sandbox-empty');
    await page.locator('#product').selectOption({ label: 'form' });
    await page.getByLabel("Buyer's AWS account").fill('222233334444');
    await press('Buy', 'Account 222233334444 bought form');

    const [tab] = await Promise.all([
      browser.context.waitForEvent('page'),
      button(page, 'Register in a new tab').click(),
    ]);
    const code = await tab.locator('[name=registration]').inputValue();
    await expectAccessible(tab, 'form');
    const contact = { Name: 'Test Buyer', Company: 'Example & Co', 'Work email': 'buyer@example.com' };
    expect(await finishForm(tab, contact)).toBe(200);
    expect(await heading(tab)).toBe('You are registered');
    await expectAccessible(tab, 'thanks');
    await tab.close();

    await page.getByText('Claim a registration code').click();
    await page.getByLabel('Code, or the address').fill(code);
    await press('Claim', 'now belongs to tenant-1');
    await page.getByLabel('Quantity').fill('-1');
    await press('Send usage', 'cannot be negative');
    await page.getByLabel('Quantity').fill('5000');
    await page.getByLabel('Tags').fill('team=search');
    await press('Send usage', 'Accepted 5000 requests');
    await press('2 hours', 'The clock moved on');

    const customer = page.getByRole('region', { name: 'Customers' }).getByRole('row', { name: 'tenant-1' });
    await customer.filter({ hasText: '~$5.00' }).waitFor();
    expect(await rowsOf('Table of records')).toEqual([
      ['2026-12-18 10:00', '222233334444', 'form', 'requests', '5', 'team=search: 5'],
    ]);
    expect((await rowsOf('Table of events')).map(([, type]) => type)).toContain('Subscription Activated');
    expect((await shop.get('/v1/subscriptions?customer=tenant-1')).items).toMatchObject([
      { contact: { name: 'Test Buyer', company: 'Example & Co', email: 'buyer@example.com' } },
    ]);
    await expectAccessible(page, 'sandbox');
    await customer.getByRole('link', { name: '~$5.00' }).click();
    await page.getByRole('row', { name: 'requests form 5,000 5,000' }).waitFor();
  });

  it('the landing page points to AWS Marketplace', async () => {
    const page = await visit('/register');
    expect(await heading(page)).toBe('Start in AWS Marketplace');
    expect(await page.getByRole('link').getAttribute('href')).toMatch(/^https:\/\/[\w.]*aws\.amazon\.com\//);
    await expectAccessible(page, 'landing');
  });

  it('the form marks its faults, keeps what was typed and can be sent again', async () => {
    const { page } = await arrive((await purchase()).token);
    const company = '"><b>Example</b>';
    expect(await finishForm(page, { Name: ' ', Company: company, 'Work email': 'buyer@example' })).toBe(422);
    expect(await page.locator('.fault').count()).toBe(2);
    expect(await page.getByLabel('Company').inputValue()).toBe(company);
    expect(await page.locator(':focus').getAttribute('name')).toBe('name');
    await expectAccessible(page, 'faults');
    expect(await finishForm(page, { Name: 'Test Buyer', 'Work email': 'buyer@example.com' })).toBe(200);
  });

  it('an outage gets its page, and a reload gets through once it is over', async () => {
    const { token } = await purchase();
    await shop.control('faults', { serverErrors: true });
    const { page, status } = await arrive(token).finally(() =>
      shop.control('faults', { serverErrors: false }),
    );
    expect([status, await heading(page)]).toEqual([503, 'Please try again in a minute']);
    await expectAccessible(page, 'outage');
    await page.reload();
    expect(await heading(page)).toBe('Set up your form account');
  });

  it.each([
    ['invalid', 400, 'We could not verify your purchase', async () => 'no-such-token'],
    [
      'foreign',
      403,
      'This product is not set up here',
      async () => (await shop.control('purchases', { product: 'examplecode0000000000acme' })).token,
    ],
    [
      'expired',
      400,
      'This link has expired',
      async () => {
        const { token } = await purchase();
        await shop.advance(241, { skipSchedules: true });
        return token;
      },
    ],
  ])('a token that is %s gets a %i page', async (name, expected, title, tokenOf) => {
    const { page, status } = await arrive(await tokenOf());
    expect([status, await heading(page)]).toEqual([expected, title]);
    await expectAccessible(page, name);
  });
});
