import { type Micros, toDecimal } from '../../base/quantity.ts';
import { hourOf } from '../../base/time.ts';

/** What became of some usage. */
export interface UsageOutcome {
  /**
   * - `billed`: AWS took it.
   * - `carried`: AWS certainly did not take it, and it joins a later report.
   * - `unconfirmed`: AWS may have taken it, so it is never sent again.
   * - `unbilled`: it will not be billed.
   * - `saved`: the reporter has closed, and it waits in the state file for a restart on this instance.
   */
  readonly status: 'billed' | 'carried' | 'unconfirmed' | 'unbilled' | 'saved';
  readonly dimension: string;
  /** The start of the hour that it was reported for, or in which it was left over. */
  readonly hour: Date;
  /** In recorded units, as an exact decimal. */
  readonly quantity: string;
  /** In billed units, if it was in a report. */
  readonly units?: number;
  readonly meteringRecordId?: string;
  /** Why it is not billed. On `billed`, a reservation. */
  readonly reason?: string;
}

export interface Portion {
  readonly dimension: string;
  readonly timestamp: number;
  readonly amount: Micros;
  readonly units?: number;
}

export function outcomeOf(
  status: UsageOutcome['status'],
  { dimension, timestamp, amount, units }: Portion,
  reason?: string,
): UsageOutcome {
  return { status, dimension, hour: new Date(hourOf(timestamp)), quantity: toDecimal(amount), units, reason };
}
