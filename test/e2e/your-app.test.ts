/** The app in examples/app against a sandbox, which has a few more receivers than the example configures. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { Webhook } from 'standardwebhooks';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { parse } from 'yaml';
import { StallkeeperClient } from '../../shared/sdk/client/index.ts';
import { cli } from '../cli/support.ts';
import { ROOT, read } from '../docs/blocks.ts';
import { openReceiver } from '../notifications/support.ts';
import { openShop } from '../support/sandbox.ts';

const PATIENTLY = { timeout: 60_000 };
const folder = mkdtempSync(join(tmpdir(), 'stallkeeper-app-'));
const app = { url: '', output: '', process: undefined };
let [shop, steady, moody] = [];

beforeAll(async () => {
  const vacant = await openReceiver();
  [steady, moody, app.url] = [await openReceiver(), await openReceiver(), vacant.url];
  const config = parse(
    read('examples/app/stallkeeper.config.yaml').replaceAll('http://127.0.0.1:3000', app.url),
  );
  config.products.push({ name: 'form', productCode: 'code-form' });
  config.notifications.slack = { secret: 'shop/slack' };
  config.notifications.webhooks.push(
    { url: steady.url },
    { url: moody.url, events: ['Subscription Activated'] },
  );
  // Stopped, so that no schedule fires unasked, but near the real time, with which the app stamps its usage.
  shop = await openShop({ config, now: new Date().toISOString() });
  // On a busy machine, a cold start can outlast the 5 seconds for which the app waits.
  await Promise.all([1, 2].map(() => shop.get('/v1/access?customer=nobody')));

  const outfile = join(folder, 'server.mjs');
  await build({
    entryPoints: [join(ROOT, 'examples/app/server.mjs')],
    outfile,
    alias: { 'stallkeeper/client': join(ROOT, 'shared/sdk/client/index.ts') },
    external: ['@aws-sdk/*', '@smithy/*'],
    bundle: true,
    format: 'esm',
    platform: 'node',
  });
  const { webhookSecret } = await shop.get('/sandbox/health');
  const env = { STALLKEEPER_URL: shop.url, WEBHOOK_SECRET: webhookSecret, PORT: new URL(app.url).port };
  await vacant.close();
  app.process = spawn(process.execPath, [outfile], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  app.process.stdout.on('data', (chunk) => {
    app.output += chunk;
  });
  await vi.waitFor(() => expect(app.output).toContain('Listening'), PATIENTLY);
});

afterAll(async () => {
  if (app.process?.kill()) await once(app.process, 'exit');
  await Promise.all([steady.close(), moody.close(), shop.stop()]);
  rmSync(folder, { recursive: true });
});

async function callApp(address, init) {
  const response = await fetch(new URL(address, app.url), { method: 'POST', ...init });
  return { status: response.status, ...(await response.json()) };
}
const told = async (to) => (await shop.get('/sandbox/messages')).items.filter((message) => message.to === to);

it('the example signs a buyer up, bills what exceeds their pack, and shuts them out when they cancel', async () => {
  const { token, agreementId } = await shop.control('purchases', {
    product: 'acme',
    entitlements: { report_pack: 2 },
  });
  const address = (await shop.register(token)).headers.get('location');
  expect(await (await fetch(address)).text()).toContain('Create my account');
  const { customer, apiKey } = await callApp(address);
  expect(await callApp(address)).toMatchObject({ status: 201, customer });
  expect(await callApp('/signup?registration=wrong')).toMatchObject({ status: 400 });

  const report = () =>
    callApp('/reports', { headers: { authorization: `Bearer ${apiKey}` }, body: 'three short words' });
  expect(await report()).toEqual({ status: 200, words: 3, prepaid: '2' });
  await Promise.all([report(), report(), report(), report()]);
  await vi.waitFor(
    async () => expect((await shop.get('/v1/usage/summary')).items[0].accepted).toBe('5'),
    PATIENTLY,
  );
  // Past the real time, which may have reached the next hour, whose usage does not count yet.
  await shop.advance(5, { skipSchedules: true });
  expect((await shop.get(`/v1/access?customer=${customer}`)).entitlements).toMatchObject([
    { used: '2', remaining: '0' },
  ]);
  expect((await cli(['access', customer, '--url', shop.url])).stdout).toMatch(
    /Allowed: +yes.*report_pack +2 +2 +0/s,
  );
  expect(await callApp('/reports')).toMatchObject({ status: 401 });
  expect(await callApp('/webhooks', { body: '{}' })).toMatchObject({ status: 401 });

  await shop.control(`purchases/${agreementId}/cancel`);
  await vi.waitFor(
    () => expect(app.output).toContain(`Subscription Ending: ${customer} is now ending`),
    PATIENTLY,
  );
  expect(await report()).toMatchObject({ status: 402, reason: 'ending' });
  await shop.advance(30, { skipSchedules: true });
  await shop.advance(10);
  // The total, since the reports can fall into two hours.
  expect((await shop.get('/sandbox/bill')).totals).toMatchObject([{ dimension: 'reports', quantity: '3' }]);
  expect((await told('sales@example.com')).map(({ subject }) => subject)).toEqual([
    'New sale: acme',
    'New sign-up: acme',
    'Cancellation: acme',
  ]);
});

it('the built-in form is branded, and tells Slack and email who is waiting', async () => {
  const { body } = await shop.register((await shop.control('purchases', { product: 'form' })).token);
  expect(body).toContain('<header>Acme Reports</header>');
  const [, registration] = /name="registration" value="([^"]+)"/.exec(body);
  expect((await shop.get('/v1/health')).notifications).toEqual({
    webhooks: 3,
    slack: true,
    emails: 1,
    emailsConfirmed: 1,
    salesHeard: true,
    unheardForms: [],
  });
  await shop.advance(0);
  const contact = { name: 'Test Buyer', company: '<!channel> & Co', email: 'buyer@example.com' };
  const thanks = await shop.request('/register', {
    method: 'POST',
    body: new URLSearchParams({ registration, ...contact }),
  });
  expect(thanks.body).toContain('We are passing your details to Acme Reports');
  await shop.advance(0);
  expect((await told('slack')).at(-1).text).toMatch(/^A buyer is waiting.*&lt;!channel&gt; &amp; Co/s);
  expect((await told('sales@example.com')).at(-1).text).toContain('buyer@example.com');
});

it('every event is signed as Standard Webhooks describes, by the real clock', async () => {
  const verifier = new Webhook(shop.webhookSecret);
  const received = steady.requests.map(({ body, headers }) => [
    headers['webhook-id'],
    verifier.verify(body, headers),
  ]);
  const sent = (await shop.get('/sandbox/events')).items.map((event) => [event.detail.id, event]);
  expect(sent.length).toBeGreaterThan(5);
  expect(Object.fromEntries(received)).toEqual(Object.fromEntries(sent));
});

it('a slow receiver delays no other, is tried for a day, and gets its dead letter by a redrive', async () => {
  const { promise: answered, resolve: answer } = Promise.withResolvers();
  [steady.requests, moody.requests, moody.answer] = [[], [], () => answered];
  const purchase = shop.control('purchases', { product: 'form' });
  await vi.waitFor(
    () => expect([steady, moody].map(({ requests }) => requests.length)).toEqual([1, 1]),
    PATIENTLY,
  );
  answer(500);
  await purchase;

  const { operations } = new StallkeeperClient({ url: shop.url });
  const dead = async () =>
    (await operations.health()).deadLetters.find(({ queue }) => queue === 'notifications').count;
  await shop.advance(1, { skipSchedules: true });
  expect(moody.requests).toHaveLength(2);
  await shop.advance(24 * 60 - 1, { skipSchedules: true });
  expect(await dead()).toBe(0);
  await shop.advance(10, { skipSchedules: true });
  expect([await dead(), moody.requests.length]).toEqual([1, 31]);

  const others = steady.requests.length;
  moody.answer = () => 204;
  expect((await operations.redrive({ queue: 'notifications' })).messages).toMatchObject([
    { outcome: 'replayed' },
  ]);
  await shop.advance(0);
  expect([await dead(), moody.requests.length, steady.requests.length]).toEqual([0, 32, others]);
  expect(new Set(moody.requests.map(({ body }) => body)).size).toBe(1);
});
