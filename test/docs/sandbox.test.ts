import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { SQS } from '@aws-sdk/client-sqs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { SandboxError, startSandbox, type TestSandbox } from '../../sandbox/testing.ts';
import { cli } from '../cli/support.ts';
import { START } from '../support/sandbox.ts';
import { blocksOf, read } from './blocks.ts';

const PAGE = 'docs/guides/sandbox.md';
const AsyncFunction = (async () => {}).constructor;

it("the demo refuses the console's options without the console", async () => {
  expect(await cli(['demo', '--no-open'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Add --console'),
  });
});

it('the demo tells of a sale whose figures add up', async () => {
  const { code, stdout } = await cli(['demo']);
  expect(code).toBe(0);
  for (const line of [/1750 +duplicate/, /requests +5\n/, /seats +7\n/, /requests +5250 +5000 +250\n/]) {
    expect(stdout).toMatch(line);
  }
  expect(stdout).toMatch(/requests +1797588\d+ +over_limit +~1797588.* USD.*leaves 0 holds.*requests +5\n/s);
});

// The example that imports `stallkeeper/testing` runs in `npm run test:package`.
describe('the sandbox page', () => {
  let sandbox: TestSandbox;
  beforeAll(async () => {
    sandbox = await startSandbox({ now: START });
  });
  afterAll(() => sandbox.stop());
  const example = (language, sign) =>
    blocksOf(PAGE, language)
      .find((block) => block.includes(sign))
      .replace('http://127.0.0.1:4700', sandbox.url);

  it('bills what its curl and SDK examples send', async () => {
    const env = { ...process.env, no_proxy: '127.0.0.1' };
    await promisify(execFile)('sh', ['-ec', example('sh', 'TOKEN=')], { env });
    const events = [{ id: 'q1', customer: '222233334444', dimension: 'storage_gb', quantity: 2 }];
    await AsyncFunction('SQS', 'events', example('js', 'new SQS'))(SQS, events);
    await sandbox.advance(60);
    const { totals } = await sandbox.bill();
    expect(Object.fromEntries(totals.map((total) => [total.dimension, total.quantity]))).toMatchObject({
      requests: '3',
      storage_gb: '2',
    });
  });

  it('has helpers that follow a trial to its end', async () => {
    const { purchase, subscription } = await sandbox.subscribe('t1', { product: 'acme', freeTrial: true });
    expect(subscription).toMatchObject({ customer: 't1', status: 'active', freeTrial: true });
    await sandbox.cancel(purchase);
    const before = await sandbox.now();
    expect((await sandbox.advance(1)) - before).toBe(60_000);
    expect((await sandbox.events()).map((event) => event['detail-type'])).toContain('Subscription Ending');
    expect(sandbox.denied).toEqual([]);
  });

  it('has helpers that say why they were refused', async () => {
    await expect(sandbox.buy({ product: 'acme', accountId: '1' })).rejects.toThrow('12 digits');
    await expect(sandbox.register({ token: 'made-up' })).rejects.toThrow(SandboxError);
    await expect(startSandbox({ config: 'missing.json' })).rejects.toThrow('no such file');
  });

  it('has no switch that the open questions leave out', async () => {
    const table = /\| Switch \|.*?\n\n/s.exec(read('docs/reference/sandbox-controls.md'))[0];
    const switches = [...table.matchAll(/^\| `(\w+)`/gm)].map(([, name]) => name);
    expect(switches).toContain('identicalResend');
    expect(Object.keys(await sandbox.setFaults({}))).toEqual(expect.arrayContaining(switches));
    for (const name of switches) expect(read('docs/reference/open-questions.md')).toContain(`(\`${name}\`)`);
  });
});
