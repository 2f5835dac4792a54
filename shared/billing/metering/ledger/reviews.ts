import type { StorePorts } from '../../../base/store/change.ts';
import { REVIEW } from '../../subscriptions/account.ts';
import type { BillingReviews } from '../../subscriptions/outbox.ts';
import { type Marker, markerFor } from './markers.ts';

export function billingReviews({ table, clock, chance }: StorePorts): BillingReviews {
  const marker = (subscriptionId: string, urgent: boolean): Marker =>
    markerFor(chance, subscriptionId, { kind: REVIEW }, { at: clock.now(), urgent });
  return {
    request: (subscriptionId, urgent) => table.put(marker(subscriptionId, urgent)),
    async requestUnlessPlanned(subscriptionId) {
      await table.putIf(marker(subscriptionId, false), undefined);
    },
  };
}
