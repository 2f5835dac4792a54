import { distinct } from '../../../base/collections.ts';
import type { Key, Table } from '../../../base/store/table.ts';
import { readSubscriptionsByCustomer } from '../../subscriptions/store.ts';
import { isCustomerAt } from '../../subscriptions/subscription.ts';
import type { Tenure } from '../owed/tenures.ts';
import type { LedgerRecord } from './record.ts';

/** An operator has stopped billing, for one customer or for all. */
export interface Pause {
  readonly id: string;
  readonly customer?: string;
  /** The customer's when it began. They stay paused if they are given to another. */
  readonly subscriptionIds?: readonly string[];
}

/** All open pauses are one small item, which every seal and every send reads. */
export const PAUSES: Key = { pk: 'pauses#open', sk: 'pauses' };

export async function readPauses(table: Table): Promise<readonly Pause[]> {
  return (await table.get<Pause[]>(PAUSES))?.data ?? [];
}

function stopsSubscription({ customer, subscriptionIds }: Pause, subscriptionId: string): boolean {
  return customer === undefined || subscriptionIds?.includes(subscriptionId) === true;
}

/** It holds for the customer's later licences too. */
export function stopsTenure(
  pause: Pause,
  { subscription, from }: Pick<Tenure, 'subscription' | 'from'>,
): boolean {
  return stopsSubscription(pause, subscription.id) || isCustomerAt(subscription, pause.customer ?? '', from);
}

/** Tells whether a record is paused. It names no customer, and its subscription may be newer to them than the pause. */
export async function readPausedRecords(table: Table): Promise<(record: LedgerRecord) => boolean> {
  const pauses = await readPauses(table);
  const theirs = await readSubscriptionsByCustomer(table, distinct(pauses.map(({ customer }) => customer)));
  const byId = new Map([...theirs.values()].flat().map((subscription) => [subscription.id, subscription]));
  return ({ subscriptionId, bill, sealedAt }) => {
    const subscription = byId.get(subscriptionId);
    return pauses.some((pause) =>
      subscription
        ? stopsTenure(pause, { subscription, from: bill?.timestamp ?? sealedAt })
        : stopsSubscription(pause, subscriptionId),
    );
  };
}
