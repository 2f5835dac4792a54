import type { SubscriptionStatus } from '../../api/subscription-states.ts';
import { distinct } from '../../base/collections.ts';
import { MINUTE } from '../../base/time.ts';
import type { Account, Holding } from './account.ts';
import { type Agreements, byTimeThenContent, foldAgreements } from './agreements.ts';
import { withImpliedFacts } from './implied.ts';
import { isGuessedSignUp, meantBySignUp } from './sign-ups.ts';
import { type Life, type Purchase, replay, type Term, type Timeline } from './timeline.ts';

/** One purchase ends and its successor starts at slightly different times. */
export const HANDOVER_SLACK = 5 * MINUTE;

/** A holding with all that follows from its account's facts. */
export interface Subscription extends Holding, Timeline {
  readonly accountId: string;
  /** Claimed, or carried over from the subscription that this one follows. */
  readonly customer?: string;
  readonly registeredAt?: number;
  /** Earlier hours belong to an earlier integration. An adoption sets it, for its successors too. */
  readonly billFrom?: number;
  /** Whether the account holds this product more than once, so that only a licence tells them apart. */
  readonly hasSiblings: boolean;
  readonly agreements: Agreements;
}

export function subscriptionsOf(account: Account): Subscription[] {
  const agreements = foldAgreements(account.agreementFacts);
  const meant = account.holdings.map((holding) => meantBySignUp(account, holding, agreements));
  const own = account.holdings.map((holding, index): Subscription => {
    const signedUp = account.holdings[meant.indexOf(holding)];
    const facts = holding.facts.filter((fact) => !meant[index] || !isGuessedSignUp(fact));
    const visits = [...holding.facts, ...(signedUp?.facts ?? [])]
      .filter(({ kind }) => kind === 'registered')
      .map(({ at }) => at);
    return {
      ...holding,
      ...replay(
        { ...holding, facts: withImpliedFacts(account, { ...holding, facts }, agreements) },
        agreements,
      ),
      accountId: account.id,
      customer: (holding.claim ?? signedUp?.claim)?.customer,
      registeredAt: visits.length > 0 ? Math.min(...visits) : holding.adoption?.at,
      billFrom: holding.adoption?.billFrom,
      hasSiblings: account.holdings.some(
        (other) => other !== holding && other.productCode === holding.productCode,
      ),
      agreements,
    };
  });
  const heirs = new Map<string, Subscription>();
  return own.map((subscription) =>
    subscription.hasSiblings ? inherit(subscription, own, heirs) : subscription,
  );
}

export function lifeAt({ lives }: Timeline, time: number): Life | undefined {
  return lives.findLast((life) => life.from <= time) ?? lives[0];
}

export function termAt({ terms }: Timeline, time: number): Term | undefined {
  return terms.findLast((term) => term.from <= time) ?? terms[0];
}

export function beganAsTrial({ terms }: Timeline, purchase: Purchase): boolean {
  return terms.some((term) => term.purchase === purchase && term.trial);
}

export function statusAt(timeline: Timeline, now: number): SubscriptionStatus {
  const life = lifeAt(timeline, now);
  if (life?.failed) return 'failed';
  // Not `until <= now`: AWS's clock may be ahead of ours, and an ending is never announced in advance.
  if (life?.closesAt !== undefined) return now < life.closesAt ? 'ending' : 'ended';
  return life?.confirmedAt !== undefined && life.from <= now + HANDOVER_SLACK ? 'active' : 'pending';
}

/** Whether AWS still takes its usage, as it does through the last hour. */
export function takesUsage({ lives }: Timeline, now: number): boolean {
  return now < (lives.at(-1)?.closesAt ?? Infinity);
}

export function licenseAt(subscription: Subscription, time: number): string | undefined {
  const latest = (): string | undefined =>
    subscription.facts.toSorted(byTimeThenContent).findLast((fact) => fact.licenseArn)?.licenseArn;
  return termAt(subscription, time)?.licenseArn ?? latest();
}

