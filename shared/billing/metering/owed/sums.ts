import { type Amount, above, amountOf, smaller, ZERO } from '../../../base/amount.ts';
import { addMonths, DAY, monthOf } from '../../../base/time.ts';
import { type Counters, use, usedOf } from './counters.ts';
import type { Placement } from './history.ts';
import type { Placed } from './levels.ts';
import type { Shares } from './shares.ts';
import { allowancesFor, isPriced } from './stretches.ts';
import type { Rules } from './usage.ts';

const LONGEST_MONTH = 32 * DAY;

/** Draws a sum on its month's free tier, and gives the part that is free. */
export function drawIncluded(counters: Counters, { stretch, hour, total }: Placed): Amount {
  const { dimension, rules, quantity } = total;
  if (rules.aggregate !== 'sum' || !rules.included || stretch.trial) return ZERO;
  const month = monthOf(hour);
  const name = `included ${stretch.tenure.chain} ${dimension} ${month}`;
  const available = above(amountOf(rules.included), usedOf(counters, name));
  const included = smaller(amountOf(quantity).div(rules.per), available);
  use(counters, name, included, addMonths(month, 1));
  return included;
}

/** Draws what is not free of a sum on each contract in turn. The rest is owed. */
export function shareOutSum(
  counters: Counters,
  { stretch }: Placement,
  dimension: string,
  rules: Rules,
  accepted: Amount,
  included = ZERO,
): Shares {
  if (stretch.trial) return { accepted, trial: accepted };
  const beyondIncluded = accepted.sub(included);
  const allowances = allowancesFor(stretch, rules);
  if (!allowances) return { accepted, included, unknown: beyondIncluded };

  let left = beyondIncluded;
  for (const { contract, name, amount, monthFrom, usedBefore } of allowances) {
    const [ofTerm, ofMonth] = [`${contract} ${name}`, `${contract} ${name} ${monthFrom}`];
    const gone =
      rules.overagePeriod === 'month'
        ? usedOf(counters, ofMonth).add(usedBefore?.month ?? ZERO)
        : usedOf(counters, ofTerm).add(usedBefore?.term ?? ZERO);
    const drawn = smaller(left, above(amount, gone));
    // Both are counted, since the dimensions that share an entitlement need not agree on how long it lasts.
    use(counters, ofTerm, drawn);
    use(counters, ofMonth, drawn, monthFrom + LONGEST_MONTH);
    left = left.sub(drawn);
  }
  return {
    accepted,
    included,
    entitled: beyondIncluded.sub(left),
    [isPriced(stretch, dimension) ? 'owed' : 'unpriced']: left,
  };
}
