import type { Money } from '../../../api/money.ts';
import type { RESOLUTIONS, Reason, RecordStatus } from '../../../api/record-states.ts';
import type { Decimal } from '../../../base/quantity.ts';
import type { Signature } from '../../../base/signature.ts';
import type { Attachment } from '../../../base/store/attachment.ts';
import type { Identity } from '../../subscriptions/identity.ts';
import type { HourRef } from '../owed/usage.ts';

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
  /** The agreement has no price for the dimension. */
  readonly unpriced?: boolean;
  /** The first hour of a life, whose true start AWS may know better. */
  readonly opening?: boolean;
}

/** What one hour's usage had gained since a record last took from it, in event units. */
export interface Take {
  readonly hour: number;
  readonly amount: Decimal;
  /** The parts of `amount` that are not sent. */
  readonly entitled?: Decimal;
  readonly included?: Decimal;
  readonly trial?: Decimal;
  /** Not a part of `amount`. */
  readonly voided?: Decimal;
  readonly per?: number;
  /** Set where the usage is that of a licence which this record's renews. */
  readonly subscriptionId?: string;
  /** Where its events are filed, unless that is its own hour alone. */
  readonly sources?: readonly HourRef[];
  readonly released?: Signature;
}

export interface RecordRef {
  readonly subscriptionId: string;
  readonly dimension: string;
  readonly sequence: number;
}

/**
 * The part of a record that never changes. Unless it is a credit, it balances in event units:
 * carriedIn + takes (less their covered parts) + reclaims + adjustment = amount + carriedOut.
 */
export interface Frozen extends RecordRef {
  readonly productCode: string;
  readonly sealedAt: number;
  readonly takes: readonly Take[];
  readonly reclaims: readonly {
    readonly subscriptionId?: string;
    readonly sequence: number;
    readonly amount: Decimal;
  }[];
  readonly carriedIn: Decimal;
  /** What credits, voids and late news added or took off. It can be negative. */
  readonly adjustment?: Decimal;
  /** The part of the adjustment that was set against a credit. */
  readonly creditUsed?: Decimal;
  readonly amount: Decimal;
  readonly carriedOut: Decimal;
  readonly worth?: Money[];
  /** Absent for usage that is never sent. */
  readonly bill?: Bill;
  /** Fingerprints of the events that it took. They explain a bill and never decide one. */
  readonly events?: Attachment;
  /** The days of the ledger that hold its usage. Format 1 had none. */
  readonly days?: readonly number[];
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
  /** The seller's app has heard that it is over an hour old and still unsent. */
  readonly overdue?: boolean;
  readonly resolution?: {
    readonly action: (typeof RESOLUTIONS)[number];
    readonly by: string;
    readonly note: string;
    readonly at: number;
  };
}

export function recordId({ subscriptionId, dimension, sequence }: RecordRef): string {
  return `${subscriptionId.replace('sub_', 'rec_')}.${dimension}.${sequence}`;
}

export function parseRecordId(id: string): RecordRef | undefined {
  const [, owner, dimension, sequence] =
    /^rec_([0-9a-f]{24})\.([\w.-]{1,100})\.([1-9]\d{0,9})$/.exec(id) ?? [];
  return dimension ? { subscriptionId: `sub_${owner}`, dimension, sequence: Number(sequence) } : undefined;
}

export const RESOLVABLE: readonly RecordStatus[] = ['unconfirmed', 'refused', 'unbillable'];

/** Whether a person has yet to decide what becomes of it. Nearly every subscription ends on a fraction, which needs nobody. */
export function isUnsettled({ status, reason, resolution }: LedgerRecord): boolean {
  return RESOLVABLE.includes(status) && !resolution && reason !== 'below_one_unit';
}
