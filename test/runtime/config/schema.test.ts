import { expect, test } from 'vitest';
import { parseConfig } from '../../../shared/runtime/config/schema.ts';

const ACME = { name: 'acme', productCode: 'code' };

function problemsOf(input) {
  try {
    parseConfig(input);
    return [];
  } catch (error) {
    return error.message.split('\n  - ').slice(1);
  }
}

test('defaults are filled in, and a checked configuration passes again unchanged', () => {
  const config = parseConfig({ products: [{ ...ACME, dimensions: { requests: {} } }] });
  expect(config.products[0]).toMatchObject({
    identity: 'license',
    quantities: 'whole',
    lateUsage: 'carry',
    reportIdleHours: true,
    tagKeys: [],
    dimensions: { requests: { aggregate: 'sum', per: 1 } },
  });
  expect(parseConfig(config)).toEqual(config);
});

test.each([
  { name: 'Übersetzer Pro' },
  { name: '翻訳' },
  { tagKeys: ['cost center'] },
  { signupUrl: 'http://localhost:3000/signup' },
  { signupUrl: 'https://example.com/registration?from=registration#top' },
])('a product may have %j', (settings) => {
  expect(parseConfig({ products: [{ ...ACME, ...settings }] }).products[0]).toMatchObject(settings);
});

const manyDimensions = Object.fromEntries(Array.from({ length: 201 }, (_, index) => [`d${index}`, {}]));

test.each([
  [' has the unknown key "signUpURL". Did you mean "signupUrl"?', { signUpURL: '' }],
  [
    '.dimensions.a has the unknown key "agregate". Did you mean "aggregate"?',
    { dimensions: { a: { agregate: 'max' } } },
  ],
  ['.productCode is missing.', { productCode: undefined }],
  ['.productCode must be the product code from the Management Portal, as text, not 12.', { productCode: 12 }],
  ['.name must be a name', { name: '<b>' }],
  ['.identity must be one of license, account, customer-identifier, not "licence".', { identity: 'licence' }],
  ['.reportIdleHours must be true or false, not "no".', { reportIdleHours: 'no' }],
  ['.signupUrl must be an https:// URL', { signupUrl: 'http://example.com' }],
  ['.signupUrl must be an https:// URL', { signupUrl: 'example.com/signup' }],
  ['.signupUrl has a "registration" parameter', { signupUrl: 'https://example.com/?registration=aws' }],
  ['.tagKeys must be a list of tag keys, not "department".', { tagKeys: 'department' }],
  ['.tagKeys holds more than the 5', { tagKeys: [...'abcdef'] }],
  ['.tagKeys[0] must be a tag key', { tagKeys: ['team '] }],
  ['.dimensions must be an object with a key for each dimension, not a list.', { dimensions: ['a'] }],
  ['.dimensions["a b"] must be a dimension key', { dimensions: { 'a b': {} } }],
  ['.dimensions holds more than the 200', { dimensions: manyDimensions }],
  ['.dimensions.a.per must be a whole number', { dimensions: { a: { per: 0 } } }],
  ['.dimensions.a.per must be a whole number', { dimensions: { a: { per: 1e20 } } }],
  ['.legacySns cannot go with identity "license"', { legacySns: true }],
])('one mistake gives one message: products[0]%s', (message, settings) => {
  expect(problemsOf({ products: [{ ...ACME, ...settings }] })).toEqual([
    expect.stringContaining(`products[0]${message}`),
  ]);
});

test('all mistakes are named at once', () => {
  expect(problemsOf({ product: [], graceMinutes: -1 })).toEqual([
    'products is missing. Give a list of products.',
    'graceMinutes must be a whole number from 0 to 120, not -1.',
    'The top level has the unknown key "product". Did you mean "products"?',
  ]);
});

test('products cannot share a code', () => {
  expect(problemsOf({ products: [ACME, { ...ACME, name: 'other' }] })).toEqual([
    'products[1].productCode repeats that of products[0]. Each product needs its own.',
  ]);
});
