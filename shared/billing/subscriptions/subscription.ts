import type { SubscriptionStatus } from '../../api/subscription-states.ts';
import { distinct } from '../../base/collections.ts';
import { MINUTE } from '../../base/time.ts';
import type { Account, Holding } from './account.ts';
import { type Agreements, byTimeThenContent, foldAgreements } from './agreements.ts';
import { type Life, replay, type Term, type Timeline } from './timeline.ts';

/** One purchase ends and its successor starts at slightly different times. */
const HANDOVER_SLACK = 5 * MINUTE;

/** A holding with all that follows from its account's facts. */
export interface Subscription extends Holding, Timeline {
  readonly accountId: string;
  /** Claimed, or carried over from the subscription that this one follows. */
  readonly customer?: string;
  readonly registeredAt?: number;
  /** Whether the account holds this product more than once, so that only a licence tells them apart. */
  readonly hasSiblings: boolean;
  readonly agreements: Agreements;
}

export function subscriptionsOf(account: Account): Subscription[] {
  const agreements = foldAgreements(account.agreementFacts);
  const own = account.holdings.map((holding): Subscription => {
    const visits = holding.facts.filter(({ kind }) => kind === 'registered').map(({ at }) => at);
    return {
      ...holding,
      ...replay(holding.facts, agreements),
      accountId: account.id,
      customer: holding.claim?.customer,
      registeredAt: visits.length > 0 ? Math.min(...visits) : holding.adoption?.at,
      hasSiblings: account.holdings.some(
        (other) => other !== holding && other.productCode === holding.productCode,
      ),
      agreements,
    };
  });
  return own.map((subscription) =>
    subscription.hasSiblings ? inherit(subscription, own, []) : subscription,
  );
}

export function lifeAt({ lives }: Timeline, time: number): Life | undefined {
  return lives.findLast((life) => life.from <= time) ?? lives[0];
}

export function termAt({ terms }: Timeline, time: number): Term | undefined {
  return terms.findLast((term) => term.from <= time) ?? terms[0];
}

export function statusAt(timeline: Timeline, now: number): SubscriptionStatus {
  const life = lifeAt(timeline, now);
  if (life?.failed) return 'failed';
  // Not `until <= now`: AWS's clock may be ahead of ours, and an ending is never announced in advance.
  if (life?.closesAt !== undefined) return now < life.closesAt ? 'ending' : 'ended';
  return life?.confirmedAt !== undefined && life.from <= now + HANDOVER_SLACK ? 'active' : 'pending';
}

export function licenseAt(subscription: Subscription, time: number): string | undefined {
  const latest = (): string | undefined =>
    subscription.facts.toSorted(byTimeThenContent).findLast((fact) => fact.licenseArn)?.licenseArn;
  return termAt(subscription, time)?.licenseArn ?? latest();
}

/** When its last agreement or its licence ended, whichever was heard of first. */
export function endOf(subscription: Subscription): number {
  const { endedAt } = subscription.agreements(subscription.terms.at(-1)?.agreementId);
  return Math.min(endedAt ?? Infinity, subscription.lives.at(-1)?.until ?? Infinity);
}

function startOf(subscription: Subscription): number {
  return subscription.lives[0]?.from ?? subscription.createdAt;
}

/** A successor takes over the customer id and the registration, where there is no doubt whose they are. */
function inherit(heir: Subscription, all: readonly Subscription[], path: readonly string[]): Subscription {
  if (heir.customer !== undefined || path.includes(heir.id)) return heir;
  const predecessors = predecessorsOf(heir, all).map((earlier) => inherit(earlier, all, [...path, heir.id]));
  const customers = new Set(predecessors.map(({ customer }) => customer));
  const [first] = predecessors;
  if (!first || customers.size > 1) return heir;
  return { ...heir, customer: first.customer, registeredAt: heir.registeredAt ?? first.registeredAt };
}

function predecessorsOf(heir: Subscription, all: readonly Subscription[]): Subscription[] {
  const siblings = all.filter((other) => other.id !== heir.id && other.productCode === heir.productCode);
  const agreementIds = ({ facts }: Subscription): string[] => distinct(facts.map((fact) => fact.agreementId));
  const previous = agreementIds(heir).map((id) => heir.agreements(id).previousAgreementId);
  const named = siblings.filter((other) => agreementIds(other).some((id) => previous.includes(id)));
  if (named.length > 0) return named;

  const start = startOf(heir);
  const earlier = siblings.filter((other) => startOf(other) <= start);
  // Beside one that goes on, a new purchase could as well be another team's.
  if (earlier.some((other) => endOf(other) > start + HANDOVER_SLACK)) return [];
  // Of a chain, the last links speak for the rest.
  const lastStart = Math.max(...earlier.map(startOf));
  return earlier.filter((other) => startOf(other) === lastStart || endOf(other) > lastStart + HANDOVER_SLACK);
}
