import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { expect, it, onTestFinished } from 'vitest';
import { openShop } from '../../support/sandbox.ts';
import { scratchFolder } from './support.ts';

const ROOT = join(import.meta.dirname, '..', '..', '..');
const EXAMPLE = join(ROOT, 'examples/container/server.mjs');
const page = readFileSync(join(ROOT, 'docs/guides/container.md'), 'utf8');

it('runs the example against a sandbox, as the page says, without CDK, zod or DynamoDB', async () => {
  expect(page).toContain(readFileSync(EXAMPLE, 'utf8'));
  const cwd = scratchFolder();
  const { metafile } = await build({
    entryPoints: [EXAMPLE],
    outfile: join(cwd, 'server.mjs'),
    alias: { 'stallkeeper/container': join(ROOT, 'shared/sdk/container/index.ts') },
    banner: { js: "const require = (await import('node:module')).createRequire(import.meta.url);" },
    bundle: true,
    metafile: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
  });
  expect(Object.keys(metafile.inputs).filter((path) => /cdk|constructs|zod|dynamo/.test(path))).toEqual([]);

  const shop = await openShop({ config: undefined, now: undefined });
  onTestFinished(shop.stop);
  const env = {
    ...process.env,
    no_proxy: '127.0.0.1',
    AWS_ENDPOINT_URL: shop.awsEndpoint,
    HOST: '127.0.0.1',
    PORT: '0',
  };
  const [, setUp] = /^```sh\n(S=.*?)^```/ms.exec(page);
  await promisify(execFile)('sh', ['-ec', setUp.replace('http://127.0.0.1:4700', shop.url)], { cwd, env });

  const server = spawn(process.execPath, ['server.mjs'], { cwd, env, stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => server.kill('SIGKILL'));
  const exit = once(server, 'exit');
  const [line] = await Promise.race([once(server.stdout, 'data'), exit]);
  const [, port] = /port (\d+)/.exec(line);
  for (const method of ['GET', 'GET', 'POST'])
    await (await fetch(`http://127.0.0.1:${port}`, { method })).text();
  server.kill('SIGTERM');
  expect(await exit).toEqual([0, null]);

  const { totals, registrations } = await shop.get('/sandbox/container/books');
  expect([totals, registrations.length]).toEqual([{ 'example-product-code': { requests: 3 } }, 1]);
});

it('has every error code on the page', () => {
  const [table] = readFileSync(join(ROOT, 'shared/sdk/container/errors.ts'), 'utf8').split('as const');
  const codes = [...table.matchAll(/^ {2}(\w+):/gm)].map(([, code]) => code);
  expect(codes).toContain('not_entitled');
  expect(codes.filter((code) => !page.includes(`| \`${code}\` |`))).toEqual([]);
});
