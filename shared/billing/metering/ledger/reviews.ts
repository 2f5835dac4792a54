import type { StorePorts } from '../../../base/store/change.ts';
import type { BillingReviews } from '../../subscriptions/outbox.ts';
import { type Marker, markerFor } from './markers.ts';

export function billingReviews({ table, clock, chance }: StorePorts): BillingReviews {
  const marker = (subscriptionId: string, urgent: boolean): Marker =>
    markerFor(chance, subscriptionId, { kind: 'wake' }, { at: clock.now(), urgent });
  return {
    request: (subscriptionId, urgent) => table.put(marker(subscriptionId, urgent)),
    async requestUnlessPlanned(subscriptionId) {
      await table.putIf(marker(subscriptionId, false), undefined);
    },
  };
}
