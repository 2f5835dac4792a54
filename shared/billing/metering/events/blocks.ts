import type { Chance } from '../../../base/ports.ts';
import type { Item } from '../../../base/store/table.ts';
import type { Rules } from '../owed/usage.ts';
import { type FiledEvent, NEW_EVENTS, partitionOf, REPEATED_EVENTS, type ShardRef } from './event.ts';

/** Before compression. Well under an item's limit, since readers unpack a page of blocks at once. */
const MAX_BYTES = 100_000;

const FIELDS = [
  'id',
  'customer',
  'dimension',
  'quantity',
  'time',
  'receivedAt',
  'tags',
  'source',
  'key',
] as const;

/** A list for each field, since like values side by side compress far better. Times count from the hour. */
export type Block = [rules: Record<string, Rules | undefined>, ...values: unknown[][]];

/** A request's events for one shard, as one item, or as several if they are too large for one. */
export function blocksOf(
  chance: Chance,
  shard: ShardRef,
  events: readonly FiledEvent[],
  filing: { readonly areRepeats: boolean; readonly now: number; readonly expiresAt: number },
): Item<Block>[] {
  const data = encode(events, shard.hour);
  if (events.length > 1 && Buffer.byteLength(JSON.stringify(data)) > MAX_BYTES) {
    const middle = Math.ceil(events.length / 2);
    return [events.slice(0, middle), events.slice(middle)].flatMap((half) =>
      blocksOf(chance, shard, half, filing),
    );
  }
  // Of several repeats the earliest counts, as it holds the rules under which the event was first filed.
  const kind = filing.areRepeats ? `${REPEATED_EVENTS}${filing.now.toString(36)}` : NEW_EVENTS;
  return [{ pk: partitionOf(shard), sk: `${kind}${chance.token(12)}`, data, expiresAt: filing.expiresAt }];
}

function encode(events: readonly FiledEvent[], hour: number): Block {
  const rules = Object.fromEntries(events.map((event) => [event.dimension, event.rules]));
  const values = FIELDS.map((field) => {
    if (field === 'time' || field === 'receivedAt') return events.map((event) => event[field] - hour);
    return events.some((event) => event[field] !== undefined) ? events.map((event) => event[field]) : [];
  });
  return [rules, ...values];
}

export function eventsOf([rules, ids = [], ...values]: Block, hour: number): FiledEvent[] {
  const [customers, dimensions, quantities, times, receipts, tags, sources, keys] = values;
  return ids.map((id, index) => {
    const dimension = dimensions?.[index] as string;
    return {
      id,
      customer: customers?.[index],
      dimension,
      quantity: quantities?.[index],
      time: hour + Number(times?.[index]),
      receivedAt: hour + Number(receipts?.[index]),
      tags: tags?.[index] ?? undefined,
      source: sources?.[index] ?? undefined,
      key: keys?.[index] ?? undefined,
      rules: Object.hasOwn(rules, dimension) ? rules[dimension] : undefined,
    } as FiledEvent;
  });
}
