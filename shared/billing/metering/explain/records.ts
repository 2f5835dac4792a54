import type { List } from '../../../api/fields.ts';
import { bookmarkOf, type Candidate, pageOf } from '../../../api/paging.ts';
import { RECORD_STATUSES } from '../../../api/record-states.ts';
import type { RecordQuery, RecordView } from '../../../api/records.ts';
import { distinct, inChunks } from '../../../base/collections.ts';
import { quoted } from '../../../base/input/schema.ts';
import { Refusal } from '../../../base/refusal.ts';
import { getInOrder, readItems, readLanes } from '../../../base/store/reading.ts';
import { type Item, type Table, withPrefix } from '../../../base/store/table.ts';
import type { BillingPorts } from '../../ports.ts';
import { subscriptionsIn } from '../../subscriptions/listing.ts';
import { isUnsettled, type LedgerRecord, parseRecordId, RESOLVABLE } from '../ledger/record.ts';
import { recordViewOf } from '../ledger/record-view.ts';
import {
  FOLLOW_UP_LANE,
  isRecord,
  ledgerPartition,
  readAllocations,
  recordKey,
  statusLanes,
} from '../ledger/records.ts';

type Found = AsyncGenerator<{ record: LedgerRecord; bookmark: string[] }>;

export async function findRecord(table: Table, id: string): Promise<Item<LedgerRecord>> {
  const ref = parseRecordId(id);
  const item = ref && (await table.get<LedgerRecord>(recordKey(ref)));
  if (!item || !isRecord(item)) throw new Refusal('record_not_found', `There is no record ${quoted(id)}.`);
  return item;
}

export async function getRecord({ table, config }: BillingPorts, id: string): Promise<RecordView> {
  const { data } = await findRecord(table, id);
  return { ...recordViewOf(config, data), allocations: await readAllocations(table, data) };
}

export function listRecords({ table, config }: BillingPorts, query: RecordQuery): Promise<List<RecordView>> {
  const isScoped = query.customer !== undefined || query.subscription !== undefined;
  if (!isScoped && query.order === 'newest') {
    throw new Refusal('invalid_request', 'order=newest needs a customer or a subscription. Add one.');
  }
  const kind = isScoped ? 'ledgers' : 'records';
  async function* candidates(): AsyncGenerator<Candidate<RecordView>> {
    for await (const { record, bookmark } of isScoped ? fromLedgers(table, query) : fromLanes(table, query)) {
      const { status = record.status, dimension = record.dimension } = query;
      const isWanted =
        status === record.status &&
        dimension === record.dimension &&
        (!query.unsettled || isUnsettled(record));
      yield { items: isWanted ? [recordViewOf(config, record)] : [], bookmark };
    }
  }
  return pageOf(kind, candidates(), query);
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
  for await (const entries of inChunks(readLanes(table, lanes, { after, pageSize: 100 }), 100)) {
    for (const { data, pk, sk } of await getInOrder<LedgerRecord>(table, entries)) {
      const listed = entries.find((entry) => entry.pk === pk && entry.sk === sk);
      if (listed) yield { record: data, bookmark: [listed.place] };
    }
  }
}