/** Whose usage it was at that time. An account that leaves can return as another customer. */
export function customerAt(subscription: Subscription, time: number): string | undefined {
  const { earlierClaims = [], claim, lives } = subscription;
  if (!claim || earlierClaims.length === 0) return subscription.customer;
  const life = lifeAt(subscription, time);
  const closesAt = life?.closesAt ?? Infinity;
  const isLastLife = life === lives.at(-1);
  return ([...earlierClaims, claim].findLast(({ at }) => isLastLife || at < closesAt) ?? earlierClaims[0])
    ?.customer;
}

/** When its last agreement or its licence ended, or else is due to end. */
export function endOf(subscription: Subscription): number {
  const { endedAt = Infinity, endsAt = Infinity } = subscription.agreements(
    subscription.terms.at(-1)?.agreementId,
  );
  return Math.min(endedAt, endsAt, subscription.lives.at(-1)?.until ?? Infinity);
}

/** False for an offer that was booked ahead and cancelled, and for a purchase that failed. */
export function hasRun({ closesAt = Infinity, from, failed }: Life): boolean {
  return !failed && closesAt > from;
}

function startOf(subscription: Subscription): number {
  return subscription.lives[0]?.from ?? subscription.createdAt;
}

/** A successor takes over the customer id and the registration, where there is no doubt whose they are. */
function inherit(
  heir: Subscription,
  all: readonly Subscription[],
  done: Map<string, Subscription>,
): Subscription {
  const known = done.get(heir.id);
  if (known) return known;
  // Two that began in the same second can each seem to follow the other.
  done.set(heir.id, heir);
  const predecessors = predecessorsOf(heir, all).map((earlier) => inherit(earlier, all, done));
  const result = inheritFrom(heir, predecessors);
  done.set(heir.id, result);
  return result;
}

function inheritFrom(heir: Subscription, predecessors: readonly Subscription[]): Subscription {
  const cutOvers = distinct(predecessors.map(({ billFrom }) => billFrom));
  const bound = {
    ...heir,
    billFrom: heir.billFrom ?? (cutOvers.length > 0 ? Math.max(...cutOvers) : undefined),
  };
  const customers = new Set(predecessors.map(({ customer }) => customer));
  const [first] = predecessors;
  if (heir.customer !== undefined || !first || customers.size > 1) return bound;
  return { ...bound, customer: first.customer, registeredAt: heir.registeredAt ?? first.registeredAt };
}

/** Whether AWS says that the later one renews or replaces the earlier. */
export function isLinked(earlier: Subscription, later: Subscription): boolean {
  const agreementIds = ({ facts, purchases }: Subscription): string[] =>
    distinct([...facts, ...purchases].map(({ agreementId }) => agreementId));
  const previous = agreementIds(later).map((id) => later.agreements(id).previousAgreementId);
  return agreementIds(earlier).some((id) => previous.includes(id));
}

/** Those that it renews, replaces or comes after. */
export function predecessorsOf(heir: Subscription, all: readonly Subscription[]): Subscription[] {
  const siblings = all.filter(
    (other) => other.id !== heir.id && other.productCode === heir.productCode && other.lives.some(hasRun),
  );
  const named = siblings.filter((other) => isLinked(other, heir));
  if (named.length > 0) return named;

  const start = startOf(heir);
  const earlier = siblings.filter((other) => startOf(other) <= start);
  // Beside one that goes on, a new purchase could as well be another team's.
  if (earlier.some((other) => endOf(other) > start + HANDOVER_SLACK)) return [];
  // Of a chain, the last links speak for the rest.
  const lastStart = Math.max(...earlier.map(startOf));
  return earlier.filter((other) => startOf(other) === lastStart || endOf(other) > lastStart + HANDOVER_SLACK);
}

/** `name` is a claimed id or an AWS account id. */
export function isCustomerAt(subscription: Subscription, name: string, time: number): boolean {
  return name === subscription.accountId || name === customerAt(subscription, time);
}
