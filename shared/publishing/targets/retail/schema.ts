import * as z from 'zod/mini';
import { exactObject, expected, oneOf, patterned } from '../../../base/input/schema.ts';
import { withNumericAmounts } from './amounts.ts';
import { COUNTRIES, type Country } from './marketplaces.ts';

export const RETAIL_KIND = 'RetailListing';

export type Entry = Readonly<Record<string, unknown>>;
export type Attributes = Readonly<Record<string, readonly Entry[]>>;
/** `null` asks that the attribute be absent. */
export type WantedAttributes = Readonly<Record<string, readonly Entry[] | null>>;

const entries = z
  .array(
    z.record(z.string(), z.unknown(), expected('an object, such as { value: Acme }')),
    expected('a list of objects, such as [{ value: Acme }], or null'),
  )
  .check(z.minLength(1, 'is empty. Write null to remove the attribute, or leave it out.'));

const attributes = z.record(
  patterned(/^[a-z0-9][a-z0-9_]*$/, 'an attribute name, such as item_name'),
  z.nullable(entries),
  expected('an object of attributes'),
);

export const skuSchema = patterned(
  /^(?!\s)[^\p{Cc}\p{Cs}]{1,200}(?<!\s)$/u,
  'text of up to 200 characters, without control characters or spaces at its ends',
).check(z.refine((sku) => !/^\.\.?$/.test(sku), 'cannot be "." or "..", which no URL can address.'));

const description = {
  productType: z.optional(patterned(/^[A-Z0-9_]+$/, 'a product type, such as LUGGAGE')),
  requirements: z.optional(oneOf(['LISTING', 'LISTING_PRODUCT_ONLY', 'LISTING_OFFER_ONLY'])),
  attributes: z.optional(attributes),
};

const marketplace = z.optional(
  exactObject({
    ...description,
    restock: z.optional(patterned(/^.{1,100}$/, 'a label in quotes, such as "delivery 42"')),
    deleted: z.optional(z.boolean(expected('true or false'))),
  }),
);

export const retailSchema = exactObject({
  $schema: z.optional(z.string(expected('a path or URL'))),
  kind: z.literal(RETAIL_KIND),
  sku: skuSchema,
  ...description,
  marketplaces: exactObject(
    Object.fromEntries(COUNTRIES.map((country) => [country, marketplace])) as Record<
      Country,
      typeof marketplace
    >,
  ),
});

export type RetailDocument = z.output<typeof retailSchema>;

/** What a document asks of one marketplace. */
export interface Wanted {
  readonly country: Country;
  readonly sku: string;
  readonly productType?: string;
  readonly requirements?: string;
  readonly attributes: WantedAttributes;
  readonly restock?: string;
  readonly deleted?: boolean;
}

export function wantedBy({
  sku,
  productType,
  requirements,
  attributes,
  marketplaces,
}: RetailDocument): Wanted[] {
  return COUNTRIES.flatMap((country) => {
    const own = marketplaces[country];
    if (!own) return [];
    const stated = Object.entries({ ...attributes, ...own.attributes });
    return {
      country,
      sku,
      productType,
      requirements,
      ...own,
      attributes: Object.fromEntries(
        stated.map(([name, list]) => [name, list?.map(withNumericAmounts) ?? null]),
      ),
    };
  });
}
