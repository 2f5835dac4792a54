import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import type { Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { type ServedConsole, serveConsole } from '../../cli/console/server.ts';
import { PRODUCT_ID } from '../../cli/demo/seller.ts';
import { collect } from '../../shared/base/collections.ts';
import { cli, fileWith } from '../cli/support.ts';
import { CHROMIUM, expectAccessible, openBrowser } from '../support/browser.ts';
import { describing } from '../support/publisher.ts';
import { consoleOn } from './console-page.ts';
import { HOSTILE, openSeller } from './seller.ts';

describe.skipIf(!CHROMIUM)('the console in Chromium', () => {
  let seller: Awaited<ReturnType<typeof openSeller>>;
  let served: ServedConsole;
  let browser: Awaited<ReturnType<typeof openBrowser>>;
  let page: Page;
  beforeAll(async () => {
    seller = await openSeller();
    served = await serveConsole({ url: seller.sandbox.url, port: 0 });
    browser = await openBrowser();
  });
  afterEach(async () => {
    await Promise.all(browser.context.pages().map((each) => each.close()));
    expect(browser.problems.splice(0)).toEqual([]);
  });
  afterAll(async () => {
    await browser?.close();
    await served?.close();
    await seller?.sandbox.stop();
    expect(seller.sandbox.denied).toEqual([]);
  });

  async function visit(address = '', { url } = served) {
    page = await browser.context.newPage();
    await page.goto(url + address);
  }
  const { card, accessible } = consoleOn(() => page);
  const link = (name, within = page) => within.getByRole('link', { name, exact: true });
  const dialog = () => page.getByRole('dialog');
  const press = (name, within = page) => within.getByRole('button', { name, exact: true }).click();
  const textOf = async (locator) => (await locator.innerText()).replace(/\s+/g, ' ').trim();
  const shows = (locator, text) => expect.poll(() => textOf(locator)).toMatch(text);

  async function confirm(verb, note, outcome) {
    await dialog().getByLabel('Note').fill(note);
    await press(verb, dialog());
    await shows(page.locator('.toast'), outcome);
  }
  async function download(name) {
    const [file] = await Promise.all([page.waitForEvent('download'), press(name)]);
    return { name: file.suggestedFilename(), text: readFileSync(await file.path(), 'utf8') };
  }
  async function billed(customer) {
    await seller.sandbox.advance(10);
    const { totals } = await seller.sandbox.bill();
    return totals.find(({ accountId }) => accountId === seller.bought[customer].accountId)?.quantity;
  }
  async function consoleBehind(gateway) {
    const other = await serveConsole({ url: seller.sandbox.url, port: 0, maxAttempts: 1, fetch: gateway });
    onTestFinished(other.close);
    return other;
  }

  describe('reading', () => {
    it('opens on revenue by currency, what needs a person and the customers', async () => {
      await visit();
      await shows(card('Estimated revenue in USD'), /December so far ~\$100\.40 .* November ~\$940\.00/);
      const tasks = await card('Needs a person').getByRole('listitem').allInnerTexts();
      expect(tasks.map((text) => text.replace(/\s+/g, ' '))).toEqual([
        expect.stringMatching(/^Held spiky 9,005,000 units of requests .* ~\$3,602\.00/),
        expect.stringMatching(/^Contract limit initech 95 of 100 request_pack used .* ~\$900\.00/),
        expect.stringMatching(/^Held busy .* ~\$800\.00/),
        expect.stringMatching(/^Refund due overpaid .* ~\$20\.00/),
        expect.stringMatching(/^Unconfirmed doubtful .* ~\$12\.00/),
      ]);
      await shows(card('Customers'), /8 in all.* globex globex Ltd 222233334444 Active ~\$100\.00 ~\$40\.00/);
      await accessible('console-overview');

      await link('EUR').click();
      // Its address holds the currency only once the page has followed the first link.
      await card('Estimated revenue in EUR').waitFor();
      await link('By day').click();
      await page.reload();
      await shows(card('Estimated revenue in EUR'), 'December so far ~€4.00');
    });

    it("opens a figure to its bill, a record's arithmetic and an event", async () => {
      await visit();
      await link('~$100.00', card('Customers')).click();
      await shows(card('What became of the usage'), /requests acme 250,500 250,000 ~\$100\.00 500 ~\$0\.20/);
      await accessible('console-bill');

      await link('9 Dec 2026, 10:00').click();
      await shows(
        card('How it adds up'),
        /\+ 250,500 used in the hour of 9 Dec 2026, 10:00 − 500 carried to .* = 250,000 which makes 250 billed units of 1,000 each 250 billed units × \$0\.40 = ~\$100\.00/,
      );
      await accessible('console-record');

      await link('globex-ads').click();
      await shows(card('Event'), /Usage 50,000 units of requests Tags team=ads/);
      await accessible('console-event');
      await page.goBack();
      await card('How it adds up').waitFor();
    });

    it("shows a customer's usage by tag, prices, contact, invoices, history and entitlements", async () => {
      await visit('#/customer?id=globex');
      await link('Billed, by team').click();
      await page.getByText('The figures of requests by day').click();
      await shows(card('Usage by day'), /Day team: search team: ads.* 9 Dec 2026 200,000 50,000/);
      await shows(card('Subscription to acme'), 'requests $0.40 for 1,000 units');
      await shows(card('Contact'), 'billing@example.com');
      await shows(card('Invoices'), /November 2026 .* \$40\.00/);
      await shows(card('History'), '2 Nov 2026, 09:00');
      await accessible('console-customer');

      await visit('#/customer?id=initech');
      await shows(card('Entitlements'), 'request_pack 95 of 100 5 left');
      await link('The month before').click();
      await shows(card('November 2026'), 'Contracts ~$900.00');
      await accessible('console-contract');
    });

    it('opens a day of the chart to the bills of that day', async () => {
      await visit();
      const plot = page.locator('.u-over');
      const ninthDay = async () => ({
        position: { x: ((await plot.boundingBox()).width * 8.6) / 31.2, y: 20 },
      });
      // The chart takes its size a moment after it appears.
      async function tipOfNinthDay() {
        await plot.hover(await ninthDay());
        return (await page.locator('.tip').allInnerTexts()).join().replace(/\s+/g, ' ');
      }
      await expect.poll(tipOfNinthDay).toBe('Up to day 9 December ~$100.40 November ~$940.00');
      await plot.click(await ninthDay());
      await shows(page.getByRole('main'), /^December 2026 Bills for 9 Dec 2026 .* Total ~€4\.00 ~\$100\.40/);
      await accessible('console-bills');
    });

    it('finds a customer, an account and an agreement from the keyboard, and says when it finds nothing', async () => {
      await visit();
      await card('Customers').waitFor();
      async function search(text) {
        await page.keyboard.press('/');
        await page.keyboard.type(text);
        await page.keyboard.press('Enter');
        await shows(page.locator('main:focus'), `For ${text}`);
      }
      for (const text of ['globex', '2222-3333-4444', seller.bought.globex.agreementId]) {
        await search(text);
        await shows(card('Customers'), 'globex globex Ltd 222233334444');
      }
      await page.keyboard.press('Tab');
      await page.keyboard.press('Enter');
      await card('Contact').waitFor();
      await search('nobody');
      await card('Nothing has this id').waitFor();
      await search('GLOB');
      await shows(card('Similar names'), /account globex globex Ltd 222233334444$/);
      await accessible('console-nothing-found');
    });

    it('loads a long list a page at a time, and marks a file of a part of it', async () => {
      const smallPages = (url, init) => fetch(url.href.replace('limit=50', 'limit=5'), init);
      await visit('#/customers', await consoleBehind(smallPages));
      const part = await download('CSV of the subscriptions so far');
      expect([part.name, parse(part.text, { bom: true, columns: true }).length]).toEqual([
        'subscriptions-partial.csv',
        5,
      ]);
      await press('Load more');
      const all = await download('CSV of the subscriptions');
      expect(
        new Set(parse(all.text, { bom: true, columns: true }).map(({ customer }) => customer)).size,
      ).toBe(8);
    });

    it("keeps users' text as text, on the page and in its CSV file", async () => {
      await visit('#/customers');
      await shows(
        card('Subscriptions'),
        / busy .* doubtful .* globex .* initech .* overpaid .* spiky .* umbrella /,
      );
      await accessible('console-customers');
      const { name, text } = await download('CSV of the subscriptions');
      expect(name).toBe('subscriptions.csv');
      expect(parse(text, { bom: true, columns: true })).toContainEqual(
        expect.objectContaining({ customer: `'${HOSTILE}`, company: `'${HOSTILE} Ltd` }),
      );
      await link(HOSTILE).click();
      await shows(card('December 2026'), 'Total ~$0.40');
      expect(await page.getByRole('heading', { level: 1 }).textContent()).toBe(HOSTILE);
      expect(await page.locator('img').count()).toBe(0);
    });
  });

  describe('acting', () => {
    it('names the grant that is missing, and keeps the note', async () => {
      const readOnly = (url, init) =>
        init.method === 'GET'
          ? fetch(url, init)
          : Promise.resolve(Response.json({ message: 'Forbidden' }, { status: 403 }));
      await visit('#/customer?id=globex', await consoleBehind(readOnly));
      await press('Pause billing');
      await dialog().getByLabel('Note').fill('They dispute it.');
      await press('Pause billing', dialog());
      await shows(dialog().getByRole('alert'), /grantHold.*POST \/v1\/holds/);
      expect(await dialog().getByLabel('Note').inputValue()).toBe('They dispute it.');
      await accessible('console-forbidden');
    });

    it('releases a hold, after its effect and a note', async () => {
      await visit();
      await press('Release the held usage of busy');
      await shows(card('Effect'), /2,000,000 units of requests Worth ~\$800\.00/);
      await press('Release and bill', dialog());
      await shows(dialog(), 'Write a note first.');
      await accessible('console-release');
      await page.keyboard.press('Escape');
      await page.locator('dialog').waitFor({ state: 'detached' });
      expect(await textOf(page.locator(':focus'))).toBe('Release the held usage of busy');
      expect(await billed('busy')).toBeUndefined();

      await page.keyboard.press('Enter');
      await shows(card('Effect'), '~$800.00');
      const late = {
        id: 'busy-2',
        customer: 'busy',
        dimension: 'requests',
        quantity: 500_000,
        timestamp: '2026-12-09T10:40:00Z',
      };
      await seller.client.usage.send([late]);
      await seller.sandbox.advance(6);
      await dialog().getByLabel('Note').fill('They confirmed it.');
      await press('Release and bill', dialog());
      await shows(dialog(), /~\$1,000\.00.*have changed meanwhile, so nothing was done/);
      expect(await billed('busy')).toBeUndefined();

      await confirm('Release and bill', 'They confirmed it.', 'The hold is released.');
      expect(await billed('busy')).toBe('2500');
    });

    it('voids the wrong event of a held hour, so that the rest is billed', async () => {
      await visit('#/customer?id=spiky');
      await press('Void the held usage of spiky');
      await shows(card('Effect'), /2 events Units 9,005,000 of requests No longer owed ~\$3,602\.00/);
      await accessible('console-void');
      await dialog().getByRole('button', { name: 'spiky-wrong' }).click();
      await shows(card('Effect'), /1 event Units 9,000,000 of requests No longer owed ~\$3,600\.00/);
      await confirm('Void', 'A timestamp was sent.', 'Voided 1 event.');
      expect(await billed('spiky')).toBe('5');
      expect((await seller.client.usage.event('spiky-wrong')).voided.note).toBe('A timestamp was sent.');
    });

    it('shows the effect of each range that is typed, and voids no event that it did not show', async () => {
      const late = {
        id: 'umbrella-2',
        customer: 'umbrella',
        dimension: 'requests',
        quantity: 1,
        timestamp: '2026-12-09T10:45:00Z',
      };
      async function eventComesFirst(url, init) {
        if (url.pathname === '/v1/usage/void' && !JSON.parse(init.body).dryRun)
          await seller.client.usage.send([late]);
        return fetch(url, init);
      }
      await visit('#/bill?customer=umbrella&period=2026-12-09', await consoleBehind(eventComesFirst));
      await press('Void usage');
      await dialog().getByLabel('Until').fill('2026-12-09T10:00');
      await shows(dialog(), 'There is nothing to void.');
      expect(await dialog().getByRole('button', { name: 'Void' }).isDisabled()).toBe(true);
      await dialog().getByLabel('Until').fill('2026-12-09T11:00');
      await shows(card('Effect'), 'No longer owed ~€4.00');
      await accessible('console-void-range');
      await confirm('Void', 'Our own test.', 'Voided 1 event.');
      expect((await seller.client.usage.event('umbrella-1')).status).toBe('voided');
      expect((await seller.client.usage.event('umbrella-2')).voided).toBeNull();
    });

    it('pauses and resumes a customer, and all of them', async () => {
      const pauses = async () => (await collect(seller.client.holds.list())).filter(({ paused }) => paused);
      await visit('#/customer?id=globex');
      await press('Pause billing');
      await shows(
        card('Effect'),
        /500 units of requests Billed yesterday ~\$100\.00 250,000 units of requests/,
      );
      await confirm('Pause billing', 'They dispute it.', 'Billing is paused for globex.');
      expect(await pauses()).toMatchObject([{ customer: 'globex', paused: { note: 'They dispute it.' } }]);
      await shows(card('History'), 'Billing was paused.');
      await page.getByRole('button', { name: 'Pause billing' }).waitFor({ state: 'detached' });
      await press('Resume billing for globex');
      await confirm('Resume billing', 'Settled.', 'Billing goes on for globex.');

      await link('Overview').click();
      await press('Pause all billing');
      await confirm('Pause billing', 'A bad deploy.', 'Billing is paused for all customers.');
      expect(await pauses()).toMatchObject([{ customer: null }]);
      await press('Resume billing for all customers');
      await confirm('Resume billing', 'Rolled back.', 'Billing goes on for all customers.');
      expect(await pauses()).toEqual([]);
    });

    it('resolves an unconfirmed record', async () => {
      await visit();
      await press('Resolve the unconfirmed record of doubtful');
      await shows(card('Effect'), /30,000 units of requests Worth ~\$12\.00/);
      await dialog().getByLabel('Mark as billed').check();
      await accessible('console-resolve');
      await confirm('Resolve', 'CloudTrail has it.', 'is now billed');
      await shows(card('Customers'), /doubtful Ltd \d+ Active ~\$12\.00/);
      expect(await billed('doubtful')).toBe('30');
    });

    it('reassigns a subscription, and follows it to its new customer', async () => {
      await visit(`#/customer?${new URLSearchParams({ id: HOSTILE })}`);
      await press('Reassign the acme subscription');
      await shows(card('Effect'), '~$0.40 1,000 units of requests');
      const lookUps = [];
      page.on(
        'request',
        (request) => request.url().includes('/subscriptions?customer=d') && lookUps.push(request),
      );
      await dialog().getByLabel('New customer').pressSequentially('doubtful');
      await shows(dialog(), 'This customer exists.');
      expect(lookUps.length).toBeGreaterThan(0);
      expect(lookUps.length).toBeLessThan('doubtful'.length);
      await dialog().getByLabel('New customer').fill('tamed');
      await shows(dialog(), 'No customer has this id yet.');
      await accessible('console-reassign');
      await confirm('Reassign', 'A wrong claim.', 'now belongs to tamed');
      await shows(card('History'), 'A wrong claim.');
      expect(await collect(seller.client.subscriptions.list({ customer: 'tamed' }))).toHaveLength(1);
    });

    it('refunds a credit once, though the first answer is lost', async () => {
      let posts = 0;
      async function losesAnAnswer(url, init) {
        const answer = await fetch(url, init);
        return init.method === 'POST' && ++posts === 1 ? new Response('', { status: 504 }) : answer;
      }
      await visit('', await consoleBehind(losesAnAnswer));
      await press('Refund overpaid');
      await shows(
        card('Effect'),
        'The buyer gets back $20.00 Still refundable $0.00 Their credit ~$20.00 50,000 units',
      );
      await dialog().getByLabel('Amount').fill('20.01');
      await shows(dialog(), 'more than this invoice has left');
      await dialog().getByLabel('Amount').fill('7.50');
      await accessible('console-refund');
      await dialog().getByLabel('Note').fill('Test traffic.');
      await press('Refund', dialog());
      await shows(dialog().getByRole('alert'), 'status 504');
      await shows(dialog(), 'It may have gone through.');
      expect(await dialog().getByLabel('Amount').isDisabled()).toBe(true);
      await press('Refund', dialog());
      await shows(page.locator('.toast'), 'A refund of $7.50 to overpaid is queued.');
      await seller.sandbox.advance(10);
      expect((await seller.sandbox.control('refunds')).items.map(({ amount }) => Number(amount))).toEqual([
        7.5,
      ]);
    });

    it('plans a private offer, and gives a file that the CLI publishes', async () => {
      await visit('#/publishing');
      await shows(card('Private offers'), 'no private offers yet');
      await link('New private offer').click();
      await page.getByLabel('Name', { exact: true }).fill('Globex 2027');
      await page.getByLabel('Buyers').fill('2222');
      await page.getByLabel('Discount').fill('20');
      await press('Show the plan');
      await shows(card('Plan'), '12 digits');
      expect(await card('File').count()).toBe(0);

      await page.getByLabel('Buyers').fill('222233334444');
      await press('Add a contract item');
      await page.getByLabel('Entitlement').fill('request_pack');
      await page.getByLabel('Quantity').fill('1000');
      await page.getByLabel('Unit price').fill('90');
      await press('Show the plan');
      await shows(
        card('Plan'),
        /Expires 9 Jan 2027 Term 12 months from acceptance .*20% off.*90,000\.00 USD/,
      );
      await accessible('console-offer');
      const { name, text } = await download('Download the file');
      expect(name).toBe('globex-2027.yaml');

      const applied = await cli(['apply', fileWith(name, text), '--yes', '--url', seller.sandbox.url]);
      expect(applied.code, applied.stderr).toBe(0);
      await seller.sandbox.advance(5);
      await visit('#/publishing');
      await shows(
        card('Private offers'),
        /Globex 2027 .* Open \$90,000\.00 The buyer to accept, by 9 Jan 2027/,
      );
      await shows(card('Publications'), /Private offer .* Succeeded/);
      await shows(card('Listings'), PRODUCT_ID);
      await accessible('console-publishing');
    });

    it('says what a listing and an unfinished publication wait for', async () => {
      const { sandbox, client } = seller;
      const listing = () => card('Listings').getByRole('row', { name: PRODUCT_ID });
      const publication = (id) =>
        card('Publications')
          .getByRole('row')
          .filter({ has: page.getByRole('rowheader', { name: id }) });
      await visit('#/publishing');
      await shows(listing(), /Limited .* You to ask AWS to make it public\./);

      const lock = await sandbox.control('catalog/portal/change-sets', { entity: PRODUCT_ID, seconds: 120 });
      for (const id of ['first-edit', 'second-edit'])
        await client.publications.publish({ id, document: describing(id, PRODUCT_ID) });
      await sandbox.advance(1);
      await page.reload();
      const locked = `Change set ${lock.id}.*, which locks ${PRODUCT_ID}\\.`;
      await shows(publication('first-edit'), new RegExp(`Queued Waits for: ${locked}`));
      await shows(
        publication('second-edit'),
        'Queued Waits for: Publication first-edit, which changes the same entity.',
      );
      await shows(listing(), new RegExp(`${locked}$`));
      await accessible('console-publishing-waits');

      await sandbox.advance(10);
      await page.reload();
      await shows(publication('second-edit'), 'Succeeded Done:');
      await shows(listing(), 'You to ask AWS to make it public.');
    });

    it('lists a failed publication until a later one of its entity succeeds', async () => {
      const { sandbox, client } = seller;
      async function publish(id) {
        await client.publications.publish({ id, document: describing(id, PRODUCT_ID) });
        await sandbox.advance(1);
      }
      await sandbox.control('catalog/failures', {
        code: 'CLIENT_ERROR',
        errorCode: 'INVALID_INPUT',
        message: 'The text is too short.',
      });
      await publish('too-short');
      await visit();
      await shows(card('Needs a person'), /Not published too-short Change set, .* The text is too short\./);

      await publish('long-enough');
      await page.evaluate(() => dispatchEvent(new Event('stallkeeper:changed')));
      await page.getByText('Not published').waitFor({ state: 'detached' });
      await shows(card('Needs a person'), 'Contract limit');
      expect(await page.getByRole('alert').count()).toBe(0);
    });

    it('resolves a refund to which no clear answer came', async () => {
      const { sandbox, client } = seller;
      const [{ id: subscription }] = await collect(client.subscriptions.list({ customer: 'globex' }));
      const [invoice] = (await client.refunds.invoices(subscription)).items;
      await client.refunds.create({
        id: 'goodwill',
        subscription,
        invoiceId: invoice.id,
        amount: 3,
        reason: 'OTHER',
        note: 'An outage.',
      });
      await sandbox.setFaults({ serverErrors: true });
      await sandbox.advance(5);
      await sandbox.advance(8 * 60, { skipSchedules: true });
      await sandbox.advance(5);
      await sandbox.setFaults({ serverErrors: false });

      await visit();
      await press('Resolve the refund goodwill');
      await shows(card('Effect'), 'Amount $3.00 To globex, account 222233334444');
      await dialog().getByLabel('Mark as failed').check();
      await confirm('Resolve', 'The portal does not list it.', 'is now failed');
    });

    it("shows a resale's money as unknown, and fits the longest name on a phone", async () => {
      const customer = 'r'.repeat(256);
      await seller.sandbox.subscribe(customer, { product: 'acme', resale: true });
      await seller.sandbox.advance(25);
      await seller.client.usage.send([{ id: 'resold-1', customer, dimension: 'requests', quantity: 4000 }]);
      await visit(`#/customer?id=${customer}`);
      await shows(card('December 2026'), 'Not billed yet Unknown');
      await shows(card('Subscription to acme'), 'Prices Unknown. A reseller made the sale.');
      await accessible('console-resale');
      await link('Open the bill').click();
      await card('Records').waitFor();
      await accessible('console-resale-bill');
      await link('Overview').click();
      await shows(card('Estimated revenue in USD'), 'leave out 1 subscription whose prices are unknown');
      await accessible('console-resale-overview');
    });
  });

  describe('when something is wrong', () => {
    it('shows that it is loading, then the failure, and tries again', async () => {
      const outage = Promise.withResolvers();
      let isDown = true;
      const gateway = (url, init) =>
        isDown && url.pathname === '/v1/overview' ? outage.promise : fetch(url, init);
      await visit('', await consoleBehind(gateway));
      await shows(page.getByRole('main'), /Overview .* Loading…/);
      await expectAccessible(page, 'console-loading');
      outage.resolve(new Response('', { status: 503 }));
      await shows(page.getByRole('alert'), 'failed with status 503');
      await accessible('console-failed');
      isDown = false;
      await press('Try again');
      await link('globex', card('Customers')).waitFor();
    });

    it('says so when publishing is off, and when an address names nothing', async () => {
      const gateway = (url, init) =>
        /publications|catalog/.test(url.pathname)
          ? Promise.resolve(new Response('{}', { status: 404 }))
          : fetch(url, init);
      const other = await consoleBehind(gateway);
      for (const [address, text] of [
        ['#/publishing', 'Publishing is off in this deployment.'],
        ['#/customer?id=nobody', 'No subscription belongs to this customer.'],
        ['#/bill?customer=nobody', 'There is no such customer'],
        ['#/record?id=nothing', 'There is no record "nothing".'],
        ['#/bill?period=2026-13', 'There is no such page'],
      ]) {
        await visit(address, other);
        await shows(page.getByRole('main'), text);
      }
    });

    it("follows a bookmark of an earlier run only in a browser that has had this run's link", async () => {
      const earlier = await serveConsole({ url: seller.sandbox.url, port: 0 });
      await earlier.close();
      const later = await serveConsole({ url: seller.sandbox.url, port: Number(new URL(earlier.url).port) });
      onTestFinished(later.close);
      await visit('#/customer?id=globex', earlier);
      await shows(page.getByRole('main'), "Open the console's own link");
      await expectAccessible(page, 'console-locked');

      await visit('', { url: later.singleUseUrl });
      await card('Customers').waitFor();
      await visit('#/customer?id=globex', earlier);
      await card('Contact').waitFor();
      expect(page.url()).toBe(`${later.url}#/customer?id=globex`);
    });
  });
});
