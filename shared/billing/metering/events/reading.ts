import type { Signature } from '../../../base/signature.ts';
import { readItems } from '../../../base/store/reading.ts';
import { type Item, LAST, type Table, withPrefix } from '../../../base/store/table.ts';
import type { HourRef } from '../owed/usage.ts';
import { type Block, eventsOf } from './blocks.ts';
import {
  digestOf,
  type FiledEvent,
  NEW_EVENTS,
  partitionOf,
  REPEATED_EVENTS,
  SHARDS,
  type ShardRef,
  type StoredEvent,
  VOIDS,
} from './event.ts';
import { addVoids, type VoidItem } from './voids.ts';

/** A page is unpacked whole, and DynamoDB's own limit of a megabyte would let in 50,000 events or more. */
const ITEMS_A_PAGE = 100;

/** The events of one item, less those that an earlier item of its shard has given. */
export interface EventPage {
  readonly sk: string;
  readonly events: readonly StoredEvent[];
}

/** Hands over each event of an hour once and keeps none, since an hour can hold millions. */
export async function forEachEvent(
  table: Table,
  hour: HourRef,
  visit: (event: StoredEvent, shard: ShardRef) => void,
): Promise<void> {
  const visitShard = async (shard: ShardRef): Promise<void> => {
    for await (const { events } of readShard(table, shard)) for (const event of events) visit(event, shard);
  };
  await Promise.all(shardsOf(hour).map(visitShard));
}

export function shardsOf({ subscriptionId, hour }: HourRef): ShardRef[] {
  return SHARDS.map((shard) => ({ subscriptionId, hour, shard }));
}

/**
 * Only the request that wrote an event's receipt files it as new. Any other files it again as a repeat, in case
 * that request died first, and a repeat counts only if the event stands nowhere before it.
 */
export async function* readShard(table: Table, shard: ShardRef, from?: string): AsyncGenerator<EventPage> {
  const pk = partitionOf(shard);
  const voids = new Map<string, Signature>();
  const seen: number[] = [];
  let known: Set<number> | undefined;
  if (from !== undefined)
    for await (const { data } of readItems<VoidItem>(table, { pk, range: withPrefix(VOIDS) }))
      addVoids(voids, data);

  const range = from === undefined ? undefined : ([from, LAST] as const);
  for await (const item of readItems(table, { pk, range, limit: ITEMS_A_PAGE })) {
    if (item.sk.startsWith(VOIDS)) {
      addVoids(voids, item.data as VoidItem);
      continue;
    }
    let events = eventsIn(item, shard.hour, voids);
    if (item.sk.startsWith(REPEATED_EVENTS)) {
      const earlier = known ?? new Set([...seen, ...(await shortNamesBefore(table, shard, from))]);
      events = events.filter((event) => !earlier.has(shortNameOf(event)) && earlier.add(shortNameOf(event)));
      known = earlier;
    } else {
      for (const event of events) seen.push(shortNameOf(event));
    }
    yield { sk: item.sk, events };
  }
}

function eventsIn(
  { sk, data }: Item<unknown>,
  hour: number,
  voids: ReadonlyMap<string, Signature>,
): StoredEvent[] {
  const isBlock = sk.startsWith(NEW_EVENTS) || sk.startsWith(REPEATED_EVENTS);
  // Format 1 filed each event alone, under its digest.
  return (isBlock ? eventsOf(data as Block, hour) : [{ peak: false, ...(data as FiledEvent) }]).map(
    (event) => {
      const digest = isBlock ? digestOf(event) : sk;
      return Object.assign(event, { digest, voided: voids.get(digest) });
    },
  );
}

async function shortNamesBefore(table: Table, shard: ShardRef, sk: string | undefined): Promise<number[]> {
  const names: number[] = [];
  if (sk === undefined) return names;
  for await (const item of readItems(table, {
    pk: partitionOf(shard),
    range: ['0', sk],
    limit: ITEMS_A_PAGE,
  })) {
    if (item.sk !== sk) names.push(...eventsIn(item, shard.hour, new Map()).map(shortNameOf));
  }
  return names;
}

/** As much of the digest as a number holds. It only ever decides on a repeat whose first filing may be missing. */
function shortNameOf({ digest }: StoredEvent): number {
  return Number.parseInt(digest.slice(0, 13), 16);
}
