import { compare, distinct, sameData } from '../../../base/collections.ts';
import type { Statement } from '../account.ts';
import { lifeAt, type Subscription, termAt } from '../subscription.ts';
import type { Purchase } from '../timeline.ts';
import { type Grant, type Granted, PurchaseGrants } from './grants.ts';

/** What the buyer's contracts grant, the one that ends first at the front. Empty if they have none. */
type Grants = readonly Omit<Grant, 'expiresAt'>[] | 'unknown';

export interface ContractPeriod {
  readonly from: number;
  readonly grants: Grants;
}

/** A subscription's entitlements through time, oldest first. It is worked out afresh from all that is known. */
export function contractsOf(subscription: Subscription): ContractPeriod[] {
  const { purchases, statements = [], terms } = subscription;
  const byPurchase = new Map(
    purchases.map((purchase) => [purchase, new PurchaseGrants(subscription, purchase)]),
  );
  const times = distinct([
    ...[...byPurchase.values()].flatMap(({ changeTimes }) => changeTimes),
    ...[...statements, ...terms].map(({ from }) => from),
  ]).sort(compare);

  const periods: ContractPeriod[] = [];
  for (const from of times) {
    const grants = grantsAt(subscription, byPurchase, from);
    if (!sameData(periods.at(-1)?.grants, grants)) periods.push({ from, grants });
  }
  return periods;
}

function grantsAt(
  subscription: Subscription,
  byPurchase: Map<Purchase, PurchaseGrants>,
  moment: number,
): Grants {
  const leading = termAt(subscription, moment)?.purchase;
  if (!leading) return 'unknown';
  // Just before a start and in a last hour, the nearest moment of the purchase counts.
  const time = Math.max(leading.from, Math.min(moment, (leading.until ?? Infinity) - 1));
  const life = lifeAt(subscription, time);
  const running = [...byPurchase].filter(
    ([purchase]) =>
      purchase === leading ||
      (purchase.confirmed &&
        lifeAt(subscription, purchase.from) === life &&
        !purchase.trial &&
        (purchase.convertedAt ?? purchase.from) <= time &&
        time < (purchase.until ?? Infinity)),
  );
  const endOf = ({ until, agreementId }: Purchase): number | undefined =>
    until ?? subscription.agreements(agreementId).endsAt;
  const answers = running.map(([, grants]) => grants.at(time));
  const known = answers.every((answer) => answer !== undefined) ? answers : undefined;
  const grants = known
    ?.flatMap((answer, index) =>
      answer.grants.map((grant) => ({
        grant,
        endsAt: endOf(running[index]?.[0] ?? leading) ?? grant.expiresAt ?? Infinity,
      })),
    )
    .sort((a, b) => compare(a.endsAt, b.endsAt))
    .map(({ grant }) => grant);

  const statement = subscription.statements?.findLast(({ from }) => from <= Math.max(moment, time));
  const contract = byPurchase.get(leading)?.contract;
  if (statement && contract && stands(statement, leading, known)) {
    return statement.entitlements.map(({ dimension: name, value: amount }) => {
      const { contract: key, since } = grants?.find((grant) => grant.name === name) ?? contract;
      return { contract: key, since, name, amount };
    });
  }
  return grants?.map(({ expiresAt, ...grant }) => grant) ?? 'unknown';
}

/** A statement holds until a later term begins, or until AWS says something new that leaves nothing open. */
function stands(statement: Statement, purchase: Purchase, answers: readonly Granted[] | undefined): boolean {
  if (purchase.from > Math.max(statement.from, statement.at)) return false;
  const isOpen = ({ name, amount }: Grant): boolean =>
    amount === undefined && statement.entitlements.some(({ dimension }) => dimension === name);
  return !answers?.some(({ learntAt = 0, grants }) => learntAt > statement.at && !grants.some(isOpen));
}
