import fc from 'fast-check';
import { expect, it } from 'vitest';
import { pathText } from '../../../../shared/publishing/pipeline/document.ts';
import { validateDocument } from '../../../../shared/publishing/pipeline/kinds.ts';
import { parseConfig } from '../../../../shared/runtime/config/schema.ts';
import { DOCUMENT_KINDS } from '../../../../shared/runtime/config/targets.ts';
import { example, inUs, stock } from './seller.ts';

const account = (...marketplaces) => ({ sellerId: 'A1', secret: 'retail', marketplaces });
const configOf = (...accounts) => parseConfig({ products: [], publishing: { retail: { accounts } } });
const problemsOf = (document, config) =>
  validateDocument(DOCUMENT_KINDS, document, { now: 0, config }).map(
    ({ path, message }) => `${pathText(path)}: ${message}`,
  );

it.each([
  [{ ...inUs(), sku: '..' }, /^sku: .*no URL/],
  [{ ...inUs(), sku: 'a\ud800' }, /^sku: /],
  [{ ...inUs(), sku: ' a' }, /^sku: /],
  [{ ...inUs(), productType: undefined }, /Give a productType/],
  [{ ...inUs(), marketplaces: {} }, /Name a marketplace/],
  [{ ...inUs(), marketplaces: { us: {} } }, /Did you mean "US"/],
  [inUs({ item_name: 'Key' }), /item_name: .*a list of objects/],
  [inUs({ 'a/b': null }), /an attribute name/],
  [inUs({ color: [] }), /Write null/],
  [
    inUs({ color: [{ value: 'red', marketplace_id: 'A1PA6795UKMFR9' }] }),
    /color\[0\].marketplace_id: .* is not US/,
  ],
  [inUs(stock(-1)), /quantity: .*zero or more/],
  [inUs(stock(undefined), { restock: 'a' }), /no quantity to send/],
  [example(), /No account sells in DE/],
])('refuses bad document %#', (document, message) => {
  expect(problemsOf(document, configOf(account('US'), account('JP')))).toEqual([
    expect.stringMatching(message),
  ]);
});

it('never throws', () => {
  const check = (value) => {
    for (const document of [
      inUs({ fulfillment_availability: [{ quantity: value }] }),
      inUs({}, { other: value }),
    ]) {
      expect(problemsOf(document)).not.toEqual([]);
    }
  };
  fc.assert(fc.property(fc.jsonValue(), check), { seed: 1, numRuns: 30 });
});

it.each([
  [[], /is empty/],
  [[account('US', 'DE')], /spans selling regions/],
  [[account('US'), account('US')], /twice/],
  [[account('XX')], /one of BR/],
  [[{ ...account('US'), secret: '*' }], /name or full ARN/],
])('refuses bad accounts %#', (accounts, message) => {
  expect(() => configOf(...accounts)).toThrow(message);
});
