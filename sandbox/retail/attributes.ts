/** What Amazon does with attributes. One small definition stands for every product type. */
import * as z from 'zod/mini';
import { invalidInput } from './http.ts';
import type { Store } from './stores.ts';

export const STOCK = 'fulfillment_availability';
export const OFFER = 'purchasable_offer';
const MAX_NAME_LENGTH = 200;
const TEXTS = ['item_name', 'brand', 'bullet_point', 'product_description', 'manufacturer', 'color'];

export type Entry = Record<string, unknown>;
export type Attributes = Record<string, Entry[]>;

export interface Issue {
  code: string;
  message: string;
  severity: string;
  attributeNames: string[];
  categories: string[];
  enforcements?: { actions: { action: string }[]; exemption: { status: string } };
}

const entries = z.array(z.record(z.string(), z.unknown()));

export const attributesSchema = z.record(z.string(), entries, 'must be lists of objects, by attribute name');

export const putSchema = z.object({
  productType: z.string(),
  requirements: z.optional(z.enum(['LISTING', 'LISTING_PRODUCT_ONLY', 'LISTING_OFFER_ONLY'])),
  attributes: attributesSchema,
});

const patchOperation = z.object({
  op: z.enum(['add', 'replace', 'merge', 'delete']),
  path: z.string().check(z.regex(/^\/attributes\/\w+$/)),
  value: entries.check(z.minLength(1)),
});

export const patchSchema = z.object({
  productType: z.string(),
  patches: z.array(patchOperation).check(z.minLength(1)),
});

export type Patch = z.infer<typeof patchOperation>;

/** With the selectors that Amazon fills in. */
export function completed(name: string, entry: Entry, store: Store): Entry {
  if (name === STOCK) return entry;
  return {
    marketplace_id: store.id,
    ...(TEXTS.includes(name) && { language_tag: store.language }),
    ...(name === OFFER && { currency: store.currency, audience: 'ALL' }),
    ...entry,
  };
}

function selectorsOf(name: string, entry: Entry): string {
  const { marketplace_id, language_tag, currency, audience, fulfillment_channel_code, type } = entry;
  const kind = name === 'externally_assigned_product_identifier' && type;
  return JSON.stringify([marketplace_id, language_tag, currency, audience, fulfillment_channel_code, kind]);
}

/** A patch touches only the entries whose selectors it names, so a replace with others adds to them. */
export function patched(attributes: Attributes, patches: readonly Patch[], store: Store): Attributes {
  const result = new Map(Object.entries(attributes));
  for (const { op, path, value } of patches) {
    const name = path.slice('/attributes/'.length);
    if (op === 'merge' && name !== STOCK && name !== OFFER) throw invalidInput(`${name} cannot be merged.`);
    const held = result.get(name) ?? [];
    const given = value.map((entry) => completed(name, entry, store));
    const alike = (among: Entry[], entry: Entry): Entry | undefined =>
      among.find((other) => selectorsOf(name, other) === selectorsOf(name, entry));
    const merge = (entry: Entry): Entry =>
      Object.fromEntries(
        Object.entries({ ...alike(held, entry), ...entry }).filter(([, field]) => field !== null),
      );
    const written = { add: given, replace: given, merge: given.map(merge), delete: [] }[op];
    result.set(name, [...held.filter((entry) => !alike(given, entry)), ...written]);
  }
  return Object.fromEntries([...result].filter(([, list]) => list.length > 0));
}

export function issuesIn(attributes: Attributes, requirements = 'LISTING'): Issue[] {
  const issue = (
    code: string,
    name: string,
    message: string,
    category: string,
    severity = 'ERROR',
  ): Issue => ({
    code,
    message,
    severity,
    attributeNames: [name],
    categories: [category],
  });
  const isOffer = requirements === 'LISTING_OFFER_ONLY';
  const required = [
    ...(isOffer ? [] : ['item_name', 'brand']),
    ...(requirements === 'LISTING_PRODUCT_ONLY' ? [] : ['condition_type']),
  ];
  const issues = required
    .filter((name) => !attributes[name])
    .map((name) => issue('90220', name, `A value for ${name} is required.`, 'MISSING_ATTRIBUTE'));
  if (attributes.item_name?.some(({ value }) => String(value).length > MAX_NAME_LENGTH)) {
    issues.push(
      issue('90225', 'item_name', `It is over ${MAX_NAME_LENGTH} characters.`, 'INVALID_ATTRIBUTE'),
    );
  }
  if (!isOffer && !attributes.bullet_point) {
    issues.push(
      issue('18448', 'bullet_point', 'Bullet points are recommended.', 'MISSING_ATTRIBUTE', 'WARNING'),
    );
  }
  return issues;
}
