import { type Amount, ZERO } from '../../../base/amount.ts';
import type { Report, Rules } from './usage.ts';

/** A period's highest value, and what is left of it after each kind of cover in turn. */
export type Peak = Readonly<
  Record<'accepted' | 'paid' | 'beyondIncluded' | 'beyondContract' | 'known' | 'owed', Amount>
>;

interface Expiring {
  /** When nothing can depend on it any more. */
  readonly expiresAt?: number;
}

/** All that earlier usage means for later usage. With these, a bill can be worked out from any day on. */
export interface Counters {
  /** Of each allowance, and the distinct keys of each period. */
  readonly used: Record<string, Expiring & { readonly amount: Amount }>;
  readonly peaks: Record<string, Expiring & { readonly peak: Peak }>;
  readonly levels: Record<string, Level>;
  /** For each customer and dimension: the hours of the last 14 days that no later one has outdone. */
  readonly highs: Record<
    string,
    Expiring & { readonly since: number; readonly hours: readonly [number, Amount][] }
  >;
}

/** A report that stands until the next one. */
export interface Level extends Report {
  readonly chain: string;
  readonly dimension: string;
  readonly rules: Rules;
  readonly time: number;
}

export const NO_COUNTERS: Counters = { used: {}, peaks: {}, levels: {}, highs: {} };

export function usedOf({ used }: Counters, name: string): Amount {
  return used[name]?.amount ?? ZERO;
}

/** Adds to a count, and gives what it has come to. */
export function use(counters: Counters, name: string, added: Amount, expiresAt?: number): Amount {
  const amount = usedOf(counters, name).add(added);
  counters.used[name] = { amount, expiresAt };
  return amount;
}

/** A copy that holds only what still matters at that time. */
export function countersAt({ used, peaks, levels, highs }: Counters, time: number): Counters {
  const live = <Entry extends Expiring>(entries: Record<string, Entry>): Record<string, Entry> =>
    Object.fromEntries(Object.entries(entries).filter(([, { expiresAt = Infinity }]) => expiresAt > time));
  return { used: live(used), peaks: live(peaks), levels: { ...levels }, highs: live(highs) };
}
