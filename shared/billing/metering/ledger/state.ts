import type { Money } from '../../../api/money.ts';
import type { HoldCause } from '../../../api/record-states.ts';
import type { Amount } from '../../../base/amount.ts';
import type { Decimal } from '../../../base/quantity.ts';
import { HOUR } from '../../../base/time.ts';
import type { Counters } from '../owed/counters.ts';
import type { Outline } from '../owed/history.ts';
import type { LevelSettings } from '../owed/levels.ts';
import type { HourRef, HourUsage, Rules } from '../owed/usage.ts';
import type { Line } from './line.ts';

/** One day of a ledger. It is all that a summary of that day has to read. */
export interface LedgerDay {
  readonly day: number;
  readonly usage: readonly HourUsage[];
  readonly lines: readonly Line[];
  readonly closing: Counters;
}

/** The records of one subscription and dimension. */
export interface Stream {
  readonly sequence: number;
  /** The sequence number of the record that has each of the last day's hours at AWS. */
  readonly slots: Readonly<Record<number, number>>;
}

export function streamNameOf({
  subscriptionId,
  dimension,
}: {
  subscriptionId: string;
  dimension: string;
}): string {
  return `${subscriptionId} ${dimension}`;
}

/** Usage that waits for a person or for news. */
export interface Hold {
  readonly id: string;
  readonly subscriptionId: string;
  readonly dimension: string;
  readonly cause: HoldCause;
  /** For an hour above a limit: that hour, and the limit in billed units. */
  readonly hour?: number;
  readonly limit?: Decimal;
  /** How often that hour has been released before. */
  readonly releases?: number;
  /** In event units. */
  readonly quantity: Decimal;
  readonly worth: Money[];
  readonly since: number;
  readonly announced?: boolean;
}

/** A suspicious hour needs a person at once. Other holds usually lift by themselves within the hour. */
export function alarmTimeOf({ hour, since }: Hold): number {
  return hour === undefined ? since + HOUR : since;
}

/** A refund, as far as it concerns credit. */
export interface Repayment {
  readonly subscriptionId: string;
  /** The credit of this invoice's own charges is paid off first. The month of a resale's is unknown. */
  readonly invoice?: { readonly agreementId: string; readonly month?: string };
  /** Charges from this time on are none of its concern. */
  readonly until: number;
  readonly currency: string;
  /** The money that has found no credit yet. */
  readonly unspent: Amount;
  /** The currency's smallest unit. A refund that is short by less has paid the credit off. */
  readonly rounding: Amount;
  /** Those whose credit it has used up. */
  readonly days: readonly number[];
}

/** What a ledger keeps besides its days and its records. */
export interface LedgerState {
  readonly accountId: string;
  readonly productCode: string;
  streams: Readonly<Record<string, Stream>>;
  holds: readonly Hold[];
  /** The days with a line that the next seal may have to act on. */
  openDays: readonly number[];
  /** Hours whose events are to be read again. */
  staleHours: readonly HourRef[];
  /** The history by which the days were worked out, and the time up to which they rest on it. */
  outline: Outline;
  through: number;
  /** The longest time by which a record has followed usage that it holds. */
  reach: number;
  /** Set while a level stands: hours from then on gain usage without any event. */
  levelsFrom?: number;
  levelChanges: LevelSettings['changes'];
  /** By dimension and period. A new generation starts the count of distinct keys afresh. */
  keyGenerations: Readonly<Record<string, string>>;
  /** By id, those that pay off credit. */
  refunds: Readonly<Record<string, Repayment>>;
  /** By subscription that was upgraded, how many records format 1 wrote for each dimension. */
  format1: Readonly<Record<string, Readonly<Record<string, number>>>>;
  /** Format 1 pinned no rules to an event, so these are the ones in force at the upgrade. */
  format1Rules: Readonly<Record<string, Rules>>;
}

export function emptyState(accountId: string, productCode: string): LedgerState {
  return {
    accountId,
    productCode,
    streams: {},
    holds: [],
    openDays: [],
    staleHours: [],
    outline: {},
    through: 0,
    reach: 0,
    levelChanges: [],
    keyGenerations: {},
    refunds: {},
    format1: {},
    format1Rules: {},
  };
}
