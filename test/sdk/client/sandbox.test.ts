import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, describe, expect, it } from 'vitest';
import { collect } from '../../../shared/base/collections.ts';
import { hourOf } from '../../../shared/base/time.ts';
import { queueRecorder, StallkeeperClient } from '../../../shared/sdk/client/index.ts';
import { cli, fileWith } from '../../cli/support.ts';
import { openShop } from '../../support/sandbox.ts';
import { listen, lossyProxy, runScript, thrown, use } from './support.ts';

const ROOT = join(import.meta.dirname, '..', '..', '..');
const shop = await openShop({ now: undefined });
const { awsEndpoint, usageQueueUrl: queueUrl } = await shop.get('/sandbox/health');
const client = new StallkeeperClient({ url: shop.url });
afterAll(() => shop.stop());

const lossyClient = async () =>
  new StallkeeperClient({ url: await lossyProxy(shop.url), sleep: async () => {} });
const accepted = async (customer) =>
  (await collect(client.usage.summary({ customer }))).map((line) => line.accepted);
async function arrival(product = 'acme') {
  const { token } = await shop.control('purchases', { product });
  return new URL((await shop.register(token)).headers.get('location'));
}

describe('the examples', () => {
  const example = (name) => JSON.stringify(join(ROOT, 'examples', 'client', name));

  it('are the code on the page, and have the right types', async () => {
    const files = readdirSync(join(ROOT, 'examples/client')).map((name) =>
      join(ROOT, 'examples/client', name),
    );
    const blocks = [
      ...readFileSync(join(ROOT, 'docs/reference/client.md'), 'utf8').matchAll(/^```ts\n(.*?)^```/gms),
    ];
    expect(blocks.map(([, code]) => code).sort()).toEqual(
      files.map((file) => readFileSync(file, 'utf8')).sort(),
    );
    const compilerOptions = {
      typeRoots: [join(ROOT, 'node_modules/@types')],
      paths: { 'stallkeeper/client': [join(ROOT, 'shared/sdk/client/index.ts')] },
    };
    const project = { extends: join(ROOT, 'tsconfig.json'), compilerOptions, include: [], files };
    const check = promisify(execFile)(join(ROOT, 'node_modules/.bin/tsc'), [
      '-p',
      fileWith('tsconfig.json', JSON.stringify(project)),
    ]);
    expect((await thrown(check))?.stdout).toBeUndefined();
  });

  it('claim a buyer, record, use the queue, and read an event', async () => {
    const address = await arrival();
    const event = (await shop.get('/sandbox/events')).items.find(
      (item) => item['detail-type'] === 'Subscription Activated',
    );
    const file = fileWith('unsent.jsonl', '');
    const { stdout, stderr } = await runScript(
      `import { StallkeeperClient } from 'stallkeeper/client';
      import { welcome } from ${example('signup.ts')};
      import { handler } from ${example('queue.ts')};
      import { describe } from ${example('events.ts')};
      import { shutDown } from ${example('shutdown.ts')};
      const client = new StallkeeperClient({ url: '${shop.url}' });
      for (const tenant of ['tenant-1', 'tenant-2']) console.log(await welcome(client, new URL('${address}'), tenant));
      await import(${example('record.ts')});
      const job = { id: '1', tenant: 'tenant-1', at: new Date().toISOString(), calls: 500 };
      await handler(job);
      await handler(job);
      console.log(describe(${JSON.stringify(event)}));
      const cutOff = new StallkeeperClient({ url: '${await listen(() => new Promise(() => {}))}' }).usage.recorder();
      cutOff.record({ customer: 'tenant-1', dimension: 'requests', quantity: 7 });
      await shutDown(cutOff, ${JSON.stringify(file)}, 1).catch((error) => console.log(error.name));`,
      { STALLKEEPER_URL: shop.url, USAGE_QUEUE_URL: queueUrl, SANDBOX_AWS_ENDPOINT: awsEndpoint },
    );
    expect(stdout.trim().split('\n'), stderr).toEqual([
      'Welcome to acme.',
      'This subscription belongs to another account.',
      'requests: 1500 accepted, 0 billed',
      'storage_gb: 2.5 accepted, 0 billed',
      `Open the account of ${event.detail.subscription.accountId}.`,
      'UsageError',
    ]);
    expect(await cli(['usage', 'import', file, '--url', shop.url])).toMatchObject({ code: 0 });
    const unsent = JSON.parse(readFileSync(file, 'utf8'));
    expect(await client.usage.send([unsent])).toMatchObject([{ status: 'duplicate' }]);
    await shop.advance(0);
    expect(await accepted('tenant-1')).toEqual(['2007', '2.5']);
  });
});

