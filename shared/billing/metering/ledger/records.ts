import type { RecordStatus } from '../../../api/record-states.ts';
import type { Allocation } from '../../../base/allocations.ts';
import { readAttachment } from '../../../base/store/attachment.ts';
import { type Content, change, type StorePorts } from '../../../base/store/change.ts';
import { annexOf, lanePart, laneParts, positionIn, timedPlace } from '../../../base/store/reading.ts';
import type { Item, Key, Table } from '../../../base/store/table.ts';
import { type Frozen, isUnsettled, type LedgerRecord, type RecordRef, recordId } from './record.ts';

export const FOLLOW_UP_LANE = 'records#follow-up';
/** Refused and unbillable records that nobody has resolved. The alarm stays on while it holds any. */
export const UNSETTLED_LANE: string = annexOf(FOLLOW_UP_LANE, 'unsettled');

export function ledgerPartition(subscriptionId: string): string {
  return `ledger#${subscriptionId}`;
}

export function recordKey({ subscriptionId, dimension, sequence }: RecordRef): Key {
  return { pk: ledgerPartition(subscriptionId), sk: `${dimension}#${String(sequence).padStart(10, '0')}` };
}

/** Pending records stand by deadline, the others by the time of their sealing. */
export function statusLanes(status: RecordStatus): string[] {
  const lanes = laneParts(`records#${status}`);
  return status === 'refused' || status === 'unbillable' ? [...lanes, UNSETTLED_LANE] : lanes;
}

export function contentOf(record: LedgerRecord): Content<LedgerRecord> {
  const id = recordId(record);
  const isLost = isUnsettled(record) && record.status !== 'unconfirmed';
  const lane = record.followUp
    ? FOLLOW_UP_LANE
    : isLost
      ? UNSETTLED_LANE
      : lanePart(`records#${record.status}`, id);
  const time = record.status === 'pending' ? (record.sendBy ?? record.sealedAt) : record.sealedAt;
  return { data: record, position: positionIn(lane, timedPlace(time, id)) };
}

/** Keeps a format 1 seal that is still running from appending a record. The next real record takes its place. */
export const RESERVED = 'reserved';

export function reserve(table: Table, ref: RecordRef): Promise<boolean> {
  return table.putIf({ ...recordKey(ref), data: {}, revision: RESERVED }, undefined);
}

export function isRecord({ revision }: Item<unknown>): boolean {
  return revision !== RESERVED;
}

export async function readRecords(table: Table, refs: readonly RecordRef[]): Promise<Item<LedgerRecord>[]> {
  return (await table.getMany<LedgerRecord>(refs.map(recordKey))).filter(isRecord);
}

/** `transition` returns the same record to leave it alone, and must be idempotent. */
export async function changeRecord(
  ports: StorePorts,
  known: Item<LedgerRecord>,
  transition: (record: LedgerRecord) => LedgerRecord,
): Promise<Item<LedgerRecord>> {
  const decide = (record?: LedgerRecord): Content<LedgerRecord> | undefined => {
    const next = record && transition(record);
    return next && next !== record ? contentOf(next) : undefined;
  };
  return (await change(ports, known, decide, known)) ?? known;
}

export async function readAllocations(table: Table, { bill }: Frozen): Promise<Allocation[]> {
  if (!bill?.allocations) return [];
  const bytes = await readAttachment(table, bill.allocations);
  if (!bytes) throw new Error("A record's allocations are missing from the table.");
  return JSON.parse(bytes.toString());
}
