import { digest } from '../digest.ts';
import { sortableTime } from '../time.ts';
import {
  type Item,
  type ItemQuery,
  type Key,
  LAST,
  type LaneEntry,
  type Position,
  type Table,
} from './table.ts';

/** A lane takes 1,000 writes a second. Readers read every part, so this may grow but never shrink. */
const LANE_PARTS = 4;
const FIRST = ' ';

/** The part of a busy lane in which the item with this id stands. */
export function lanePart(lane: string, id: string): string {
  return `${lane}#${Number.parseInt(digest([id], 4), 16) % LANE_PARTS}`;
}

export function laneParts(lane: string): string[] {
  return Array.from({ length: LANE_PARTS }, (_, part) => `${lane}#${part}`);
}

/**
 * A lane of its own that lies behind the end of another, so that one call can tell that both are empty.
 * Write to it with `positionIn`.
 */
export function annexOf(lane: string, name: string): string {
  return `${lane}${LAST}${name}#`;
}

export function positionIn(lane: string, place: string): Position {
  const { host, prefix } = partsOf(lane);
  return { lane: host, place: prefix + place };
}

function partsOf(lane: string): { host: string; prefix: string } {
  const [host = lane] = lane.split(LAST);
  return { host, prefix: lane.slice(host.length) };
}

export async function isEmptyWithAnnexes(table: Table, lane: string): Promise<boolean> {
  const { values } = await table.queryLane({ lane, range: [FIRST, LAST + LAST], limit: 1 });
  return values.length === 0;
}

/** A place in a lane that is ordered by time. */
export function timedPlace(time: number, id: string): string {
  return `${sortableTime(time)}#${id}`;
}

/** Reads page after page, as far as the caller iterates. `limit` is the size of a page. */
export async function* readItems<Data>(table: Table, query: ItemQuery): AsyncGenerator<Item<Data>> {
  let after = query.after;
  do {
    const { values, more } = await table.query<Data>({ ...query, after });
    yield* values;
    after = more ? values.at(-1)?.sk : undefined;
  } while (after !== undefined);
}

export interface LaneReading {
  /** The place to go on from, itself left out. */
  readonly after?: string;
  /** Only places whose time has come by then. */
  readonly dueBy?: number;
  readonly pageSize?: number;
}

/** Several lanes as one, in order of place. */
export async function* readLanes(
  table: Table,
  lanes: readonly string[],
  reading: LaneReading = {},
): AsyncGenerator<LaneEntry> {
  const readers = lanes.map((lane) => readLane(table, lane, reading));
  const next = async (reader: AsyncGenerator<LaneEntry> | undefined): Promise<LaneEntry | undefined> =>
    (await reader?.next())?.value;
  const heads = await Promise.all(readers.map(next));
  for (;;) {
    let first: LaneEntry | undefined;
    for (const head of heads) if (head && (!first || head.place < first.place)) first = head;
    if (!first) return;
    yield first;
    const index = heads.indexOf(first);
    heads[index] = await next(readers[index]);
  }
}

async function* readLane(table: Table, lane: string, reading: LaneReading): AsyncGenerator<LaneEntry> {
  const { dueBy, pageSize = 500 } = reading;
  const { host, prefix } = partsOf(lane);
  const [first, last] = [reading.after ?? FIRST, dueBy === undefined ? LAST : timedPlace(dueBy, LAST)];
  const range = [prefix + first, prefix + last] as const;
  let after: LaneEntry | undefined;
  do {
    const { values, more } = await table.queryLane({ lane: host, range, after, limit: pageSize });
    yield* values
      .map((entry) => ({ ...entry, place: entry.place.slice(prefix.length) }))
      .filter(({ place }) => place !== reading.after);
    after = more ? values.at(-1) : undefined;
  } while (after);
}

/** The items as they are now, in the order of their keys. */
export async function getInOrder<Data>(table: Table, keys: readonly Key[]): Promise<Item<Data>[]> {
  const name = ({ pk, sk }: Key): string => `${pk} ${sk}`;
  const found = new Map((await table.getMany<Data>(keys)).map((item) => [name(item), item]));
  return [...new Set(keys.map(name))].flatMap((key) => found.get(key) ?? []);
}
