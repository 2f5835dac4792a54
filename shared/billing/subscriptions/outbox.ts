import type { SubscriptionEventDetail } from '../../api/events.ts';
import { distinct } from '../../base/collections.ts';
import type { EventBus } from '../../base/ports.ts';
import { isoTime } from '../../base/time.ts';
import type { BillingPorts } from '../ports.ts';
import { type Account, REVIEW } from './account.ts';
import { subscriptionIn } from './purchases.ts';
import { changeAccount } from './store.ts';
import { statusAt } from './subscription.ts';
import { viewOf } from './view.ts';

/** Has metering look at a subscription, though no usage has come for it. */
export interface BillingReviews {
  /** After a change. An urgent one is sealed ahead of the rest. */
  request(subscriptionId: string, urgent: boolean): Promise<void>;
  /** Leaves a review that is planned already as it is. */
  requestUnlessPlanned(subscriptionId: string): Promise<void>;
}

export interface OutboxPorts extends BillingPorts {
  readonly reviews: BillingReviews;
  readonly bus: EventBus;
}

/** Delivers an account's notices, then removes them. A crash in between repeats them with the same ids. */
export async function deliverOutbox(ports: OutboxPorts, account: Account): Promise<void> {
  const { config, clock, bus, reviews } = ports;
  const { outbox } = account;
  if (outbox.length === 0) return;
  const now = clock.now();

  // The sealer first: a last hour must not wait for EventBridge.
  const changed = distinct(
    outbox.map(({ type, subscriptionId }) => (type === REVIEW ? subscriptionId : undefined)),
  );
  for (const id of changed) {
    await reviews.request(id, statusAt(subscriptionIn(account, id), now) === 'ending');
  }

  const events = outbox
    .filter(({ type }) => type !== REVIEW)
    .map(({ id, type, at, subscriptionId }) => {
      const subscription = viewOf(config, subscriptionIn(account, subscriptionId), now);
      return {
        type,
        detail: { id, occurredAt: isoTime(at), subscription } satisfies SubscriptionEventDetail,
      };
    });
  await bus.publish(events);

  const delivered = new Set(outbox.map(({ id }) => id));
  await changeAccount(ports, account.id, (current) => ({
    ...current,
    outbox: current.outbox.filter(({ id }) => !delivered.has(id)),
  }));
}
