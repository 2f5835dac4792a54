import type { HoldView } from './holds.ts';
import type { PublicationView } from './publications.ts';
import type { RecordView } from './records.ts';
import type { RefundView } from './refunds.ts';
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

/** Usage waits for a hold to lift, or else its record is over an hour old and AWS has not taken it. */
export interface HoldEventDetail extends SubscriptionEventDetail {
  readonly hold?: HoldView;
  readonly record?: RecordView;
}

export interface RefundEventDetail extends SubscriptionEventDetail {
  readonly refund: RefundView;
}

export interface PublicationEventDetail {
  readonly id: string;
  readonly occurredAt: string;
  /** With the first 20 of its errors. */
  readonly publication: PublicationView;
}

/** A field is absent if AWS did not give it. */
export interface RenewalEventDetail {
  readonly id: string;
  readonly occurredAt: string;
  readonly renewal: {
    /** A `reminder` comes 180, 120, 90, 60 and 30 days ahead. Once `confirmed`, neither side can opt out. */
    readonly stage: 'reminder' | 'terms-finalized' | 'confirmed';
    /** The agreement that is about to end. */
    readonly agreementId: string;
    readonly accountId?: string;
    readonly productId?: string;
    readonly endsAt?: string;
    readonly daysBeforeEnd?: number;
    readonly autoRenews?: boolean;
    /** Until when either side can opt out. */
    readonly decisionDeadline?: string;
    /** What the renewed contract will cost in all, as a decimal string. */
    readonly contractValue?: string;
    readonly currency?: string;
  };
  /** Absent if no subscription shows that agreement as its `agreementId`. */
  readonly subscription?: SubscriptionView;
}

export interface DisbursementEventDetail {
  readonly id: string;
  readonly occurredAt: string;
  /** The ARN of the bank account that AWS cannot pay into. */
  readonly paymentInstrument?: string;
}

export interface SecurityReportEventDetail {
  readonly id: string;
  readonly occurredAt: string;
  /** How many products and versions have issues. A field is absent if AWS did not give it. */
  readonly report: {
    readonly products?: number;
    readonly versions?: number;
    readonly latestVersions?: number;
    readonly hasNewIssues?: boolean;
    /** After this, AWS restricts what is still affected. */
    readonly resolveBy?: string;
  };
}

/** An event on the outgoing bus. More types may be added. */
export type StallkeeperEvent = { readonly source: typeof EVENT_SOURCE } & (
  | { readonly 'detail-type': SubscriptionEventType; readonly detail: SubscriptionEventDetail }
  | { readonly 'detail-type': 'Renewal Upcoming'; readonly detail: RenewalEventDetail }
  | { readonly 'detail-type': 'Disbursement Paused'; readonly detail: DisbursementEventDetail }
  | { readonly 'detail-type': 'Security Report Created'; readonly detail: SecurityReportEventDetail }
  | {
      readonly 'detail-type': 'Usage Unbillable' | 'Usage Unconfirmed' | 'Usage Credited';
      readonly detail: UsageEventDetail;
    }
  | { readonly 'detail-type': 'Usage Held'; readonly detail: HoldEventDetail }
  | {
      readonly 'detail-type': `Refund ${'Completed' | 'Failed' | 'Unconfirmed'}`;
      readonly detail: RefundEventDetail;
    }
  | {
      readonly 'detail-type': `Publication ${'Succeeded' | 'Validated' | 'Failed' | 'Cancelled'}`;
      readonly detail: PublicationEventDetail;
    }
);

export type EventType = StallkeeperEvent['detail-type'];

/** As keys, so that the type checker notices one that is missing. */
export const EVENT_TYPES = Object.keys({
  'Subscription Registered': true,
  'Subscription Contact Provided': true,
  'Subscription Activated': true,
  'Subscription Carried Over': true,
  'Subscription Entitlements Changed': true,
  'Subscription Trial Converted': true,
  'Subscription Advisory Issued': true,
  'Subscription Advisory Resolved': true,
  'Subscription Dimension Unpriced': true,
  'Subscription Ending': true,
  'Subscription Ended': true,
  'Subscription Failed': true,
  'Renewal Upcoming': true,
  'Disbursement Paused': true,
  'Security Report Created': true,
  'Usage Unbillable': true,
  'Usage Unconfirmed': true,
  'Usage Credited': true,
  'Usage Held': true,
  'Refund Completed': true,
  'Refund Failed': true,
  'Refund Unconfirmed': true,
  'Publication Succeeded': true,
  'Publication Validated': true,
  'Publication Failed': true,
  'Publication Cancelled': true,
} satisfies Record<EventType, true>) as [EventType, ...EventType[]];
