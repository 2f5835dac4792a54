import { type Amount, isZero, ZERO } from '../../../base/amount.ts';

/**
 * What some usage comes to, in billed units. A part that is left out is zero.
 * accepted = trial + included + entitled + unknown + unpriced + owed.
 *
 * In a period of a day or a month each hour holds what it added. An hour can then hold a negative share, when it
 * takes usage out of a trial's or a contract's cover.
 */
export interface Shares {
  readonly accepted?: Amount;
  readonly trial?: Amount;
  readonly included?: Amount;
  readonly entitled?: Amount;
  /** A contract may cover it, and how much is not known. */
  readonly unknown?: Amount;
  readonly unpriced?: Amount;
  readonly owed?: Amount;
  /** The part of `owed` that events brought which arrived late. */
  readonly late?: Amount;
  /** Not a part of `accepted`. */
  readonly voided?: Amount;
}

export function addShares(...terms: readonly Shares[]): Shares {
  const sums: Record<string, Amount> = {};
  for (const [name, amount = ZERO] of terms.flatMap(
    (term) => Object.entries(term) as [string, Amount | undefined][],
  ))
    if (!isZero(amount)) sums[name] = sums[name]?.add(amount) ?? amount;
  return Object.fromEntries(Object.entries(sums).filter(([, amount]) => !isZero(amount)));
}
