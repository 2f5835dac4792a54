import { compare, sameData } from '../../base/collections.ts';
import { secondOf } from '../../base/time.ts';
import type { BillingPorts } from '../ports.ts';
import { productByCode } from '../products.ts';
import type { Product } from '../settings.ts';
import type { Account, Entitlement, Holding, PurchaseFact } from './account.ts';
import { termsAt } from './agreements.ts';
import { changeNoticesOf, hidesAVersion, SETTLING_TIME } from './contracts/readings.ts';
import { withHolding, withPurchaseFact } from './facts.ts';
import { type Identity, identityOf } from './identity.ts';
import { ECHO_WITHIN, namesPurchase } from './steps.ts';
import { changeAccount } from './store.ts';
import { lifeAt, type Subscription, statusAt, subscriptionsOf, termAt } from './subscription.ts';

/** Reads every page. */
export type GetEntitlements = (productCode: string, buyer: Identity) => Promise<Entitlement[]>;

export interface EntitlementPorts extends BillingPorts {
  readonly getEntitlements: GetEntitlements;
}

export function isContract(product: Product): boolean {
  return Object.values(product.dimensions).some(({ overageOf }) => overageOf !== undefined);
}

/** Reads entitlements again: of the subscriptions that AWS said have changed, or of all that are live. */
export async function refreshEntitlements(
  ports: EntitlementPorts,
  account: Account,
  which: 'changed' | 'live',
): Promise<Account> {
  let latest = account;
  for (const subscription of subscriptionsOf(account)) {
    const now = ports.clock.now();
    const product = productByCode(ports.config, subscription.productCode);
    const isLive = !['ended', 'failed'].includes(statusAt(subscription, now));
    const hasChanged = subscription.entitlementsStaleSince !== undefined;
    if (!product || !(hasChanged || (which === 'live' && isLive))) continue;

    const answer = await ask(ports, product, subscription).catch((error: unknown) => {
      // The subscription itself must go on, and the next check asks again.
      ports.log.warn('Entitlements could not be read.', { subscription: subscription.id, error });
      ports.metrics.count('ReconciliationsFailed');
    });
    if (!answer) continue;
    const entitlements = answer.toSorted((a, b) => compare(JSON.stringify(a), JSON.stringify(b)));
    latest = await changeAccount(ports, account.id, (current) => {
      const holding = current.holdings.find(({ id }) => id === subscription.id);
      // News or another reading that came during the call may be newer than this answer.
      const isOvertaken =
        holding?.facts.length !== subscription.facts.length ||
        !sameData(holding.entitlementHistory, subscription.entitlementHistory);
      if (isOvertaken) return current;
      const implied = product.legacySns ? impliedFact(subscription, entitlements, now, which) : undefined;
      const informed = implied ? withPurchaseFact(holding, implied) : holding;
      return withHolding(current, withReading(informed, subscription, product, entitlements, now));
    });
  }
  return latest;
}

/** AWS has been seen to answer with nothing by licence, and with that licence's rows by account. */
async function ask(
  ports: EntitlementPorts,
  product: Product,
  subscription: Subscription,
): Promise<Entitlement[]> {
  const buyer = identityOf(subscription, product.identity, ports.clock.now());
  const answer = await ports.getEntitlements(product.productCode, buyer);
  if (answer.length > 0 || !buyer.LicenseArn) return answer;
  const ofAccount = await ports.getEntitlements(product.productCode, {
    CustomerAWSAccountId: subscription.accountId,
  });
  return ofAccount.filter(({ licenseArn }) =>
    licenseArn ? licenseArn === buyer.LicenseArn : !subscription.hasSiblings,
  );
}

