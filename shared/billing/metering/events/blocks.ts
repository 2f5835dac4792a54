import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Chance } from '../../../base/ports.ts';
import type { Item } from '../../../base/store/table.ts';
import type { Rules } from '../owed/usage.ts';
import { type FiledEvent, NEW_EVENTS, partitionOf, REPEATED_EVENTS, type ShardRef } from './event.ts';

const MAX_CHARACTERS = 300_000;
/** Below this, compressing saves less than base64 adds. */
const WORTH_COMPRESSING = 400;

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
type Columns = [rules: Record<string, Rules | undefined>, ...values: unknown[][]];

/** Plain, or compressed and in base64. */
export type Block = Columns | string;

/** A request's events for one shard, as one item, or as several if they are too large for one. */
export function blocksOf(
  chance: Chance,
  shard: ShardRef,
  events: readonly FiledEvent[],
  filing: { readonly areRepeats: boolean; readonly now: number; readonly expiresAt: number },
): Item<Block>[] {
  const data = encode(events, shard.hour);
  if (typeof data === 'string' && data.length > MAX_CHARACTERS && events.length > 1) {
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
  const columns: Columns = [rules, ...values];
  const text = JSON.stringify(columns);
  return text.length < WORTH_COMPRESSING ? columns : deflateRawSync(text).toString('base64');
}

export function eventsOf(block: Block, hour: number): FiledEvent[] {
  const [rules, ids = [], ...values]: Columns =
    typeof block === 'string' ? JSON.parse(inflateRawSync(Buffer.from(block, 'base64')).toString()) : block;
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
