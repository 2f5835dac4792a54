import { compare, distinct } from '../../../base/collections.ts';
import { hourOf } from '../../../base/time.ts';
import {
  customerAt,
  endOf,
  HANDOVER_SLACK,
  hasRun,
  isLinked,
  predecessorsOf,
  type Subscription,
} from '../../subscriptions/subscription.ts';
import { LAST_HOUR, type Life, type Term } from '../../subscriptions/timeline.ts';

/** A time in which a subscription is in force without a break, and the last hour that follows it. */
export interface Tenure {
  readonly subscription: Subscription;
  readonly from: number;
  readonly confirmedAt?: number;
  /** When its last hour began. */
  readonly until: number;
  /** When AWS stops taking its usage. */
  readonly closesAt: number;
  /** The same customer's tenures before and after it, however long the gap. */
  previous?: Tenure;
  next?: Tenure;
  /** The next one, if it renews or replaces this one. */
  successor?: Tenure;
  /** If it never ran: the tenures that did. Usage that was filed under it may be theirs. */
  standIns?: readonly Tenure[];
  /** Names the run of renewals and replacements that it belongs to. */
  chain: string;
}

/** Those of one account and product, oldest first. */
export function tenuresOf(subscriptions: readonly Subscription[]): Tenure[] {
  const tenures = subscriptions
    .flatMap((subscription) =>
      subscription.lives
        .flatMap((life) => splitAtBreaks(subscription, life))
        .map((span, index): Tenure => ({ ...span, subscription, chain: `${subscription.id} ${index}` })),
    )
    .sort((a, b) => compare(a.from, b.from) || compare(a.until, b.until));

  for (const later of tenures.filter(hasRun)) {
    for (const earlier of earlierOf(later, tenures, subscriptions)) {
      if (
        earlier.next ||
        customerOf(earlier) !== customerOf(later) ||
        onwardFrom(later, 'next').includes(earlier)
      )
        continue;
      earlier.next = later;
      later.previous = earlier;
      const isRenewal =
        earlier.subscription !== later.subscription && isLinked(earlier.subscription, later.subscription);
      if (!isRenewal && later.from >= Math.min(earlier.closesAt, plannedEndOf(earlier) + LAST_HOUR)) continue;
      earlier.successor = later;
      later.chain = earlier.chain;
    }
  }
  for (const unused of tenures.filter((tenure) => !hasRun(tenure))) unused.standIns = tenures.filter(hasRun);
  return tenures;
}

/** It, and those that follow it. */
export function onwardFrom(tenure: Tenure, link: 'successor' | 'next' = 'successor'): Tenure[] {
  const onward: Tenure[] = [];
  for (let each: Tenure | undefined = tenure; each; each = each[link]) onward.push(each);
  return onward;
}

/**
 * The tenure that ingest would have chosen for usage that was reported for this customer, had it known that the
 * booking was cancelled. Undefined if two that run side by side would fit.
 */
export function standInAt(unused: Tenure, time: number, reportedFor?: string): Tenure | undefined {
  const { standIns, subscription } = unused;
  if (!standIns) return undefined;
  const name = subscription.claim ? customerOf(unused) : (reportedFor ?? subscription.accountId);
  const begun = standIns.filter(({ from }) => from <= time);
  const open = begun.filter(({ closesAt }) => time < closesAt);
  // An AWS account id tells whose usage it is only where the account is one customer.
  const isAnyones = name === subscription.accountId && distinct(begun.map(customerOf)).length <= 1;
  // Usage follows a reassignment, so the names of that time count, unless the booking itself was reassigned.
  const theirsThen = open.filter((tenure) => customerBefore(tenure, time) === name);
  const theirsNow = open.filter((tenure) => isAnyones || name === customerOf(tenure));
  const isReassigned = subscription.reassignments?.some(({ at }) => at >= time);
  const theirs = theirsThen.length > 0 && !isReassigned ? theirsThen : theirsNow;
  const inForce = theirs.filter(({ until }) => time < until);
  const fitting = inForce.length > 0 ? inForce : theirs;
  return fitting.every(({ chain }) => chain === fitting[0]?.chain) ? fitting.at(-1) : undefined;
}

/** Whose it was before any reassignment that was made from this time on. */
function customerBefore(tenure: Tenure, time: number): string | undefined {
  const { claim, reassignments = [] } = tenure.subscription;
  const reassignment = reassignments.find(({ at }) => at >= time);
  if (reassignment) return reassignment.previousCustomer;
  return claim || !tenure.previous ? customerOf(tenure) : customerBefore(tenure.previous, time);
}

/** From this time on its usage belongs to the next tenure. */
export function handoverOf(tenure: Tenure): number {
  const { next, successor } = tenure;
  if (!next) return Infinity;
  return successor ? next.from : Math.max(next.from, plannedEndOf(tenure));
}

export function lastHourOf({ from, until }: Tenure): number {
  return hourOf(Math.max(from, until - 1));
}

function plannedEndOf({ subscription, until }: Tenure): number {
  return Number.isFinite(until) ? until : endOf(subscription);
}

export function customerOf({ subscription, from }: Tenure): string | undefined {
  return customerAt(subscription, from);
}

function earlierOf(
  later: Tenure,
  tenures: readonly Tenure[],
  subscriptions: readonly Subscription[],
): Tenure[] {
  const of = (subscription: Subscription): Tenure[] =>
    tenures.filter((tenure) => tenure.subscription === subscription && hasRun(tenure));
  const own = of(later.subscription);
  const before = own[own.indexOf(later) - 1];
  if (before) return [before];
  return predecessorsOf(later.subscription, subscriptions).flatMap((earlier) => of(earlier).slice(-1));
}

type Span = Pick<Tenure, 'from' | 'confirmedAt' | 'until' | 'closesAt'>;

/**
 * AWS takes a purchase's usage for an hour after its end, even if the buyer has come back. A purchase that gives way
 * to one that charges less needs that hour too, since no later record is charged.
 */
function splitAtBreaks(subscription: Subscription, life: Life): Span[] {
  const { terms } = subscription;
  const { from, confirmedAt, until = Infinity, closesAt = Infinity, breaks = [] } = life;
  const toFree = terms.flatMap((term, index) => {
    const earlier = terms[index - 1];
    const hasEnded = (earlier?.purchase.until ?? Infinity) <= term.from + HANDOVER_SLACK;
    const isBreak =
      earlier &&
      hasEnded &&
      term.from > from &&
      term.from < until &&
      chargesLess(subscription, earlier, term);
    const isKnown = breaks.some(({ resumedAt }) => resumedAt === term.from);
    return isBreak && !isKnown
      ? { until: term.from, closesAt: term.from + LAST_HOUR, resumedAt: term.from }
      : [];
  });
  const ends = [...breaks, ...toFree].sort((a, b) => a.until - b.until);
  return [...ends, { until, closesAt }].map((end, index) => ({
    from: ends[index - 1]?.resumedAt ?? from,
    confirmedAt: index === 0 ? confirmedAt : undefined,
    until: end.until,
    closesAt: end.closesAt,
  }));
}

/** Under one licence, AWS goes on charging a record of the earlier term at that term's prices. */
function chargesLess({ agreements }: Subscription, earlier: Term, later: Term): boolean {
  if (earlier.trial || later.trial) return !earlier.trial;
  const [before, after] = [earlier, later].map(
    ({ agreementId }) => agreements(agreementId).terms?.pricedDimensions,
  );
  const dropsPrice = after !== undefined && before?.some((dimension) => !after.includes(dimension)) !== false;
  return dropsPrice && earlier.licenseArn !== later.licenseArn;
}
