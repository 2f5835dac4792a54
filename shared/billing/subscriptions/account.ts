import type { SubscriptionEventType, SubscriptionStatus } from '../../api/subscription-states.ts';
import type { Decimal } from '../../base/quantity.ts';
import type { Signature } from '../../base/signature.ts';

/**
 * What is stored about a buyer: facts, not states. Facts form a set, and a subscription is worked out from
 * them in order of their own times, so the order in which they arrive and their repeats make no difference.
 */
export interface Account {
  /** The buyer's AWS account id. */
  readonly id: string;
  /** Kept on the account, since agreement events seldom name a product or a licence. */
  readonly agreementFacts: readonly AgreementFact[];
  readonly holdings: readonly Holding[];
  /** Stored in the same write as their cause, and removed once delivered. */
  readonly outbox: readonly Notice[];
  /** When to ask AWS about its entitlements and terms next. */
  readonly checkAt?: number;
}

/** The stored side of one subscription. It has one ledger, whatever the identity mode. */
export interface Holding {
  readonly id: string;
  readonly productCode: string;
  readonly createdAt: number;
  readonly facts: readonly PurchaseFact[];
  readonly customerIdentifier?: string;
  readonly claim?: Claim;
  /** Of buyers who left before the account returned as another customer. Oldest first. */
  readonly earlierClaims?: readonly Claim[];
  readonly reassignments?: readonly Reassignment[];
  /** In the order in which they were made. */
  readonly statements?: readonly Statement[];
  /** The stored format under which it was opened. Absent for format 1, whose ledger may need upgrading. */
  readonly openedIn?: number;
  readonly contact?: Contact;
  /** What the buyer's browser said. It is shown until AWS speaks, and never affects a bill. */
  readonly trialHinted?: boolean;
  readonly adoption?: Adoption;
  /** Oldest first; a new one only when something differs. */
  readonly entitlementHistory: readonly EntitlementSnapshot[];
  /** AWS said at this time that the entitlements changed, and they have not been read since. */
  readonly entitlementsStaleSince?: number;
  readonly announced?: Announced;
  readonly noticeCount: number;
}

interface Claim {
  readonly customer: string;
  readonly at: number;
}

/** An operator gave the subscription to another customer. */
interface Reassignment extends Signature {
  readonly customer: string;
  readonly previousCustomer?: string;
}

/** An operator said what the buyer's contract grants. An empty list means that there is no contract. */
export interface Statement extends Signature {
  readonly from: number;
  readonly entitlements: readonly { readonly dimension: string; readonly value: Decimal }[];
}

/** An operator said when a trial turned paid or, without a time, withdrew that. */
export interface StatedConversion extends Signature {
  readonly convertedAt?: number;
}

export interface Contact {
  readonly name: string;
  readonly company: string;
  readonly email: string;
}

export interface Adoption {
  readonly at: number;
  /** Earlier hours belong to the earlier integration. */
  readonly billFrom: number;
  /** By dimension, how much of the entitlement was used up before then. */
  readonly alreadyCovered?: Readonly<Record<string, Decimal>>;
  /** When those figures were given, and what they meant then. Format 1 did not keep these. */
  readonly coveredAt?: number;
  readonly coveredAs?: Readonly<Record<string, { readonly per: number; readonly overageOf?: string }>>;
}

export interface Entitlement {
  readonly dimension: string;
  readonly value: number | boolean | string;
  readonly expiresAt?: number;
  /** Tells apart the contracts of one account. */
  readonly licenseArn?: string;
}

interface EntitlementSnapshot {
  /** When AWS reported the change that led to this reading or, without such a report, when it was read. */
  readonly at: number;
  /** When AWS first and last gave this answer. Format 1 did not keep these. */
  readonly firstReadAt?: number;
  readonly lastReadAt?: number;
  readonly entitlements: readonly Entitlement[];
}

/** SNS names neither a licence nor an agreement, so its facts apply to whatever is live. */
export interface PurchaseRef {
  readonly licenseArn?: string;
  readonly agreementId?: string;
}

export interface PurchaseFact extends PurchaseRef {
  /** `revoked` starts the last hour, and `closed` ends it. */
  readonly kind:
    | 'registered'
    | 'adopted'
    | 'granted'
    | 'revoked'
    | 'closed'
    | 'failed'
    | 'entitlements-changed';
  readonly at: number;
  readonly trial?: boolean;
  /** Concluded from an API's answer. AWS's own event takes precedence. */
  readonly inferred?: boolean;
}

/** What an agreement's terms say. */
export interface AgreementTerms {
  readonly pricedDimensions: readonly string[];
  readonly trialDays?: number;
  readonly trialEndsAt?: number;
  /** What its contract grants, or null if it holds none. Format 1 did not keep this, nor what follows. */
  readonly grants?: Readonly<Record<string, number | 'unlimited'>> | null;
  readonly currency?: string;
  /** For one billed unit, by dimension. */
  readonly prices?: Readonly<Record<string, string>>;
  /** What the contract costs. A charge without a date falls due when the agreement is accepted. */
  readonly charges?: readonly { readonly amount: string; readonly dueAt?: number }[];
  /** Whether it renews by itself at its end. The buyer can turn that on and off. */
  readonly autoRenews?: boolean;
}

export type AgreementFact = {
  readonly agreementId: string;
  readonly at: number;
  /** A reseller made the sale, so the Agreement API does not show it. */
  readonly resale?: boolean;
} & (
  | {
      readonly kind: 'agreed';
      readonly startsAt?: number;
      readonly endsAt?: number;
      readonly previousAgreementId?: string;
      readonly amended?: boolean;
    }
  | { readonly kind: 'ended'; readonly status?: string }
  | { readonly kind: 'converted' | 'advisory-issued' | 'advisory-resolved' | 'not-found' }
  | ({ readonly kind: 'terms' } & AgreementTerms)
  | ({ readonly kind: 'conversion-stated' } & StatedConversion)
);

/** What the seller's app and the sealer were last told. */
export interface Announced {
  readonly status: SubscriptionStatus;
  readonly registered: boolean;
  readonly trial: boolean;
  readonly advisory: boolean;
  readonly unpriced: readonly string[];
  /** Digests, since only a difference matters. */
  readonly entitlements?: string;
  readonly contact?: string;
  readonly inheritedCustomer?: string;
  readonly billing: string;
}

/** Asks metering to look at a subscription, though no usage has come for it. Format 1 stored it by this name. */
export const REVIEW = 'wake';

export interface Notice {
  readonly id: string;
  readonly subscriptionId: string;
  readonly at: number;
  /** A review goes to metering; the others go to the seller's app. */
  readonly type: SubscriptionEventType | typeof REVIEW;
}
