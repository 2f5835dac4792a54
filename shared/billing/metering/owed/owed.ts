import type { Tags } from '../../../base/allocations.ts';
import { type Amount, above, amountOf, isPositive, larger, ZERO } from '../../../base/amount.ts';
import { groupBy } from '../../../base/collections.ts';
import { DAY, dayOf, HOUR, hourOf } from '../../../base/time.ts';
import { type Counters, countersAt } from './counters.ts';
import { inOrderOfCover, inOrderOfTime } from './drawing-order.ts';
import type { History, Placement } from './history.ts';
import { type LevelSettings, type Placed, standingLevels } from './levels.ts';
import { countKeys, peakSoFar, shareOutPeak } from './peaks.ts';
import { addShares, type Shares } from './shares.ts';
import { noteHigh, usualHigh } from './spikes.ts';
import { drawIncluded, shareOutSum } from './sums.ts';
import { type HourRef, type HourUsage, hourKeyOf, type Rules } from './usage.ts';

/** Names the usage of one dimension in one hour of one subscription. */
export interface ChargeRef extends HourRef {
  readonly dimension: string;
  readonly per: number;
  /** It lies outside the subscription, so it can never be billed. */
  readonly outside?: boolean;
}

/** What that usage comes to. */
export interface Charge extends ChargeRef {
  readonly shares: Shares;
  /** Where its events are filed, unless that is its own hour alone. */
  readonly sources?: readonly HourRef[];
  /** Of the report that set a peak. */
  readonly tags?: Tags;
  /**
   * AWS is not told of its trial usage. Should the trial have turned paid unheard, AWS would charge all that it
   * is told, so it is told only what a paid term would bill as well.
   */
  readonly keepsTrialBack?: boolean;
  /** The customer's highest hour of the 14 days before. */
  readonly usual?: Amount;
}

export interface Question {
  readonly history: History;
  /** The start of a day, the counters at that time, and all usage from then on. */
  readonly from: number;
  readonly opening: Counters;
  readonly usage: readonly HourUsage[];
  readonly now: number;
  readonly levels: LevelSettings;
  /** An hour that waits for a person is no measure of what is usual. */
  readonly isHeld: (charge: Charge) => boolean;
}

export interface OwedDay {
  readonly day: number;
  readonly charges: readonly Charge[];
  readonly closing: Counters;
}

type Sourced = Placed & { readonly source?: HourRef };

export function chargeKeyOf({ subscriptionId, dimension, hour, per, outside }: ChargeRef): string {
  return `${subscriptionId} ${dimension} ${hour} ${per} ${outside === true}`;
}

export function chargeRefOf({ stretch, hour }: Placement, dimension: string, { per }: Rules): ChargeRef {
  const outside = stretch.phase === 'outside' || undefined;
  return { subscriptionId: stretch.tenure.subscription.id, dimension, hour, per, outside };
}

export function sourcesOf(charge: Charge): readonly HourRef[] {
  return charge.sources ?? [{ subscriptionId: charge.subscriptionId, hour: charge.hour }];
}

/**
 * What a buyer owes, day by day. It depends on the usage, the history and the settings alone, and never on when or
 * in what order they became known.
 */
export function* owedByDay(question: Question): Generator<OwedDay> {
  const { history, from, usage, now } = question;
  const placed = usage.flatMap(({ subscriptionId, hour, totals }) =>
    totals.map(
      (total): Sourced => ({
        ...history.place(subscriptionId, total.first, total.customer),
        total,
        source: { subscriptionId, hour },
      }),
    ),
  );
  const byHour = groupBy(placed, ({ hour }) => hour);
  const lastDay = dayOf(usage.reduce((latest, { hour }) => Math.max(latest, hour), now));

  let closing = question.opening;
  for (let day = from; day <= lastDay; day += DAY) {
    const counters = countersAt(closing, day);
    const charges: Charge[] = [];
    for (let hour = day; hour < day + DAY; hour += HOUR) {
      const reported = byHour.get(hour) ?? [];
      if (reported.length === 0 && hour > hourOf(now)) continue;
      const standing = standingLevels(counters, history, hour, reported, question.levels);
      charges.push(...chargesOfHour(counters, [...standing, ...reported], question));
    }
    closing = countersAt(counters, day + DAY);
    yield { day, charges, closing };
  }
}