describe('with every other reply lost', () => {
  it('the recorder counts each event once, and reports each rejection and conflict once', async () => {
    await shop.onboard('lossy');
    await client.usage.send([use({ id: 'taken', customer: 'lossy' })]);
    const rejections = [];
    const recorder = (await lossyClient()).usage.recorder({
      onRejected: (it) => rejections.push(it),
      onError() {},
    });
    for (const more of [
      { quantity: 2n ** 60n },
      { quantity: '0.5' },
      { id: 'taken' },
      { dimension: 'request' },
    ]) {
      recorder.record(use({ customer: 'lossy', ...more }));
    }
    await recorder.close();
    expect(await accepted('lossy')).toEqual([`${2n ** 60n + 1n}.5`]);
    expect(rejections).toMatchObject([
      { code: 'id_conflict', message: expect.stringContaining('do not give it a new id') },
      { code: 'unknown_dimension' },
    ]);
  });

  it('so does the queue, with characters that SQS takes only escaped', async () => {
    await shop.onboard('queued');
    const errors = [];
    const recorder = queueRecorder({
      queueUrl,
      endpoint: await lossyProxy(awsEndpoint),
      onError: ({ code }) => errors.push(code),
    });
    for (let count = 0; count < 101; count++) recorder.record(use({ customer: 'queued' }));
    recorder.record(use({ customer: 'queued', tags: { team: '\uffff\ufffe\u0000é' } }));
    await recorder.close();
    await shop.advance(0);
    expect([await accepted('queued'), errors]).toEqual([['102'], ['unreachable']]);
  });

  it('the calls lead from a claim to a bill, its events and a write-off', async () => {
    const { subscriptions, usage, records } = await lossyClient();
    const { id } = await subscriptions.claim(
      (await arrival('exact')).searchParams.get('registration'),
      'a b+c',
    );
    expect(await collect(subscriptions.list({ customer: 'a b+c' }))).toEqual([await subscriptions.get(id)]);
    // From the top of an hour, so that the time of day makes no difference.
    await shop.advance(60 - new Date().getUTCMinutes(), { skipSchedules: true });
    const timestamp = new Date((await shop.get('/sandbox/health')).now);
    const events = [1, 2, -1].map((quantity) => ({
      id: `e${quantity}`,
      timestamp,
      customer: 'a b+c',
      dimension: 'storage_gb',
      quantity,
    }));
    expect((await usage.send(events)).map(({ status }) => status)).toEqual([
      'duplicate',
      'duplicate',
      'rejected',
    ]);

    const stranger = {
      product: 'byaccount',
      accountId: '111122223333',
      billFrom: new Date(hourOf(timestamp.getTime())),
    };
    expect(await subscriptions.adopt(stranger)).toMatchObject({ accountId: stranger.accountId });
    await shop.advance(85, { skipSchedules: true });
    await shop.advance(10);

    expect(await collect(usage.summary({ subscription: id, from: timestamp }))).toMatchObject([
      { billed: '3' },
    ]);
    const all = await collect(records.list({ subscription: id, dimension: 'storage_gb', limit: 1 }));
    const record = await records.get(all.find(({ quantity }) => quantity === '3').id);
    const behind = await collect(records.events(record.id, { limit: 1 }));
    expect(behind.map((event) => event.id).sort()).toEqual(['e1', 'e2']);
    expect(await thrown(records.resolve(record.id, { action: 'write-off', note: 'No.' }))).toMatchObject({
      code: 'not_resolvable',
    });

    await usage.send([{ ...events[0], id: 'late' }]);
    await shop.advance(10);
    const [late] = await collect(records.list({ subscription: id, status: 'unbillable' }));
    const settled = await records.resolve(late.id, { action: 'write-off', note: 'Too late.' });
    expect(settled.resolution).toMatchObject({ action: 'write-off', note: 'Too late.' });
  });
});
