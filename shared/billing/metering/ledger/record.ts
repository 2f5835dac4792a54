import type { RESOLUTIONS, Reason, RecordStatus } from '../../../api/record-states.ts';
import type { Decimal } from '../../../base/quantity.ts';
import type { Attachment } from '../../../base/store/attachment.ts';
import type { Identity } from '../../subscriptions/identity.ts';

/** What is sent to AWS, the same on every attempt. */
export interface Bill {
  readonly hour: number;
  readonly timestamp: number;
  readonly identity: Identity;
  /** In billed units. */
  readonly quantity: Decimal;
  readonly decimal: boolean;
  readonly allocations?: Attachment;
  readonly trial?: boolean;
  /** The first hour of a life, whose true start AWS may know better. */
  readonly opening?: boolean;
}

export interface Take {
  readonly hour: number;
  readonly amount: Decimal;
  /** The parts of `amount` that are not to be billed. */
  readonly entitled?: Decimal;
  readonly trial?: Decimal;
}

/** How much of a contract's term is used up. */
export interface EntitlementUse {
  readonly agreementId?: string;
  readonly expiresAt?: number;
  readonly trial?: boolean;
  readonly used: Decimal;
}

/**
 * The part of a record that never changes. In event units:
 * carriedIn + takes (less their covered parts) + reclaims = amount + carriedOut.
 */
export interface Frozen {
  readonly subscriptionId: string;
  readonly productCode: string;
  readonly dimension: string;
  readonly sequence: number;
  readonly sealedAt: number;
  readonly takes: readonly Take[];
  readonly reclaims: readonly { readonly sequence: number; readonly amount: Decimal }[];
  readonly carriedIn: Decimal;
  readonly amount: Decimal;
  readonly carriedOut: Decimal;
  /** Absent for usage that is never sent. */
  readonly bill?: Bill;
  /** Fingerprints of the events that it took. They explain a bill and never decide one. */
  readonly events?: Attachment;
  /** The state of the ledger after it, so that the next record need read only this one. */
  readonly running: Running;
}

export interface Running {
  /** The newest hour that any record so far touches. A reader looking for later hours stops here. */
  readonly horizon: number;
  /** Event units waiting for the next bill. */
  readonly balance: Decimal;
  readonly balanceIsTrial?: boolean;
  readonly entitlementUse?: readonly EntitlementUse[];
}

interface Answer {
  readonly at: number;
  readonly code: string;
  readonly message?: string;
}

export interface LedgerRecord extends Frozen {
  readonly status: RecordStatus;
  readonly reason?: Reason;
  /** When AWS stops taking it. */
  readonly sendBy?: number;
  readonly retryAt?: number;
  readonly attempts: number;
  /** Attempts that were noted and are not known to have been refused. */
  readonly doubts: readonly string[];
  readonly answer?: Answer;
  readonly meteringRecordId?: string;
  /** The sealer or the seller's app has yet to hear of its status. */
  readonly followUp?: boolean;
  readonly resolution?: {
    readonly action: (typeof RESOLUTIONS)[number];
    readonly by: string;
    readonly note: string;
    readonly at: number;
  };
}

export type RecordRef = Pick<Frozen, 'subscriptionId' | 'dimension' | 'sequence'>;

export function recordId({ subscriptionId, dimension, sequence }: RecordRef): string {
  return `${subscriptionId.replace('sub_', 'rec_')}.${dimension}.${sequence}`;
}

export function parseRecordId(id: string): RecordRef | undefined {
  const [, owner, dimension, sequence] =
    /^rec_([0-9a-f]{24})\.([\w.-]{1,100})\.([1-9]\d{0,9})$/.exec(id) ?? [];
  return dimension ? { subscriptionId: `sub_${owner}`, dimension, sequence: Number(sequence) } : undefined;
}
