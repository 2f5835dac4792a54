import type { Tags } from '../../../base/allocations.ts';
import type { Decimal } from '../../../base/quantity.ts';
import { readItems } from '../../../base/store/reading.ts';
import type { Item, Table } from '../../../base/store/table.ts';
import { hourOf, sortableTime } from '../../../base/time.ts';

/** Each takes 1,000 events a second. Readers read every shard, so this may grow but never shrink. */
export const SHARDS: readonly number[] = [0, 1, 2, 3];

/** An accepted event, filed under its subscription and hour. */
export interface Entry {
  readonly id: string;
  readonly source?: string;
  readonly customer: string;
  readonly dimension: string;
  readonly quantity: Decimal;
  readonly time: number;
  readonly receivedAt: number;
  readonly tags?: Tags;
  /** Set for a max dimension, so that changing the configuration never changes what a past hour owes. */
  readonly peak?: boolean;
}

export function entryPartition(subscriptionId: string, time: number, shard: number): string {
  return `entries#${subscriptionId}#${sortableTime(hourOf(time))}#${shard}`;
}

/** Hands over each entry of an hour and keeps none, since an hour can hold millions. */
export async function forEachEntry(
  table: Table,
  subscriptionId: string,
  hour: number,
  visit: (entry: Item<Entry>) => void,
): Promise<void> {
  const readShard = async (shard: number): Promise<void> => {
    for await (const entry of readItems<Entry>(table, { pk: entryPartition(subscriptionId, hour, shard) }))
      visit(entry);
  };
  await Promise.all(SHARDS.map(readShard));
}
