import {
  excess,
  least,
  type Micros,
  parseQuantity,
  sum,
  toDecimal,
  toMicros,
} from '../../../base/quantity.ts';
import { HOUR } from '../../../base/time.ts';
import type { Dimension } from '../../settings.ts';
import type { EntitlementSnapshot } from '../../subscriptions/account.ts';
import { type Subscription, termAt } from '../../subscriptions/subscription.ts';
import { refersTo, type Term } from '../../subscriptions/timeline.ts';
import type { EntitlementUse } from '../ledger/record.ts';

/** Usage is at most 35 days late, so only the last few terms can still be drawn on. */
const TERMS_KEPT = 4;

/** What a contract grants for an hour, in event units. */
export interface Allowance {
  readonly amount: Micros;
  readonly agreementId?: string;
  readonly expiresAt?: number;
  /** A trial keeps its agreement when it converts, and must not use up what the buyer then pays for. */
  readonly trial?: boolean;
  /** Used up under an earlier integration. */
  readonly usedBefore: Micros;
}

export type Cover = Allowance | 'none' | 'unknown';

/** What is not known never counts as zero. */
export function coverOf(
  subscription: Subscription,
  key: string,
  dimension: Dimension | undefined,
  hour: number,
  term: Term | undefined = termAt(subscription, hour + HOUR - 1),
): Cover {
  if (!dimension?.overageOf) return 'none';
  const hourEnd = hour + HOUR;
  if ((subscription.entitlementsStaleSince ?? Infinity) < hourEnd) return 'unknown';

  const { agreementId, trial } = term ?? {};
  const isInForce = ({ entitlements }: EntitlementSnapshot): boolean =>
    entitlements.some(({ expiresAt = Infinity }) => expiresAt > hour);
  const ofTerm = subscription.entitlementHistory.filter(
    (read) => refersTo(read, { agreementId }) && isInForce(read),
  );
  // AWS forgets a term once it is replaced. If it was never read, the one that followed stands in for it.
  const standIn = (): EntitlementSnapshot | undefined =>
    subscription.entitlementHistory.find(
      (read) => term !== undefined && read.at > term.from && isInForce(read),
    );
  const snapshot = ofTerm.findLast(({ at }) => at < hourEnd) ?? ofTerm[0] ?? standIn();
  if (!snapshot) return 'unknown';

  // A contract that lists other entitlements and not this one includes none of it.
  const granted = snapshot.entitlements.filter(
    (entitlement) =>
      entitlement.dimension === dimension.overageOf && (entitlement.expiresAt ?? Infinity) > hour,
  );
  const values = granted.map(({ value }) =>
    parseQuantity(typeof value === 'number' ? value.toFixed(6) : value),
  );
  if (!values.every((value) => typeof value === 'bigint')) return 'unknown';
  return {
    amount: sum(values) * BigInt(dimension.per),
    agreementId,
    expiresAt: granted[0]?.expiresAt,
    trial: trial || undefined,
    usedBefore: usedBeforeAdoption(subscription, key, agreementId),
  };
}

function usedBeforeAdoption(
  subscription: Subscription,
  key: string,
  agreementId: string | undefined,
): Micros {
  const { billFrom = 0, alreadyCovered = {} } = subscription.adoption ?? {};
  const isSameTerm = termAt(subscription, billFrom)?.agreementId === agreementId;
  return isSameTerm && Object.hasOwn(alreadyCovered, key) ? toMicros(alreadyCovered[key] ?? '0') : 0n;
}

/** Draws on an entitlement that lasts a whole term. */
export function drawOnTerm(
  uses: readonly EntitlementUse[],
  allowance: Allowance,
  wanted: Micros,
): { covered: Micros; uses: EntitlementUse[] } {
  const { agreementId, expiresAt, trial } = allowance;
  // Where SNS or an adoption named no agreement, the expiry date tells terms apart.
  const earlier = uses.find(
    (use) =>
      use.trial === trial &&
      (use.agreementId && agreementId ? use.agreementId === agreementId : use.expiresAt === expiresAt),
  );
  const used = earlier ? toMicros(earlier.used) : allowance.usedBefore;
  const covered = least(wanted, excess(allowance.amount, used));
  const others = uses.filter((use) => use !== earlier);
  return {
    covered,
    uses: [...others, { agreementId, expiresAt, trial, used: toDecimal(used + covered) }].slice(-TERMS_KEPT),
  };
}
