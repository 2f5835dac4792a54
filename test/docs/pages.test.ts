import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { EVENT_TYPES } from '../../shared/api/events.ts';
import { QUEUE_NAMES } from '../../shared/api/queue-names.ts';
import { ROUTES } from '../../shared/api/routes.ts';
import { REJECTION_CODES } from '../../shared/api/usage.ts';
import { REFUSAL_STATUS } from '../../shared/base/refusal.ts';
import { parseConfig } from '../../shared/runtime/config/schema.ts';
import { TARGETS } from '../../shared/runtime/config/targets.ts';
import { blocksOf, read } from './blocks.ts';

describe('the configuration page', () => {
  const page = read('docs/reference/configuration.md');

  it('has an example that is valid', () => {
    const [example] = blocksOf('docs/reference/configuration.md', 'yaml');
    expect(parseConfig(parse(example)).products[0].dimensions.requests.per).toBe(1000);
  });

  it('is followed by the guide to staging', () => {
    const [, example] = /^ +```yaml\n(.*?)^ +```/ms.exec(read('docs/guides/staging.md'));
    expect(parseConfig(parse(example)).products[0].productId).toBe('prod-examplestage1');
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

it.each([
  ['docs/reference/events.md', EVENT_TYPES],
  ['docs/guides/runbook.md', QUEUE_NAMES],
])('%s names every value of its list', (page, values) => {
  expect(values.filter((value) => !read(page).includes(`\`${value}\``))).toEqual([]);
});
