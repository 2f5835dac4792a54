import { collect } from '../../../base/collections.ts';
import type { Chance } from '../../../base/ports.ts';
import { newRevision } from '../../../base/store/change.ts';
import { lanePart, laneParts, readItems, timedPlace } from '../../../base/store/reading.ts';
import type { Item, Key, Table } from '../../../base/store/table.ts';
import { sortableTime } from '../../../base/time.ts';

/** Markers of subscriptions in their last hour, which are sealed ahead of the rest. */
export const URGENT_LANE = 'markers#urgent';
export const MARKER_LANES: readonly string[] = laneParts('markers');

/** Why the sealer must look at a subscription. */
export type Cause =
  | {
      readonly kind: 'hour';
      readonly hour: number;
      readonly shard: number;
      /** Set by the sealer when only these dimensions are left, and on hold. A new event clears it. */
      readonly held?: readonly string[];
    }
  | { readonly kind: 'returned'; readonly dimension: string; readonly sequence: number }
  /** A review: the subscription changed, or an hour closed that may need a record without having events. */
  | { readonly kind: 'wake' };

export interface Due {
  readonly at: number;
  readonly urgent?: boolean;
}

export type Marker = Item<Cause & { readonly dueAt: number }> & { readonly revision: string };

const PREFIX = 'due#';

function nameOf(cause: Cause): string {
  if (cause.kind === 'hour') return `hour#${sortableTime(cause.hour)}#${cause.shard}`;
  return cause.kind === 'returned' ? `returned#${cause.dimension}#${cause.sequence}` : 'wake';
}

/**
 * A marker is written after the thing that it marks, with a fresh random revision. The sealer deletes it only if
 * that revision is unchanged, so whatever arrives during a seal is seen by the next one.
 */
export function markerFor(chance: Chance, subscriptionId: string, cause: Cause, due: Due): Marker {
  const sk = nameOf(cause);
  return {
    pk: `${PREFIX}${subscriptionId}`,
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
