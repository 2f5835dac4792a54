import type { RenewalEventDetail } from '../../api/events.ts';
import type { SubscriptionView } from '../../api/subscriptions.ts';
import type { BillingConfig } from '../settings.ts';
import type { OutboxPorts } from './outbox.ts';
import type { SellerEvent } from './seller-events.ts';
import { ACCOUNT_ID, readAccount } from './store.ts';
import { subscriptionsOf } from './subscription.ts';
import { viewOf } from './view.ts';

/** Needs no outbox: if the bus fails, so does the message, and its queue brings it again. */
export async function forwardToSeller(ports: OutboxPorts, { type, detail }: SellerEvent): Promise<void> {
  const { config, bus, log, metrics } = ports;
  const renewal = 'renewal' in detail ? detail.renewal : undefined;
  if (isForeignProductId(config, renewal?.productId)) {
    log.info('An event was skipped.', { type, productId: renewal?.productId });
    metrics.count('AwsEventsSkipped');
    return;
  }
  const subscription = renewal && (await subscriptionUpFor(ports, renewal));
  await bus.publish([{ type, detail: { ...detail, ...(subscription && { subscription }) } }]);
  metrics.count('AwsEventsApplied');
}

/** A product without a `productId` could be any, so then no id is known to be another's. */
export function isForeignProductId({ products }: BillingConfig, named: string | undefined): boolean {
  return (
    named !== undefined && products.every(({ productId }) => productId !== undefined && productId !== named)
  );
}

async function subscriptionUpFor(
  { config, table, clock }: OutboxPorts,
  { accountId, agreementId }: RenewalEventDetail['renewal'],
): Promise<SubscriptionView | undefined> {
  if (accountId === undefined || !ACCOUNT_ID.test(accountId)) return undefined;
  return subscriptionsOf(await readAccount(table, accountId))
    .map((subscription) => viewOf(config, subscription, clock.now()))
    .find((view) => view.agreementId === agreementId);
}
