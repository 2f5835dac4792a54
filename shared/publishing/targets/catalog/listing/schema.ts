import * as z from 'zod/mini';
import { exactObject, expected, oneOf, patterned, wholeNumber } from '../../../../base/input/schema.ts';
import { nextVersionSchema, versionSchema } from './delivery-schema.ts';
import { eula, flag, listOf, mapOf, maybe, text, texts, whole } from './values.ts';

export const ENTITY_TYPES = {
  saas: 'SaaSProduct',
  ami: 'AmiProduct',
  container: 'ContainerProduct',
} as const;

const information = exactObject({
  title: maybe(text, 'Up to 72 characters.'),
  shortDescription: maybe(text, 'Up to 1,000 characters.'),
  longDescription: maybe(text, 'Up to 5,000 characters.'),
  logoUrl: maybe(text, 'An image in a public S3 bucket. AWS copies it, so give a new image a new URL.'),
  highlights: maybe(texts, 'One to three, of up to 500 characters.'),
  categories: maybe(texts, "One to three of AWS Marketplace's categories."),
  keywords: maybe(texts, 'One to fifteen, of up to 250 characters in all.'),
  support: maybe(text, 'How buyers get help. Up to 2,000 characters.'),
  sku: maybe(text, 'Your own reference.'),
  videos: maybe(texts, 'URLs.'),
  resources: maybe(listOf(exactObject({ text, url: text })), 'Links for buyers.'),
});

const dimension = exactObject({
  key: text,
  types: listOf(text).register(z.globalRegistry, { description: 'ExternallyMetered, Metered or Entitled.' }),
  name: maybe(text, 'What buyers see. A new dimension defaults to its key.'),
  description: maybe(text, 'A new dimension defaults to its name.'),
  unit: maybe(text, 'It never changes. A new dimension defaults to Units, or to Hrs for an instance type.'),
});

const price = z.union([z.string(), z.number(), z.null()], expected('a price such as 0.25, or null for none'));

const contract = exactObject({
  duration: text.clone().register(z.globalRegistry, { description: 'Such as P1M, P12M or P365D.' }),
  prices: mapOf(price),
  multipleDimensions: maybe(flag, 'Whether a buyer may choose several. A new contract defaults to true.'),
  quantities: maybe(flag, 'Whether a buyer may choose how many. A new contract defaults to true.'),
});

const freeTrial = exactObject({
  duration: text,
  grants: z.optional(listOf(exactObject({ dimension: text, maxQuantity: z.optional(whole) }))),
});

const offer = exactObject({
  name: maybe(text, "The offer's name."),
  description: maybe(text, 'Buyers do not see it.'),
  pricingModel: maybe(oneOf(['Usage', 'Contract', 'Byol', 'Free']), 'By default it follows from the prices.'),
  currency: maybe(text, 'A new offer defaults to USD.'),
  usage: maybe(mapOf(price), 'The price of one unit, by dimension key. Up to 8 decimals.'),
  contracts: maybe(listOf(contract), 'Upfront prices, by duration. Up to 3 decimals.'),
  monthly: maybe(price, 'A fixed monthly fee.'),
  byol: maybe(flag, 'Buyers bring their own license.'),
  freeTrial: maybe(z.nullable(freeTrial), 'null ends it.'),
  eula: maybe(
    eula,
    '"standard", "standard@VERSION", or the URL of your own in S3. A new offer defaults to standard.',
  ),
  refundPolicy: maybe(text, 'What buyers are told about refunds.'),
  renewal: maybe(flag, 'Whether contracts can renew. A new offer of contracts defaults to true.'),
  countries: maybe(texts, 'Sell only in these, by ISO code. Empty for everywhere.'),
  excludedCountries: maybe(texts, 'Sell everywhere but in these.'),
});

export const listingSchema = exactObject({
  $schema: maybe(text, 'For editors.'),
  kind: z.literal('Listing', expected('"Listing"')),
  type: oneOf(['saas', 'ami', 'container']),
  name: maybe(
    patterned(/^[A-Za-z\d][\w.-]{0,59}$/, 'a name of up to 60 letters, digits and _ . -'),
    'Your own name for the product, by which it is found again. Another name is another product.',
  ),
  id: maybe(
    patterned(/^[\w-]{1,255}$/, 'an entity id without a revision, such as prod-exampleacme01'),
    'The product, if it exists already.',
  ),
  productCode: maybe(text, 'Written by pull. It ties the listing to the metering configuration.'),
  leftOut: maybe(texts, 'Written by pull: what AWS holds and this file does not manage, with the reason.'),
  visibility: maybe(
    oneOf(['Draft', 'Limited', 'Public', 'Restricted']),
    'A new product defaults to Limited.',
  ),
  information: maybe(information, 'What buyers read.'),
  allowedAccounts: maybe(texts, 'The accounts that see a Limited product, each in quotes.'),
  dimensions: maybe(listOf(dimension), 'All that is metered or sold.'),
  fulfillmentUrl: maybe(text, 'SaaS: where buyers go after subscribing.'),
  regions: maybe(texts, 'AMI: all the Regions in which it is sold.'),
  futureRegions: maybe(texts, 'AMI: which new Regions it joins, such as [All].'),
  instanceTypes: maybe(texts, 'AMI: all the instance types on which it is sold.'),
  repositories: maybe(texts, 'Container: the names of its ECR repositories.'),
  versions: maybe(listOf(versionSchema), 'AMI and container: oldest first.'),
  nextVersion: maybe(nextVersionSchema, 'A version that takes all it leaves out from the newest one.'),
  rehearse: maybe(flag, 'AMI: has AWS check the new versions, and publishes nothing.'),
  keepVersions: maybe(wholeNumber(1, 1000), 'Restricts all but this many of the newest versions.'),
  offer: maybe(offer, 'The public offer.'),
  tags: maybe(mapOf(z.nullable(text)), "The product's tags. null removes one."),
});

export type Listing = z.infer<typeof listingSchema>;
export type Dimension = z.infer<typeof dimension>;
export type Offer = z.infer<typeof offer>;

/** The text of docs/listing.schema.json. */
export function jsonSchemaText(): string {
  const schema = z.toJSONSchema(listingSchema, { target: 'draft-7' });
  const identified = [{ required: ['name'] }, { required: ['id'] }];
  return `${JSON.stringify({ title: 'Stallkeeper listing', ...schema, anyOf: identified }, null, 2)}\n`;
}
