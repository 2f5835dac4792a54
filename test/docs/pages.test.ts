import { execFile } from 'node:child_process';
import { existsSync, globSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { ROUTES } from '../../shared/api/routes.ts';
import { REJECTION_CODES } from '../../shared/api/usage.ts';
import { REFUSAL_STATUS } from '../../shared/base/refusal.ts';
import { parseConfig } from '../../shared/runtime/config/schema.ts';
import { TARGETS } from '../../shared/runtime/config/targets.ts';
import { cli } from '../cli/support.ts';
import { openShop } from '../support/sandbox.ts';
import { blocksOf, ROOT, read } from './blocks.ts';

describe('the README', () => {
  let shop: Awaited<ReturnType<typeof openShop>>;
  beforeAll(async () => {
    // As after `npm start`: the sample product, and a running clock.
    shop = await openShop({ config: undefined, now: undefined });
  });
  afterAll(() => shop.stop());

  it('publishes the listing that it names', async () => {
    const lines = [...read('README.md').matchAll(/^npm run -s cli -- (.*)$/gm)].map(([, line]) => line);
    expect(lines.map((line) => line.split(' ')[0])).toEqual(['plan', 'apply']);
    for (const line of lines) {
      const { code, stderr } = await cli([...line.split(' '), '--url', shop.url]);
      expect(code, stderr).toBe(0);
    }
    expect((await shop.get('/v1/publications')).items).toMatchObject([{ status: 'succeeded' }]);
  });

  it('leads to the bill that it promises', async () => {
    const walk = blocksOf('README.md', 'sh').find((block) => block.startsWith('S=http://127.0.0.1:4700\n'));
    const script = walk.replace('http://127.0.0.1:4700', shop.url);
    const env = { ...process.env, no_proxy: '127.0.0.1' };
    const { stdout } = await promisify(execFile)('sh', ['-ec', script], { env });
    expect(stdout.split('\n')).toContain('requests: 5');
    expect(read('README.md')).toContain('The bill shows `requests: 5`');
  });

  it('lists every page, and no page links to a file that is missing', () => {
    const pages = globSync('docs/**/*.{md,json}', { cwd: ROOT });
    for (const page of pages) expect(read('README.md')).toContain(`](${page})`);
    const targets = ['README.md', ...pages.filter((page) => page.endsWith('.md'))].flatMap((page) =>
      [...read(page).matchAll(/\]\(([\w./-]+)[#)]/g)].map(([, target]) => join(dirname(page), target)),
    );
    expect([...new Set(targets)].filter((target) => !existsSync(join(ROOT, target)))).toEqual([]);
  });
});

describe('the configuration page', () => {
  const page = read('docs/reference/configuration.md');

  it('has an example that is valid', () => {
    const [example] = blocksOf('docs/reference/configuration.md', 'yaml');
    expect(parseConfig(parse(example)).products[0].dimensions.requests.per).toBe(1000);
  });

  it('gives every default as the schema has it', () => {
    const { products, ...top } = parseConfig({
      products: [{ name: 'a', productCode: 'a', dimensions: { a: {} } }],
    });
    const { name, productCode, dimensions, ...product } = products[0];
    for (const [key, value] of Object.entries({ ...top, ...product, ...dimensions.a })) {
      expect(page).toContain(`| \`${key}\` | \`${JSON.stringify(value).replaceAll('"', '')}\` |`);
    }
  });
});

it('the API page lists every route and code', () => {
  const rows = [
    ...Object.values(ROUTES).map(({ method, path }) => `| \`${method} ${path}\` |`),
    ...TARGETS.map(({ refusal }) => `| \`${refusal}\` | 422 |`),
    ...REJECTION_CODES.map((code) => `| \`${code}\` |`),
    ...Object.entries(REFUSAL_STATUS).map(([code, status]) => `| \`${code}\` | ${status} |`),
  ];
  expect(rows.filter((row) => !read('docs/reference/api.md').includes(row))).toEqual([]);
});