function withReading(
  holding: Holding,
  subscription: Subscription,
  product: Product,
  entitlements: Entitlement[],
  now: number,
): Holding {
  const { entitlementHistory: history, entitlementsStaleSince: staleSince } = holding;
  const { agreementId, from = 0 } = termAt(subscription, now) ?? {};
  const last = history.at(-1);
  // Our clock may be behind AWS's, and a reading surely comes after the news that was known before it.
  const readAt = Math.max(
    now,
    ...changeNoticesOf(subscription)
      .map(({ at }) => at)
      .filter((at) => at <= now + ECHO_WITHIN),
  );
  const at = Math.max(staleSince ?? now, from, last?.at ?? 0);
  const extended = [...history, { at, firstReadAt: readAt, lastReadAt: readAt, entitlements }];
  if (entitlements.length > 0) {
    const amendedAt = changeNoticesOf(subscription).flatMap((notice) =>
      notice.isAmendment ? notice.at : [],
    );
    const isKnown =
      last &&
      sameData(last.entitlements, entitlements) &&
      !hidesAVersion(amendedAt, last.lastReadAt ?? last.at, readAt) &&
      last.at >= (subscription.lives.at(-2)?.closesAt ?? 0);
    return {
      ...holding,
      entitlementHistory: isKnown ? history.with(-1, { ...last, lastReadAt: readAt }) : extended,
      entitlementsStaleSince: undefined,
    };
  }

  // AWS answers with nothing just after a purchase or a change, so that is believed only once it has lasted.
  const status = statusAt(subscription, now);
  const mayBeGone = status === 'active' && staleSince !== undefined && Boolean(last?.entitlements.length);
  if (mayBeGone && now - staleSince < SETTLING_TIME) return holding;
  // For billing, a contract without entitlements stays unknown. If they only went with the purchase, the
  // last reading still holds for the last hour.
  const { until = Infinity } = lifeAt(subscription, now) ?? {};
  const wentWithPurchase = last !== undefined && (staleSince ?? 0) >= until - ECHO_WITHIN;
  const hasNoContract = termsAt(subscription.agreements(agreementId), now)?.grants === null;
  const isAwaited = isContract(product) && status !== 'ended' && !wentWithPurchase && !hasNoContract;
  return {
    ...holding,
    entitlementHistory: mayBeGone ? extended : history,
    entitlementsStaleSince: isAwaited ? staleSince : undefined,
  };
}

/** On SNS a pure contract has no subscribe or unsubscribe message: its entitlements coming and going say it all. */
function impliedFact(
  subscription: Subscription,
  entitlements: readonly Entitlement[],
  now: number,
  which: 'changed' | 'live',
): PurchaseFact | undefined {
  const isInForce = ({ expiresAt = Infinity }: Entitlement): boolean => expiresAt > now;
  const status = statusAt(subscription, now);
  const prompts = subscription.facts
    .filter(({ kind }) => kind === 'entitlements-changed')
    .map(({ at }) => at);
  const promptedAt = prompts.length > 0 ? Math.max(...prompts) : undefined;

  if (entitlements.some(isInForce)) {
    const { closesAt = Infinity, from = now } = lifeAt(subscription, now) ?? {};
    if (status === 'pending' && (promptedAt !== undefined || which === 'live')) {
      return { kind: 'granted', at: from, inferred: true };
    }
    return promptedAt !== undefined && promptedAt >= closesAt
      ? { kind: 'granted', at: promptedAt, inferred: true }
      : undefined;
  }
  const last = subscription.entitlementHistory.at(-1);
  // The end of a purchase that is known by name comes from its own event, or from reconciliation.
  const isNamed = subscription.facts.some(
    (fact) => fact.kind === 'granted' && namesPurchase(fact) && !fact.inferred,
  );
  if (status !== 'active' || !last?.entitlements.length || isNamed) return undefined;
  if (
    promptedAt !== undefined &&
    promptedAt > last.at + SETTLING_TIME &&
    subscription.entitlementsStaleSince !== undefined
  ) {
    return { kind: 'revoked', at: promptedAt, inferred: true };
  }
  return last.entitlements.some(isInForce)
    ? undefined
    : { kind: 'revoked', at: secondOf(now), inferred: true };
}
