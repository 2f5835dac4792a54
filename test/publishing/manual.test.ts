import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { GUARDS } from '../../shared/api/publication-states.ts';
import { validateDocument } from '../../shared/publishing/pipeline/kinds.ts';
import { listingSchema } from '../../shared/publishing/targets/catalog/listing/schema.ts';
import { privateOfferSchema } from '../../shared/publishing/targets/catalog/private-offer/schema.ts';
import { shareSchema } from '../../shared/publishing/targets/ram/schema.ts';
import { DOCUMENT_KINDS } from '../../shared/runtime/config/targets.ts';
import { blocksOf, read } from '../docs/blocks.ts';
import { Dealer } from './targets/catalog/private-offer/support.ts';

const examplesIn = (guide) => blocksOf(`docs/guides/${guide}.md`, 'yaml').map((block) => parse(block));

test.each(['listings', 'change-sets', 'retail-listings', 'resource-shares'])(
  'the guide to %s opens with a valid document',
  (guide) => {
    expect(validateDocument(DOCUMENT_KINDS, examplesIn(guide)[0], { now: 0 })).toEqual([]);
  },
);

test("the guide's private offers are made, and the last replaces the one before it", async () => {
  const [discount, contract, upgrade] = examplesIn('private-offers');
  const dealer = new Dealer();
  await dealer.make(discount);
  const { agreementId } = dealer.catalog.accept(await dealer.make(contract));
  dealer.skipTo('2027-06-01T00:00:00Z');
  const replacement = dealer.catalog.accept(await dealer.make({ ...upgrade, replaces: agreementId }));
  expect(replacement.entitlements).toEqual({ seat_pack: 80 });
});

test.each([
  ['reference/publications', GUARDS],
  ['reference/listing', Object.keys(listingSchema.shape)],
  ['reference/private-offer', Object.keys(privateOfferSchema.shape)],
  ['guides/resource-shares', Object.keys(shareSchema.shape)],
])('the page "%s" leaves out no name', (page, names) => {
  const text = read(`docs/${page}.md`);
  expect(names.filter((name) => name !== '$schema' && !text.includes(`\`${name}`))).toEqual([]);
});
