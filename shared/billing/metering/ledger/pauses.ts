import type { Key, Table } from '../../../base/store/table.ts';
import { isCustomerAt } from '../../subscriptions/subscription.ts';
import type { Tenure } from '../owed/tenures.ts';

/** An operator has stopped billing, for one customer or for all. */
export interface Pause {
  readonly id: string;
  readonly customer?: string;
  /** The customer's when it began, since a record does not name its customer. */
  readonly subscriptionIds?: readonly string[];
}

/** All open pauses are one small item, which every seal and every send reads. */
export const PAUSES: Key = { pk: 'pauses#open', sk: 'pauses' };

export async function readPauses(table: Table): Promise<readonly Pause[]> {
  return (await table.get<Pause[]>(PAUSES))?.data ?? [];
}

export function stopsSubscription({ customer, subscriptionIds }: Pause, subscriptionId: string): boolean {
  return customer === undefined || subscriptionIds?.includes(subscriptionId) === true;
}

/** It holds for the customer's later licences too. */
export function stopsTenure(
  pause: Pause,
  { subscription, from }: Pick<Tenure, 'subscription' | 'from'>,
): boolean {
  return stopsSubscription(pause, subscription.id) || isCustomerAt(subscription, pause.customer ?? '', from);
}
