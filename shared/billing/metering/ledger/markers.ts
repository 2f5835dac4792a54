import pMap from 'p-map';
import { collect } from '../../../base/collections.ts';
import type { Chance } from '../../../base/ports.ts';
import type { Signature } from '../../../base/signature.ts';
import { newRevision, type StorePorts } from '../../../base/store/change.ts';
import { lanePart, laneParts, readItems, timedPlace } from '../../../base/store/reading.ts';
import type { Item, Key, Table } from '../../../base/store/table.ts';
import { sortableTime } from '../../../base/time.ts';
import type { REVIEW } from '../../subscriptions/account.ts';
import { type Subscription, takesUsage } from '../../subscriptions/subscription.ts';
import type { HourRef } from '../owed/usage.ts';

/** Markers of subscriptions in their last hour, which are sealed ahead of the rest. */
export const URGENT_LANE = 'markers#urgent';
export const MARKER_LANES: readonly string[] = laneParts('markers');

/** The events of one customer and dimension in a stretch of time, which an operator has voided. */
export interface VoidRange extends Signature {
  readonly dimension: string;
  readonly customer: string;
  readonly from: number;
  readonly to: number;
  /** Events that were accepted later are left alone. */
  readonly acceptedBy: number;
}

/** Why the sealer must look at a subscription. */
export type Cause =
  | {
      readonly kind: 'hour';
      readonly hour: number;
      /** Format 1 kept a marker for each shard. */
      readonly shard?: number;
      /** A seal has begun to read the hour, and may miss what is filed from now on. */
      readonly closing?: boolean;
    }
  /** A record was given back or resolved. */
  | { readonly kind: 'returned'; readonly dimension: string; readonly sequence: number }
  /** A review: the subscription changed, or an hour closed that may need a record without having events. */
  | { readonly kind: typeof REVIEW }
  /** Events were voided. While it stands, nothing new is sent for the subscription. */
  | { readonly kind: 'voided' }
  | { readonly kind: 'voiding'; readonly id: string; readonly range: VoidRange }
  | {
      readonly kind: 'released';
      readonly dimension: string;
      readonly hour: number;
      readonly signature: Signature;
      readonly releases?: number;
    };

export interface Due {
  readonly at: number;
  readonly urgent?: boolean;
}

export type Marker = Item<Cause & { readonly dueAt: number }> & { readonly revision: string };

const PREFIX = 'due#';
const READS_AT_ONCE = 8;

function nameOf(cause: Cause): string {
  switch (cause.kind) {
    case 'hour':
      return `hour#${sortableTime(cause.hour)}#${cause.shard ?? 'all'}`;
    case 'returned':
      return `returned#${cause.dimension}#${cause.sequence}`;
    case 'released':
      return `released#${cause.dimension}#${sortableTime(cause.hour)}`;
    case 'voiding':
      return `voiding#${cause.id}`;
    default:
      return cause.kind;
  }
}

export function markerKey(subscriptionId: string, cause: Cause): Key {
  return { pk: `${PREFIX}${subscriptionId}`, sk: nameOf(cause) };
}

/**
 * A marker is written after the thing that it marks, with a fresh random revision. The sealer deletes it only if
 * that revision is unchanged, so whatever arrives during a seal is seen by the next one.
 */
export function markerFor(chance: Chance, subscriptionId: string, cause: Cause, due: Due): Marker {
  const { pk, sk } = markerKey(subscriptionId, cause);
  return {
    pk,
    sk,
    data: { ...cause, dueAt: due.at },
    revision: newRevision(chance),
    position: {
      lane: due.urgent ? URGENT_LANE : lanePart('markers', subscriptionId),
      place: timedPlace(due.at, `${subscriptionId}#${sk}`),
    },
  };
}

export function subscriptionIdOf(marker: Key): string {
  return marker.pk.slice(PREFIX.length);
}

export async function readMarkers(table: Table, subscriptionId: string): Promise<Marker[]> {
  return (await collect(readItems(table, { pk: `${PREFIX}${subscriptionId}` }))) as Marker[];
}

export interface MarkedHour extends HourRef {
  readonly due: Due;
}

/**
 * For hours whose events are filed already. A marker that is found now will be closed before its hour is read,
 * so that reading will see them and the write can be spared.
 */
export async function markUnlessMarked(
  { table, chance }: StorePorts,
  hours: readonly MarkedHour[],
): Promise<void> {
  const markers = hours.map(({ subscriptionId, hour, due }) =>
    markerFor(chance, subscriptionId, { kind: 'hour', hour }, due),
  );
  const found = (await table.getMany(markers)) as Marker[];
  const open = new Set(
    found.filter(({ data }) => data.kind === 'hour' && !data.closing).map(({ pk, sk }) => `${pk} ${sk}`),
  );
  await table.putMany(markers.filter(({ pk, sk }) => !open.has(`${pk} ${sk}`)));
}

/** To be done before its hour is read. Undefined if it has changed meanwhile, and must then stay. */
export async function closeMarker(
  { table, chance }: StorePorts,
  marker: Marker,
): Promise<Marker | undefined> {
  const { data } = marker;
  if (data.kind !== 'hour' || data.closing || data.shard !== undefined) return marker;
  const closed = { ...marker, data: { ...data, closing: true }, revision: newRevision(chance) };
  return (await table.putIf(closed, marker.revision)) ? closed : undefined;
}

/**
 * A subscription's markers, and those of its siblings that can still be billed, whose hours must not be given away
 * unread. After a void it is those of all siblings, since a record can hold the usage of a licence that has ended.
 */
export async function withSiblingMarkers(
  table: Table,
  own: readonly Marker[],
  siblings: readonly Subscription[],
  now: number,
): Promise<Marker[]> {
  const isOpen = (sibling: Subscription): boolean => takesUsage(sibling, now);
  const read = async (some: readonly Subscription[]): Promise<Marker[]> =>
    (await pMap(some, ({ id }) => readMarkers(table, id), { concurrency: READS_AT_ONCE })).flat();
  const markers = [...own, ...(await read(siblings.filter(isOpen)))];
  if (markers.every(({ data }) => data.kind !== 'voided')) return markers;
  return [...markers, ...(await read(siblings.filter((sibling) => !isOpen(sibling))))];
}
