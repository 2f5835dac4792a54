import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test } from 'vitest';
import { CHROMIUM, openBrowser } from '../support/browser.ts';
import { consoleOn } from './console-page.ts';

const MAIN = join(import.meta.dirname, '../../cli/main.ts');

// The demo plays the month of the latest 18th, so nothing here may name a month or depend on its length.
test.skipIf(!CHROMIUM)(
  'stallkeeper demo --console opens a dozen customers, with something in each state',
  async () => {
    const demo = spawn(process.execPath, [MAIN, 'demo', '--console', '--port', '0', '--no-open', '--json']);
    const exited = once(demo, 'exit');
    onTestFinished(() => void demo.kill());
    let notes = '';
    demo.stderr.on('data', (chunk) => {
      notes += chunk;
    });
    let output = '';
    for await (const line of createInterface(demo.stdout)) {
      output += line;
      if (output.startsWith('{"url"')) break;
    }
    expect(output, notes).toMatch(/^\{"url"/);
    const { url } = JSON.parse(output);

    const { context, problems, close } = await openBrowser();
    onTestFinished(close);
    const page = await context.newPage();
    const { card, accessible } = consoleOn(() => page);
    const textsOf = async (rows) =>
      (await rows.allInnerTexts()).map((text) => text.replace(/\s+/g, ' ').trim());

    await page.goto(url);
    const tasks = card('Needs a person').getByRole('listitem');
    const rows = [
      /^Held vandelay .* Void .* Release/,
      /^Paused oscorp .* Resume/,
      /^Unconfirmed cyberdyne 240,000 units of requests .* Resolve/,
      /^Unbillable tyrell 2,400 units of scanned_gb .* Resolve the unbillable record of tyrell$/,
      /^Refund due aperture 460,000 units of requests .* Refund aperture$/,
      /^Contract ends hooli .* until 28 \w+ \d{4} .* ~\$900\.00 contract value Make an offer to hooli$/,
      /^Contract limit \S+ [\d,]+ of [\d,]+ request_pack used/,
      /^Dead letters The usage queue 1 message .* stallkeeper redrive usage --dry-run/,
      /^Not published listing-new-logo Listing, 17 \w+ \d{4} The logo could not be read\./,
    ];
    await expect
      .poll(() => textsOf(tasks))
      .toEqual(expect.arrayContaining(rows.map((row) => expect.stringMatching(row))));
    expect(await card('Customers').locator('tbody tr').count()).toBe(12);
    await accessible('demo-overview');

    await tasks.getByRole('link', { name: 'listing-new-logo' }).click();
    const failure = card('Publications').getByRole('row', { name: 'listing-new-logo' });
    await expect
      .poll(() => textsOf(failure))
      .toEqual([expect.stringMatching(/Failed .*The logo could not be read\./)]);

    await page.goto(`${url}#/customer?id=initech`);
    await card('History').getByText('A payment of $350.00 is to come, and 9 more for $3,150.00').waitFor();
    await accessible('demo-customer');
    expect(problems).toEqual([]);

    demo.kill('SIGINT');
    expect(await exited).toEqual([0, null]);
  },
);