function chargesOfHour(counters: Counters, totals: Sourced[], { isHeld }: Question): Charge[] {
  const charges = new Map<string, { charge: Charge; high: Amount; customer: string }>();
  const inTime = inOrderOfTime(totals.map(withoutTermsIfOutside));
  // A free tier belongs to its dimension, whichever entitlement the events name, so it is drawn on first.
  const included = new Map(inTime.map((placed) => [placed, drawIncluded(counters, placed)]));
  for (const placed of inOrderOfCover(inTime)) {
    const { total, stretch, hour, source } = placed;
    const ref = chargeRefOf(placed, total.dimension, total.rules);
    const customer = `${stretch.tenure.chain} ${total.dimension}`;
    const { charge: before, high = ZERO } = charges.get(chargeKeyOf(ref)) ?? {};
    const { shares, value } = shareOut(counters, placed, included.get(placed));
    const isPeak = value !== undefined && isPositive(larger(shares.accepted ?? ZERO, shares.owed ?? ZERO));
    const charge: Charge = {
      ...ref,
      shares: addShares(before?.shares ?? {}, shares, total.late ? { late: shares.owed } : {}),
      sources: [...(before?.sources ?? []), ...(source ? [source] : [])],
      tags: isPeak ? total.tags : before?.tags,
      keepsTrialBack: before?.keepsTrialBack || (stretch.trial && !billsInFull(total.rules)) || undefined,
      usual: usualHigh(counters, customer, hour),
    };
    charges.set(chargeKeyOf(ref), {
      charge,
      customer,
      high: larger(high, value ?? charge.shares.accepted ?? ZERO),
    });
  }

  const wouldBeHeld = (charge: Charge): boolean =>
    charge.shares.trial !== undefined && isHeld({ ...charge, shares: { owed: charge.shares.trial } });
  for (const { charge, customer, high } of charges.values())
    if (!isHeld(charge)) noteHigh(counters, customer, charge.hour, high);
  return [...charges.values()]
    .map(({ charge }) => withShortSources(wouldBeHeld(charge) ? { ...charge, keepsTrialBack: true } : charge))
    .filter(({ shares }) => Object.keys(shares).length > 0);
}

function billsInFull({ included, overageOf, period = 'hour' }: Rules): boolean {
  return included === undefined && overageOf === undefined && period === 'hour';
}

/** `value` is what a peak, a level or a count has reached, in billed units. */
function shareOut(counters: Counters, placed: Placed, included = ZERO): { shares: Shares; value?: Amount } {
  const { dimension, rules, quantity, voided: voidedQuantity = '0' } = placed.total;
  const [amount, voided] = [amountOf(quantity).div(rules.per), amountOf(voidedQuantity).div(rules.per)];
  if (rules.aggregate === 'sum')
    return { shares: { ...shareOutSum(counters, placed, dimension, rules, amount, included), voided } };

  const isCount = rules.aggregate === 'unique';
  // A count is set against the entitlement at each report, and a voided one is none.
  if (isCount && placed.total.allVoided) return { shares: { voided } };
  const value = isCount ? countKeys(counters, placed, dimension, rules, amount) : amount;
  const shares = shareOutPeak(counters, placed, dimension, rules, value);
  return {
    value,
    shares: {
      ...shares,
      voided: isCount ? voided : above(voided, peakSoFar(counters, placed, dimension, rules)),
    },
  };
}

/** Usage that can never be billed draws on no allowance, and no agreement's prices concern it. */
function withoutTermsIfOutside(placed: Sourced): Sourced {
  const { stretch, total } = placed;
  if (stretch.phase !== 'outside') return placed;
  const rules = { ...total.rules, included: undefined, overageOf: undefined };
  return { ...placed, stretch: { ...stretch, terms: undefined }, total: { ...total, rules } };
}

function withShortSources(charge: Charge): Charge {
  const sources = [...new Map(charge.sources?.map((source) => [hourKeyOf(source), source])).values()];
  const isOwnHour =
    sources.length === 1 && sources.every((source) => hourKeyOf(source) === hourKeyOf(charge));
  return { ...charge, sources: isOwnHour ? undefined : sources };
}
