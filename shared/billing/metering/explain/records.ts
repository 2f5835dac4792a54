import type { List } from '../../../api/lists.ts';
import { bookmarkOf, type Candidate, pageOf } from '../../../api/paging.ts';
import { RECORD_STATUSES } from '../../../api/record-states.ts';
import type { RecordQuery, RecordView } from '../../../api/records.ts';
import { chunks, compare, distinct, inChunks } from '../../../base/collections.ts';
import { quoted } from '../../../base/input/schema.ts';
import { Refusal } from '../../../base/refusal.ts';
import { getInOrder, readItems, readLanes, timedPlace } from '../../../base/store/reading.ts';
import { type Item, type LaneEntry, type Table, withPrefix } from '../../../base/store/table.ts';
import type { BillingPorts } from '../../ports.ts';
import { getSubscription, subscriptionsIn } from '../../subscriptions/listing.ts';
import { readSubscriptionsById } from '../../subscriptions/store.ts';
import { Ledger } from '../ledger/ledger.ts';
import type { Line } from '../ledger/line.ts';
import { isUnsettled, type LedgerRecord, parseRecordId, RESOLVABLE, recordId } from '../ledger/record.ts';
import { recordViewOf } from '../ledger/record-view.ts';
import {
  FOLLOW_UP_LANE,
  isRecord,
  ledgerPartition,
  readAllocations,
  recordKey,
  statusLanes,
} from '../ledger/records.ts';
import { upgrade } from '../ledger/upgrade.ts';
import { hoursOf, linesIn } from './parts.ts';

type Found = AsyncGenerator<{ record: LedgerRecord; bookmark: string[] }>;

export async function findRecord(table: Table, id: string): Promise<Item<LedgerRecord>> {
  const ref = parseRecordId(id);
  const item = ref && (await table.get<LedgerRecord>(recordKey(ref)));
  if (!item || !isRecord(item)) throw new Refusal('record_not_found', `There is no record ${quoted(id)}.`);
  return item;
}

export async function getRecord(ports: BillingPorts, id: string): Promise<RecordView> {
  const { data } = await findRecord(ports.table, id);
  const [subscription, allocations] = await Promise.all([
    getSubscription(ports, data.subscriptionId),
    readAllocations(ports.table, data),
  ]);
  return { ...recordViewOf(ports.config, subscription, data), allocations };
}

export function listRecords(ports: BillingPorts, query: RecordQuery): Promise<List<RecordView>> {
  const { kind, found } = sourceFor(ports, query);
  const isWanted = (record: LedgerRecord): boolean =>
    (query.status ?? record.status) === record.status &&
    (query.dimension ?? record.dimension) === record.dimension &&
    (!query.unsettled || isUnsettled(record));
  async function* candidates(): AsyncGenerator<Candidate<RecordView>> {
    for await (const some of inChunks(found, 100)) {
      const wanted = some.map(({ record }) => record).filter(isWanted);
      const views = new Map((await recordViewsOf(ports, wanted)).map((view) => [view.id, view]));
      for (const { record, bookmark } of some) {
        const view = views.get(recordId(record));
        yield { items: view ? [view] : [], bookmark };
      }
    }
  }
  return pageOf(kind, candidates(), query);
}

export async function recordViewsOf(
  { table, config }: BillingPorts,
  records: readonly LedgerRecord[],
): Promise<RecordView[]> {
  const subscriptions = await readSubscriptionsById(
    table,
    records.map(({ subscriptionId }) => subscriptionId),
  );
  return records.map((record) => {
    const subscription = subscriptions.get(record.subscriptionId);
    if (!subscription)
      throw new Error(`There is a record of ${record.subscriptionId}, but no such subscription.`);
    return recordViewOf(config, subscription, record);
  });
}

