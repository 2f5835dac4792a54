/**
 * The API breaks ties by ids, which are random. These orders break them by what the reader sees, so that the same
 * facts always give the same page.
 */
import type { HoldView } from '../../api/holds.ts';
import type { EventView, RecordView } from '../../api/records.ts';
import type { SubscriptionView } from '../../api/subscriptions.ts';
import { buyerOf, timeOfRecord } from '../../api/views.ts';
import { sortedBy } from '../../base/collections.ts';

/** Oldest first. */
export function subscriptionsInOrder(subscriptions: readonly SubscriptionView[]): SubscriptionView[] {
  return sortedBy(subscriptions, (each) => [
    Date.parse(each.createdAt),
    buyerOf(each),
    each.product,
    each.accountId,
    each.startsAt,
  ]);
}

/** Pauses first, then oldest first. */
export function holdsInOrder(holds: readonly HoldView[]): HoldView[] {
  return sortedBy(holds, ({ paused, hour, since, customer, dimension, product, accountId }) => [
    paused ? 0 : 1,
    Date.parse(hour ?? since),
    customer,
    dimension,
    product,
    accountId,
  ]);
}

/** Newest first. */
export function recordsInOrder(records: readonly RecordView[]): RecordView[] {
  return sortedBy(records, (each) => [
    -Date.parse(timeOfRecord(each)),
    each.dimension,
    each.product,
    each.accountId,
  ]);
}

/** Oldest first. */
export function eventsInOrder(events: readonly EventView[]): EventView[] {
  return sortedBy(events, ({ timestamp, id, source }) => [Date.parse(timestamp), id, source]);
}
