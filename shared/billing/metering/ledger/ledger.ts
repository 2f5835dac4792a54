import type { RecordStatus } from '../../../api/record-states.ts';
import type { Allocation } from '../../../base/allocations.ts';
import { readAttachment } from '../../../base/store/attachment.ts';
import { type Content, change, newRevision, type StorePorts } from '../../../base/store/change.ts';
import { lanePart, laneParts, readItems, timedPlace } from '../../../base/store/reading.ts';
import { type Item, type Key, LAST, type Table, withPrefix } from '../../../base/store/table.ts';
import { type Frozen, type LedgerRecord, type RecordRef, recordId } from './record.ts';

export const FOLLOW_UP_LANE = 'records#follow-up';
/** Nearly every reader wants the last record or two. */
const FIRST_PAGE = 3;

export function ledgerPartition(subscriptionId: string): string {
  return `ledger#${subscriptionId}`;
}

export function recordKey({ subscriptionId, dimension, sequence }: RecordRef): Key {
  return { pk: ledgerPartition(subscriptionId), sk: `${dimension}#${String(sequence).padStart(10, '0')}` };
}

/** Pending records stand by deadline, the others by the time of their sealing. */
export function statusLanes(status: RecordStatus): string[] {
  return laneParts(`records#${status}`);
}

function contentOf(record: LedgerRecord): Content<LedgerRecord> {
  const id = recordId(record);
  const lane = record.followUp ? FOLLOW_UP_LANE : lanePart(`records#${record.status}`, id);
  const time = record.status === 'pending' ? (record.sendBy ?? record.sealedAt) : record.sealedAt;
  return { data: record, position: { lane, place: timedPlace(time, id) } };
}

/** False when another sealer took this sequence number first. */
export function appendRecord({ table, chance }: StorePorts, record: LedgerRecord): Promise<boolean> {
  return table.putIf(
    { ...recordKey(record), ...contentOf(record), revision: newRevision(chance) },
    undefined,
  );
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

/** The end of a ledger, oldest first, back to and including the first record for which `isFarEnough` holds. */
export async function readTail(
  table: Table,
  { subscriptionId, dimension }: Omit<RecordRef, 'sequence'>,
  isFarEnough: (record: LedgerRecord) => boolean,
): Promise<Item<LedgerRecord>[]> {
  const query = { pk: ledgerPartition(subscriptionId), range: withPrefix(`${dimension}#`), descending: true };
  const { values: tail, more } = await table.query<LedgerRecord>({ ...query, limit: FIRST_PAGE });
  const last = tail.findIndex(({ data }) => isFarEnough(data));
  if (last >= 0) return tail.slice(0, last + 1).reverse();
  if (more) {
    for await (const item of readItems<LedgerRecord>(table, {
      ...query,
      after: tail.at(-1)?.sk,
      limit: 200,
    })) {
      tail.push(item);
      if (isFarEnough(item.data)) break;
    }
  }
  return tail.reverse();
}

/** Every dimension that has a ledger, configured or not, at one read each. */
export async function readLedgerDimensions(table: Table, subscriptionId: string): Promise<string[]> {
  const dimensions: string[] = [];
  for (let after: string | undefined; ; ) {
    const { values } = await table.query<LedgerRecord>({
      pk: ledgerPartition(subscriptionId),
      after,
      limit: 1,
    });
    if (!values[0]) return dimensions;
    dimensions.push(values[0].data.dimension);
    after = `${values[0].data.dimension}#${LAST}`;
  }
}

export async function readAllocations(table: Table, { bill }: Frozen): Promise<Allocation[]> {
  if (!bill?.allocations) return [];
  const bytes = await readAttachment(table, bill.allocations);
  if (!bytes) throw new Error("A record's allocations are missing from the table.");
  return JSON.parse(bytes.toString());
}