function sourceFor(ports: BillingPorts, query: RecordQuery): { kind: string; found: Found } {
  const hasPeriod = query.from !== undefined || query.to !== undefined;
  if (query.customer !== undefined || query.subscription !== undefined) {
    return hasPeriod
      ? { kind: 'period', found: fromPeriod(ports, query) }
      : { kind: 'ledgers', found: fromLedgers(ports.table, query) };
  }
  if (hasPeriod || query.order === 'newest') {
    const what = hasPeriod ? 'A period' : 'order=newest';
    throw new Refusal('invalid_request', `${what} needs a customer or a subscription. Add one.`);
  }
  return { kind: 'records', found: fromLanes(ports.table, query) };
}

/** Those that hold usage of the period, by the hour of that usage. The ledger's days name them, so no other is read. */
async function* fromPeriod(ports: BillingPorts, query: RecordQuery): Found {
  const [last] = bookmarkOf(query.cursor, 'period', 1);
  const hours = hoursOf(query);
  const lines: Line[] = [];
  for await (const { subscription } of subscriptionsIn(ports.table, query)) {
    const ledger = await Ledger.read(ports, subscription, 'preview');
    await upgrade(ports, ledger);
    await ledger.days.loadBetween(hours.from, hours.to);
    lines.push(...linesIn(ledger, subscription, hours));
  }
  const named = lines
    .filter(({ dimension }) => (query.dimension ?? dimension) === dimension)
    .sort((a, b) => a.hour - b.hour)
    .flatMap(({ hour, dimension, takers = [], lots }) =>
      [...takers, ...lots].map(({ subscriptionId, sequence }) => {
        const key = recordKey({ subscriptionId, dimension, sequence });
        return { ...key, place: timedPlace(hour, `${key.sk}#${subscriptionId}`) };
      }),
    );
  // A record that holds several hours stands at the last of them.
  const places = new Map(named.map((entry) => [`${entry.pk} ${entry.sk}`, entry]));
  const direction = query.order === 'newest' ? -1 : 1;
  const left = [...places.values()]
    .filter(({ place }) => last === undefined || compare(place, last) === direction)
    .sort((a, b) => direction * compare(a.place, b.place));
  for (const entries of chunks(left, 100)) yield* recordsAt(ports.table, entries);
}

async function* fromLedgers(table: Table, query: RecordQuery): Found {
  const [lastPlace = '', lastKey] = bookmarkOf(query.cursor, 'ledgers', 2);
  const range = query.dimension === undefined ? undefined : withPrefix(`${query.dimension}#`);
  if (range && lastKey && !lastKey.startsWith(range[0])) {
    throw new Refusal(
      'invalid_request',
      'cursor comes from a list with another dimension. Keep the filters the same.',
    );
  }
  for await (const { subscription, place } of subscriptionsIn(table, query)) {
    if (place < lastPlace) continue;
    const items = readItems<LedgerRecord>(table, {
      pk: ledgerPartition(subscription.id),
      range,
      after: place === lastPlace ? lastKey : undefined,
      descending: query.order === 'newest',
      limit: 250,
    });
    for await (const item of items)
      if (isRecord(item)) yield { record: item.data, bookmark: [place, item.sk] };
  }
}

async function* fromLanes(table: Table, { status, unsettled, cursor }: RecordQuery): Found {
  const [after] = bookmarkOf(cursor, 'records', 1);
  const statuses = status ? [status] : unsettled ? RESOLVABLE : RECORD_STATUSES;
  const lanes = distinct([FOLLOW_UP_LANE, ...statuses.flatMap(statusLanes)]);
  for await (const entries of inChunks(readLanes(table, lanes, { after, pageSize: 100 }), 100))
    yield* recordsAt(table, entries);
}

async function* recordsAt(table: Table, entries: readonly LaneEntry[]): Found {
  for (const { data, pk, sk } of await getInOrder<LedgerRecord>(table, entries)) {
    const listed = entries.find((entry) => entry.pk === pk && entry.sk === sk);
    if (listed) yield { record: data, bookmark: [listed.place] };
  }
}
