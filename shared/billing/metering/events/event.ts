import type { Tags } from '../../../base/allocations.ts';
import { digest } from '../../../base/digest.ts';
import type { Decimal } from '../../../base/quantity.ts';
import type { Signature } from '../../../base/signature.ts';
import { sortableTime } from '../../../base/time.ts';
import type { HourRef, Rules } from '../owed/usage.ts';

/** Each takes 1,000 requests a second. Readers read every shard, so this may grow but never shrink. */
export const SHARDS: readonly number[] = [0, 1, 2, 3];

export interface EventIdentity {
  readonly id: string;
  readonly source?: string;
}

/** An accepted event. */
export interface FiledEvent extends EventIdentity {
  readonly customer: string;
  readonly dimension: string;
  /** 1 for an event that has a key. */
  readonly quantity: Decimal;
  readonly key?: string;
  readonly time: number;
  readonly receivedAt: number;
  readonly tags?: Tags;
  /** Format 1 pinned none. */
  readonly rules?: Rules;
  /** Format 1's mark of a `max` dimension. */
  readonly peak?: boolean;
}

export interface StoredEvent extends FiledEvent {
  readonly digest: string;
  readonly voided?: Signature;
}

/** One of the partitions that hold an hour's events and voids. */
export interface ShardRef extends HourRef {
  readonly shard: number;
}

export type EventTest = (event: StoredEvent, filedIn: ShardRef) => boolean;

/** An event's identity, as it stands in keys. */
export function digestOf({ source, id }: EventIdentity): string {
  return digest([source, id]);
}

/** Blocks stand beside format 1's single entries, so that a seal of that release fails on them and bills no part of an hour. */
export function partitionOf({ subscriptionId, hour, shard }: ShardRef): string {
  return `entries#${subscriptionId}#${sortableTime(hour)}#${shard}`;
}

/** Undefined for a partition that holds no events. */
export function hourOfPartition(pk: string): number | undefined {
  const [prefix, , hour = ''] = pk.split('#');
  return prefix === 'entries' ? Date.parse(hour) : undefined;
}

/** What an item of such a partition holds, by the first character of its sort key. They sort in this order. */
export const VOIDS = '!';
export const NEW_EVENTS = 'n';
export const REPEATED_EVENTS = 'r';
