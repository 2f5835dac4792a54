import type { PublicationView } from './publications.ts';
import type { RecordView } from './records.ts';
import type { SubscriptionEventType } from './subscription-states.ts';
import type { SubscriptionView } from './subscriptions.ts';

export const EVENT_SOURCE = 'stallkeeper';

export interface SubscriptionEventDetail {
  /** The same each time this event is sent. EventBridge's own id is not. */
  readonly id: string;
  readonly occurredAt: string;
  /** As it is when the event is sent, which can be later than it occurred. */
  readonly subscription: SubscriptionView;
}

export interface UsageEventDetail extends SubscriptionEventDetail {
  readonly record: RecordView;
}

export interface PublicationEventDetail {
  readonly id: string;
  readonly occurredAt: string;
  /** With the first 20 of its errors. */
  readonly publication: PublicationView;
}

/** An event on the outgoing bus. More types may be added. */
export type StallkeeperEvent = { readonly source: typeof EVENT_SOURCE } & (
  | { readonly 'detail-type': SubscriptionEventType; readonly detail: SubscriptionEventDetail }
  | { readonly 'detail-type': 'Usage Unbillable' | 'Usage Unconfirmed'; readonly detail: UsageEventDetail }
  | {
      readonly 'detail-type': `Publication ${'Succeeded' | 'Validated' | 'Failed' | 'Cancelled'}`;
      readonly detail: PublicationEventDetail;
    }
);
