import { type Amount, above, amountOf, smaller, total, ZERO } from '../../base/amount.ts';
import { DAY, dayOf } from '../../base/time.ts';
import type { Ledger } from '../metering/ledger/ledger.ts';
import { countersAt } from '../metering/owed/counters.ts';
import type { Placement } from '../metering/owed/history.ts';
import { countKeys, peakSoFar, shareOutPeak } from '../metering/owed/peaks.ts';
import { allowancesFor } from '../metering/owed/stretches.ts';
import { shareOutSum } from '../metering/owed/sums.ts';
import { type Rules, rulesOf } from '../metering/owed/usage.ts';

/**
 * What is left of an entitlement, in billed units. It asks the rules that make the bill, so the two cannot differ.
 * Undefined if no dimension draws on it, or its amount is unknown. Today and the day before must have been read.
 */
export function remainingOf(
  ledger: Ledger,
  placement: Placement,
  entitlement: string,
): { granted: Amount; remaining: Amount } | undefined {
  const allowances = allowancesFor(placement.stretch, { overageOf: entitlement });
  const drawing = Object.entries(ledger.product?.dimensions ?? {}).filter(
    ([, { overageOf }]) => overageOf === entitlement,
  );
  if (!allowances || drawing.length === 0) return undefined;
  const granted = total(allowances.map(({ amount }) => amount));
  if (placement.stretch.trial) return { granted, remaining: granted };

  const left = drawing.map(([dimension, settings]) => {
    const rules = rulesOf(settings);
    if (rules.aggregate === 'sum') return leftOfSum(ledger, placement, dimension, rules, granted);
    const reached = (rules.aggregate === 'level' ? levelOf : reachedInPeriod)(
      ledger,
      placement,
      dimension,
      rules,
    );
    return above(granted, above(reached, amountOf(rules.included ?? 0)));
  });
  return { granted, remaining: left.reduce(smaller) };
}

/** How much would be covered, if the whole entitlement were used now. */
function leftOfSum(
  { days, calendar }: Ledger,
  placement: Placement,
  dimension: string,
  rules: Rules,
  granted: Amount,
): Amount {
  const counters = countersAt(days.openingOf(dayOf(calendar.now) + DAY), calendar.now);
  return shareOutSum(counters, placement, dimension, rules, granted).entitled ?? ZERO;
}

function levelOf({ days, calendar }: Ledger, { stretch }: Placement, dimension: string): Amount {
  const level = Object.values(days.openingOf(dayOf(calendar.now) + DAY).levels).find(
    (each) => each.chain === stretch.tenure.chain && each.dimension === dimension,
  );
  return level ? amountOf(level.quantity).div(level.rules.per) : ZERO;
}

/** A day's closing has forgotten the periods that end with it, so today's totals are added to its opening. */
function reachedInPeriod(
  { days, history }: Ledger,
  placement: Placement,
  dimension: string,
  rules: Rules,
): Amount {
  const today = dayOf(placement.hour);
  const counters = countersAt(days.openingOf(today), today);
  const count = rules.aggregate === 'unique' ? countKeys : shareOutPeak;
  for (const { subscriptionId, totals } of days.usage.values()) {
    for (const each of totals) {
      if (each.dimension !== dimension || each.rules.aggregate !== rules.aggregate) continue;
      const placed = history.place(subscriptionId, each.first, each.customer);
      if (placed.hour >= today)
        count(counters, placed, dimension, each.rules, amountOf(each.quantity).div(each.rules.per));
    }
  }
  if (rules.aggregate === 'unique') return countKeys(counters, placement, dimension, rules, ZERO);
  // The highest report may be a trial's. Made again now, it would move that part out of the trial's share.
  const highest = peakSoFar(counters, placement, dimension, rules);
  return highest.add(shareOutPeak(counters, placement, dimension, rules, highest).trial ?? ZERO);
}
