import { type Amount, above, amountOf, smaller, ZERO } from '../../../base/amount.ts';
import { addMonths, DAY, monthOf } from '../../../base/time.ts';
import type { Counters } from './counters.ts';
import type { Placement } from './history.ts';
import type { Shares } from './shares.ts';
import { allowancesFor, isPriced } from './stretches.ts';
import type { Rules } from './usage.ts';

const LONGEST_MONTH = 32 * DAY;

/** Draws a sum on what is free, then on each contract in turn. The rest is owed. */
export function shareOutSum(
  { used }: Counters,
  { stretch, hour }: Placement,
  dimension: string,
  rules: Rules,
  accepted: Amount,
): Shares {
  if (stretch.trial) return { accepted, trial: accepted };
  let left = accepted;
  const usedOf = (name: string): Amount => used[name]?.amount ?? ZERO;
  const draw = (available: Amount, ...counts: [name: string, expiresAt?: number][]): Amount => {
    const drawn = smaller(left, available);
    for (const [name, expiresAt] of counts) used[name] = { amount: usedOf(name).add(drawn), expiresAt };
    left = left.sub(drawn);
    return drawn;
  };

  const month = monthOf(hour);
  const free = `included ${stretch.tenure.chain} ${dimension} ${month}`;
  const included = rules.included
    ? draw(above(amountOf(rules.included), usedOf(free)), [free, addMonths(month, 1)])
    : ZERO;
  const allowances = allowancesFor(stretch, rules);
  if (!allowances) return { accepted, included, unknown: left };

  const beyondIncluded = left;
  for (const { contract, name, amount, monthFrom, usedBefore } of allowances) {
    // Both are counted, since the dimensions that share an entitlement need not agree on how long it lasts.
    const [ofTerm, ofMonth] = [`${contract} ${name}`, `${contract} ${name} ${monthFrom}`];
    const gone =
      rules.overagePeriod === 'month'
        ? usedOf(ofMonth).add(usedBefore?.month ?? ZERO)
        : usedOf(ofTerm).add(usedBefore?.term ?? ZERO);
    draw(above(amount, gone), [ofTerm], [ofMonth, monthFrom + LONGEST_MONTH]);
  }
  return {
    accepted,
    included,
    entitled: beyondIncluded.sub(left),
    [isPriced(stretch, dimension) ? 'owed' : 'unpriced']: left,
  };
}
