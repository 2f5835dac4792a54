import type { List, Paging } from '../../../api/lists.ts';
import { bookmarkOf, type Candidate, pageOf } from '../../../api/paging.ts';
import type { EventView } from '../../../api/records.ts';
import { compare } from '../../../base/collections.ts';
import { signatureViewOf } from '../../../base/signature.ts';
import type { Table } from '../../../base/store/table.ts';
import { isoTime } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { partitionOf, type StoredEvent } from '../events/event.ts';
import { eventsTakenBy, fingerprintOf } from '../events/fingerprints.ts';
import { readShard, shardsOf } from '../events/reading.ts';
import type { LedgerRecord } from '../ledger/record.ts';
import { readRecords } from '../ledger/records.ts';
import { findRecord } from './records.ts';

/** The events that a record took, itself or through the records that it reclaimed, hour by hour. */
export async function listRecordEvents(
  { table }: BillingPorts,
  id: string,
  paging: Paging,
): Promise<List<EventView>> {
  const [lastPartition = '', lastEvent = ''] = bookmarkOf(paging.cursor, 'events', 2);
  // An item's sort key, and the digest of an event in it. Format 1's were the same.
  const [lastItem = '', lastDigest = lastItem] = lastEvent.split(':');
  const { data: record } = await findRecord(table, id);
  const takers = await withReclaimed(table, record);
  const isTaken = await isTakenBy(table, takers);
  const hours = takers.flatMap((taker) =>
    taker.takes.flatMap(
      ({ hour, subscriptionId = taker.subscriptionId, sources }) => sources ?? { subscriptionId, hour },
    ),
  );
  const shards = new Map(hours.flatMap(shardsOf).map((shard) => [partitionOf(shard), shard]));

  async function* candidates(): AsyncGenerator<Candidate<EventView>> {
    for (const [pk, shard] of [...shards]
      .filter(([each]) => each >= lastPartition)
      .sort(([a], [b]) => compare(a, b))) {
      for await (const { sk, events } of readShard(
        table,
        shard,
        pk === lastPartition ? lastItem : undefined,
      )) {
        const shown =
          pk === lastPartition && sk === lastItem
            ? events.findIndex(({ digest }) => digest === lastDigest)
            : -1;
        for (const event of events.slice(shown + 1)) {
          const isBehindRecord = event.dimension === record.dimension && isTaken(event);
          yield {
            items: isBehindRecord ? [eventViewOf(event)] : [],
            bookmark: [pk, `${sk}:${event.digest}`],
          };
        }
      }
    }
  }
  return pageOf('events', candidates(), paging);
}

/** A voided event stands behind the record that billed it and behind the one that gave it back. */
export async function isTakenBy(
  table: Table,
  records: readonly LedgerRecord[],
): Promise<(event: StoredEvent) => boolean> {
  const has = await eventsTakenBy(table, records);
  return ({ digest, voided }) =>
    has(fingerprintOf({ digest })) || (voided !== undefined && has(fingerprintOf({ digest, voided })));
}

/** A record reclaims only earlier ones, so this ends. */
async function withReclaimed(table: Table, record: LedgerRecord): Promise<LedgerRecord[]> {
  const all = [record];
  for (let newest = [record]; newest.length > 0; all.push(...newest)) {
    const refs = newest.flatMap((taker) =>
      taker.reclaims.map(({ subscriptionId = taker.subscriptionId, sequence }) => ({
        subscriptionId,
        dimension: record.dimension,
        sequence,
      })),
    );
    newest = (await readRecords(table, refs)).map(({ data }) => data);
  }
  return all;
}

export function eventViewOf({
  id,
  source,
  customer,
  dimension,
  quantity,
  key,
  time,
  tags = {},
  receivedAt,
  voided,
}: StoredEvent): EventView {
  return {
    id,
    source,
    customer,
    dimension,
    quantity,
    key,
    timestamp: isoTime(time),
    tags,
    receivedAt: isoTime(receivedAt),
    voided: voided ? signatureViewOf(voided) : null,
  };
}
