import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pathText } from '../../../../../shared/publishing/pipeline/document.ts';
import { listingKind } from '../../../../../shared/publishing/targets/catalog/listing/kind.ts';
import { jsonSchemaText } from '../../../../../shared/publishing/targets/catalog/listing/schema.ts';
import { parseConfig } from '../../../../../shared/runtime/config/schema.ts';
import { acme } from '../../../../support/backend.ts';
import { example } from './support.ts';

const problemsOf = (document, config = undefined) =>
  listingKind.validate(document, { now: 0, config }).map((it) => ({ ...it, path: pathText(it.path) }));

function withValue(type, path, value) {
  const listing = example(type);
  const steps = path.split(/[.[\]]+/).filter(Boolean);
  steps.slice(0, -1).reduce((inner, step) => inner[step], listing)[steps.at(-1)] = value;
  return listing;
}

test('docs/listing.schema.json is up to date (npm run listing-schema)', () => {
  expect(readFileSync(new URL('../../../../../docs/listing.schema.json', import.meta.url), 'utf8')).toBe(
    jsonSchemaText(),
  );
});

test('a file with only a part of a listing gets one warning, since its product may exist', () => {
  expect(problemsOf({ kind: 'Listing', type: 'saas', name: 'tool' })).toEqual([
    {
      severity: 'warning',
      path: '',
      message: expect.stringMatching(/is new, .* information.title, .*fulfillmentUrl/),
    },
  ]);
});

test.each([
  ['saas', 'information.title', 'x'.repeat(73), '72'],
  ['saas', 'information.highlights[1]', 'x'.repeat(501), '500'],
  ['saas', 'information.resources[0].text', '', ''],
  ['saas', 'information', { titel: 'x' }, 'Did you mean "title"?'],
  ['saas', 'name', undefined, 'Give a name'],
  ['saas', 'allowedAccounts[0]', 111122223333, 'in quotes'],
  ['saas', 'allowedAccounts[0]', '123', '12'],
  ['saas', 'fulfillmentUrl', 'not a url', 'URL'],
  ['saas', 'dimensions[2].key', 'two words', 'letters'],
  ['saas', 'offer.usage.seats', '0.123456789', '8'],
  ['saas', 'offer.usage.seats', -1, ''],
  ['saas', 'offer.usage.seets', 1, 'no dimension "seets"'],
  ['saas', 'offer.currency', 'dollars', 'USD'],
  ['saas', 'tags.stallkeeper:listing', 'x', 'reserved'],
  ['saas', 'regions', ['us-east-1'], 'Only ami'],
  ['ami', 'regions[1]', 'Ireland', 'Region'],
  ['ami', 'versions[0].title', 1.1, 'in quotes'],
  ['ami', 'versions[0].delivery[0].amiId', 'i-123', 'AMI id'],
  ['ami', 'versions[0].delivery[0].accessRoleArn', undefined, ''],
  ['ami', 'versions[0].delivery[0].securityGroups[0].fromPort', 500, 'fromPort 500 is greater than toPort'],
  ['container', 'repositories[1]', 'no good', 'nginx-web-app'],
  ['container', 'versions[0].delivery[1].images[0]', 'example.com/a/b:latest', 'latest'],
  ['container', 'versions[0].delivery[1].type', 'docker', 'helm'],
  ['container', 'offer.contracts[1].prices.nodes', 0.1234, '3'],
  ['container', 'offer.contracts[1].duration', 'a year', 'P'],
  ['container', 'offer.contracts[1].duration', 'P1M', 'twice'],
])('%s: an error at %s (%#)', (type, path, value, words) => {
  expect(problemsOf(withValue(type, path, value))).toContainEqual({
    severity: 'error',
    path,
    message: expect.stringContaining(words),
  });
});

test.each([{ name: 'acme' }, { name: 'x', id: 'prod-acme' }, { name: 'x', productCode: 'code-acme' }])(
  'a metered dimension that the listing lacks is reported: %o',
  (identity) => {
    const config = parseConfig(acme({ dimensions: { requests: {}, exports: {} } }));
    expect(problemsOf({ ...example('saas'), ...identity }, config)).toEqual([
      { severity: 'warning', path: 'dimensions', message: expect.stringContaining('"exports"') },
    ]);
    expect(problemsOf(example('ami'), config)).toEqual([]);
  },
);

test('no value in any place makes it throw', () => {
  const pathsIn = (value, path) =>
    typeof value === 'object'
      ? Object.entries(value).flatMap(([key, inner]) =>
          key.includes('.') ? [] : [`${path}.${key}`, ...pathsIn(inner, `${path}.${key}`)],
        )
      : [];
  const places = ['saas', 'ami', 'container'].flatMap((type) =>
    pathsIn(example(type), '').map((path) => [type, path]),
  );
  fc.assert(
    fc.property(fc.constantFrom(...places), fc.jsonValue({ maxDepth: 2 }), ([type, path], value) =>
      problemsOf(withValue(type, path, value)).every(({ message }) => message.length > 0),
    ),
    { seed: 4, numRuns: 150 },
  );
});
