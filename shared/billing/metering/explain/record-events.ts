import type { List, Paging } from '../../../api/fields.ts';
import { bookmarkOf, type Candidate, pageOf } from '../../../api/paging.ts';
import type { EventView } from '../../../api/records.ts';
import { distinct } from '../../../base/collections.ts';
import { readItems } from '../../../base/store/reading.ts';
import type { Table } from '../../../base/store/table.ts';
import { isoTime } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { type Entry, entryPartition, SHARDS } from '../ledger/entries.ts';
import { eventsTakenBy } from '../ledger/fingerprints.ts';
import { recordKey } from '../ledger/ledger.ts';
import type { LedgerRecord } from '../ledger/record.ts';
import { findRecord } from './records.ts';

/** The events that a record took, itself or through the records that it reclaimed, hour by hour. */
export async function listRecordEvents(
  { table }: BillingPorts,
  id: string,
  paging: Paging,
): Promise<List<EventView>> {
  const [lastPartition = '', lastKey] = bookmarkOf(paging.cursor, 'events', 2);
  const { data: record } = await findRecord(table, id);
  const takers = await withReclaimed(table, record);
  const isTaken = await eventsTakenBy(table, takers);
  const partitions = distinct(takers.flatMap(({ takes }) => takes.map(({ hour }) => hour)))
    .flatMap((hour) => SHARDS.map((shard) => entryPartition(record.subscriptionId, hour, shard)))
    .filter((pk) => pk >= lastPartition)
    .sort();

  async function* candidates(): AsyncGenerator<Candidate<EventView>> {
    for (const pk of partitions) {
      for await (const item of readItems<Entry>(table, {
        pk,
        after: pk === lastPartition ? lastKey : undefined,
      })) {
        const isBehindRecord = item.data.dimension === record.dimension && isTaken(item);
        yield { items: isBehindRecord ? [eventViewOf(item.data)] : [], bookmark: [pk, item.sk] };
      }
    }
  }
  return pageOf('events', candidates(), paging);
}

/** A record reclaims only earlier ones, and each is reclaimed once, so this ends. */
async function withReclaimed(table: Table, record: LedgerRecord): Promise<LedgerRecord[]> {
  const all = [record];
  for (let newest = [record]; newest.length > 0; all.push(...newest)) {
    const keys = newest.flatMap(({ reclaims }) =>
      reclaims.map(({ sequence }) => recordKey({ ...record, sequence })),
    );
    newest = (await table.getMany<LedgerRecord>(keys)).map(({ data }) => data);
  }
  return all;
}

function eventViewOf({
  id,
  source,
  customer,
  dimension,
  quantity,
  time,
  tags = {},
  receivedAt,
}: Entry): EventView {
  return {
    id,
    source,
    customer,
    dimension,
    quantity,
    timestamp: isoTime(time),
    tags,
    receivedAt: isoTime(receivedAt),
  };
}
