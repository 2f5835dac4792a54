import { type Amount, above, amountOf, larger, total, ZERO } from '../../../base/amount.ts';
import { type Counters, type Peak, use } from './counters.ts';
import type { Placement } from './history.ts';
import type { Shares } from './shares.ts';
import { allowancesFor, isPriced } from './stretches.ts';
import { periodOf, type Rules } from './usage.ts';

const NO_PEAK: Peak = {
  accepted: ZERO,
  paid: ZERO,
  beyondIncluded: ZERO,
  beyondContract: ZERO,
  known: ZERO,
  owed: ZERO,
};

/** Each licence has its own hours. A day or a month goes on through a renewal. */
function periodNameOf({ stretch, hour }: Placement, dimension: string, rules: Rules): string {
  const { tenure, phase } = stretch;
  const { aggregate, period = 'hour' } = rules;
  const owner = period === 'hour' ? tenure.subscription.id : tenure.chain;
  // A level's peak is a peak too, so a change from one to the other bills no seat twice.
  const measure = aggregate === 'level' ? 'max' : aggregate;
  return [owner, dimension, measure, period, periodOf(rules, hour).from, phase === 'outside'].join(' ');
}

export function peakSoFar(
  { peaks }: Counters,
  placement: Placement,
  dimension: string,
  rules: Rules,
): Amount {
  return peaks[periodNameOf(placement, dimension, rules)]?.peak.accepted ?? ZERO;
}

/** What a value adds to its period, which owes the greatest excess over the entitlement of the moment. */
export function shareOutPeak(
  { peaks }: Counters,
  placement: Placement,
  dimension: string,
  rules: Rules,
  value: Amount,
): Shares {
  const { stretch, hour } = placement;
  const allowances = allowancesFor(stretch, rules);
  const paid = stretch.trial ? ZERO : value;
  const beyondIncluded = above(paid, amountOf(rules.included ?? 0));
  const beyondContract = above(beyondIncluded, total((allowances ?? []).map(({ amount }) => amount)));
  const known = allowances ? beyondContract : ZERO;
  const now: Peak = {
    accepted: value,
    paid,
    beyondIncluded,
    beyondContract,
    known,
    owed: isPriced(stretch, dimension) ? known : ZERO,
  };

  const name = periodNameOf(placement, dimension, rules);
  const before = peaks[name]?.peak ?? NO_PEAK;
  const tiers = Object.keys(now) as (keyof Peak)[];
  const peak = Object.fromEntries(tiers.map((tier) => [tier, larger(before[tier], now[tier])])) as Peak;
  peaks[name] = { peak, expiresAt: periodOf(rules, hour).until };

  const rise = (tier: keyof Peak): Amount => peak[tier].sub(before[tier]);
  return {
    accepted: rise('accepted'),
    trial: rise('accepted').sub(rise('paid')),
    included: rise('paid').sub(rise('beyondIncluded')),
    entitled: rise('beyondIncluded').sub(rise('beyondContract')),
    unknown: rise('beyondContract').sub(rise('known')),
    unpriced: rise('known').sub(rise('owed')),
    owed: rise('owed'),
  };
}

/** Keys of a trial are counted apart, so that one which comes again after it is paid for. */
export function keySetNameOf(placement: Placement, dimension: string, rules: Rules): string {
  return `keys ${periodNameOf(placement, dimension, rules)} ${placement.stretch.trial}`;
}

/** The period's distinct keys, once these new ones are among them. */
export function countKeys(
  counters: Counters,
  placement: Placement,
  dimension: string,
  rules: Rules,
  added: Amount,
): Amount {
  return use(
    counters,
    keySetNameOf(placement, dimension, rules),
    added,
    periodOf(rules, placement.hour).until,
  );
}
