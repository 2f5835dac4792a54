/** Compares attributes with what Amazon holds, and finds the smallest patch between them. */

import { groupBy } from '../../../base/collections.ts';
import { isObject } from '../../../base/input/json.ts';
import type { Marketplace } from './marketplaces.ts';
import type { Attributes, Entry, WantedAttributes } from './schema.ts';

export const STOCK = 'fulfillment_availability';
export const OFFER = 'purchasable_offer';

const SELECTORS = ['marketplace_id', 'language_tag', 'currency', 'audience', 'fulfillment_channel_code'];
/** An offer cannot do without its price, and Amazon fills in its dates. They go only if set to `null`. */
const KEPT_IN_AN_OFFER = [...SELECTORS, 'our_price', 'start_at', 'end_at'];
const IDENTIFIER = 'externally_assigned_product_identifier';

export interface Patch {
  readonly op: 'replace' | 'merge' | 'delete';
  readonly path: string;
  readonly value: readonly Entry[];
}

export interface AttributeChange {
  readonly name: string;
  readonly before?: readonly Entry[];
  readonly after?: readonly Entry[];
  readonly patches: readonly Patch[];
}

/** Quantities are left out, unless `sendsStock` is set: then they go whatever Amazon holds. */
export function changesBetween(
  live: Attributes,
  wanted: WantedAttributes,
  marketplace: Marketplace,
  sendsStock = false,
): AttributeChange[] {
  return Object.entries(wanted).flatMap(([name, entries]) => {
    const isStock = name === STOCK;
    const bySlot = (list: readonly Entry[] | null | undefined): Map<string, Entry[]> =>
      groupBy((isStock && !sendsStock ? list?.map(withoutQuantity) : list) ?? [], (entry) =>
        slotKey(name, entry, marketplace),
      );
    const held = bySlot(Object.hasOwn(live, name) ? live[name] : []);
    const asked = bySlot(entries);
    const gone = [...held].filter(([slot]) => !asked.has(slot)).map(([, group]) => group);
    const changed = [...asked].filter(
      ([slot, group]) => (isStock && sendsStock) || !readsAs(held.get(slot), group),
    );
    if (gone.length + changed.length === 0) return [];

    const merges = new Map(
      changed.map(([slot, group]) => [slot, mergeOf(name, held.get(slot), group, marketplace)]),
    );
    const complete = (slots: typeof changed): Entry[] =>
      slots.flatMap(([, group]) => group.map((entry) => forAmazon(name, entry, marketplace)));
    const path = `/attributes/${name}`;
    const patches: Patch[] = [
      // A replace with other selectors would only add an entry.
      { op: 'delete', path, value: gone.map(([first = {}]) => selectorsOf(name, first, marketplace)) },
      { op: 'merge', path, value: [...merges.values()].flat() },
      { op: 'replace', path, value: complete(changed.filter(([slot]) => merges.get(slot)?.length === 0)) },
    ];
    return {
      name,
      before: unlessEmpty([...gone.flat(), ...changed.flatMap(([slot]) => held.get(slot) ?? [])]),
      after: unlessEmpty(complete(changed)),
      patches: patches.filter(({ value }) => value.length > 0),
    };
  });
}

/** The entries to merge, or none where a replace does what is asked. */
function mergeOf(name: string, held: Entry[] | undefined, asked: Entry[], marketplace: Marketplace): Entry[] {
  const [live] = held ?? [];
  // A replace of a stock entry would either drop its quantity or send it again.
  if (live && name === STOCK) return asked;
  if (!live || name !== OFFER) return [];
  // A replace of an offer may keep the fields that it omits, so that a sale price would go on.
  return asked.flatMap((entry): Entry[] => {
    const removed = Object.keys(live).filter(
      (key) => entry[key] === null || (entry[key] === undefined && !KEPT_IN_AN_OFFER.includes(key)),
    );
    if (removed.length === 0 && entry.our_price !== undefined) return [];
    const nulls = Object.fromEntries(removed.map((key) => [key, null]));
    return [{ ...selectorsOf(name, live, marketplace), ...forAmazon(name, entry, marketplace), ...nulls }];
  });
}

function unlessEmpty(entries: Entry[]): Entry[] | undefined {
  return entries.length > 0 ? entries : undefined;
}

/** Fields that were not asked for are Amazon's to fill in, and one asked as `null` must be absent. */
function readsAs(live: unknown, asked: unknown): boolean {
  if (asked === null) return live === null || live === undefined;
  if (Array.isArray(asked)) {
    return (
      Array.isArray(live) &&
      live.length === asked.length &&
      asked.every((item, at) => readsAs(live[at], item))
    );
  }
  if (isObject(asked))
    return isObject(live) && Object.keys(asked).every((key) => readsAs(live[key], asked[key]));
  // Amazon gives some decimals back as text, and some text as numbers.
  const isMixed = [live, asked].some((it) => typeof it === 'number') && [live, asked].every(isNumeric);
  return isMixed ? Number(live) === Number(asked) : live === asked;
}

function withoutQuantity({ quantity: _, ...entry }: Entry): Entry {
  return entry;
}

function mapEntries(attributes: Attributes, change: (entry: Entry, name: string) => Entry): Attributes {
  return Object.fromEntries(
    Object.entries(attributes).map(([name, entries]) => [name, entries.map((entry) => change(entry, name))]),
  );
}

/** What a document would state: the quantity that Amazon echoes is only what was last sent, and not the stock. */
export function statedForm(attributes: Attributes): Attributes {
  return mapEntries(attributes, ({ marketplace_id: _, ...entry }, name) =>
    name === STOCK ? withoutQuantity(entry) : entry,
  );
}

function forAmazon(name: string, entry: Entry, { id }: Marketplace): Entry {
  return { ...(withoutNulls(entry) as Entry), ...(name !== STOCK && { marketplace_id: id }) };
}

function withoutNulls(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (!isObject(value)) return value;
  const stated = Object.entries(value).filter(([, inner]) => inner !== null);
  return Object.fromEntries(stated.map(([key, inner]) => [key, withoutNulls(inner)]));
}

function selectorNames(name: string): string[] {
  return name === IDENTIFIER ? [...SELECTORS, 'type'] : SELECTORS;
}

function selectorsOf(name: string, entry: Entry, marketplace: Marketplace): Entry {
  const selectors = Object.entries(entry).filter(([key]) => selectorNames(name).includes(key));
  return forAmazon(name, Object.fromEntries(selectors), marketplace);
}

/** Entries with the same selectors, such as the bullet points of one language, are replaced together. */
function slotKey(name: string, entry: Entry, { id, language, currency }: Marketplace): string {
  const assumed: Entry = { marketplace_id: id, language_tag: language, currency, audience: 'ALL' };
  return JSON.stringify(selectorNames(name).map((key) => entry[key] ?? assumed[key]));
}

function isNumeric(value: unknown): boolean {
  return typeof value === 'number' || (typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value));
}
