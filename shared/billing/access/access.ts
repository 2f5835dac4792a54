import { ACCESS_REASONS, type AccessQuery, type AccessReason, type AccessView } from '../../api/access.ts';
import { distinct, groupBy } from '../../base/collections.ts';
import { quoted } from '../../base/input/schema.ts';
import { Refusal } from '../../base/refusal.ts';
import { isoTime } from '../../base/time.ts';
import { History } from '../metering/owed/history.ts';
import type { Stretch } from '../metering/owed/stretches.ts';
import type { BillingPorts } from '../ports.ts';
import { productByNameOrCode } from '../products.ts';
import { isOverForGood } from '../subscriptions/agreements.ts';
import { readHoldingsOf, readSubscriptionsOf } from '../subscriptions/store.ts';
import { lifeAt, type Subscription, statusAt, termAt } from '../subscriptions/subscription.ts';
import { readBalances } from './balances.ts';

/** May this customer use the product, and how much of their contract is left? */
export async function checkAccess(ports: BillingPorts, query: AccessQuery): Promise<AccessView> {
  const now = ports.clock.now();
  const held = await subscriptionsNamedBy(ports, query);
  const reason = bestReasonOf(held, now);
  const inForce = [...groupBy(held, ownerOf).values()].flatMap((siblings) => stretchesInForce(siblings, now));
  const balances = await Promise.all(inForce.map((stretch) => readBalances(ports, stretch, now)));
  return {
    allowed: allows(reason),
    reason,
    freeTrial: inForce.length > 0 && inForce.every(({ trial }) => trial),
    entitlements: balances.flatMap(({ entitlements }) => entitlements),
    countedUntil: isoTime(Math.min(now, ...balances.map(({ countedUntil }) => countedUntil))),
  };
}

/** Whether the account has an active subscription to the same product, as it does after a renewal. */
export async function isStillSubscribed(
  { table, clock }: BillingPorts,
  { accountId, productCode }: Pick<Subscription, 'accountId' | 'productCode'>,
): Promise<boolean> {
  const held = await readHoldingsOf(table, { accountId, productCode });
  return held.some((subscription) => statusAt(subscription, clock.now()) === 'active');
}

async function subscriptionsNamedBy(
  { config, table }: BillingPorts,
  { customer, product }: AccessQuery,
): Promise<Subscription[]> {
  const wanted = product === undefined ? undefined : productByNameOrCode(config, product);
  // A mistyped product must not pass for one that nobody has bought.
  if (product !== undefined && !wanted) {
    const names = config.products.map(({ name }) => name).join(', ');
    throw new Refusal(
      'invalid_request',
      `product ${quoted(product)} is not configured. Use one of: ${names}.`,
    );
  }
  return (await readSubscriptionsOf(table, customer))
    .filter((held) => customer === held.customer || customer === held.accountId)
    .filter(({ productCode }) => productCode === (wanted?.productCode ?? productCode));
}

function ownerOf({ accountId, productCode }: Subscription): string {
  return `${accountId} ${productCode}`;
}

function allows(reason: AccessReason): boolean {
  return reason === 'active' || reason === 'renewing';
}

function bestReasonOf(held: readonly Subscription[], now: number): AccessReason {
  const reasons = held.map((subscription) => reasonOf(subscription, held, now));
  return ACCESS_REASONS.find((reason) => reasons.includes(reason)) ?? 'unknown_customer';
}

/**
 * AWS reports the end of one licence and the start of the next in any order. So access goes on through the last
 * hour, whose usage is still billed, unless AWS has said that nothing follows.
 */
function reasonOf(subscription: Subscription, held: readonly Subscription[], now: number): AccessReason {
  const status = statusAt(subscription, now);
  if (status !== 'ending') return status;
  const closesAt = lifeAt(subscription, now)?.closesAt ?? now;
  const isAboutToFollow = (other: Subscription): boolean =>
    ownerOf(other) === ownerOf(subscription) &&
    statusAt(other, now) === 'pending' &&
    (lifeAt(other, now)?.from ?? Infinity) < closesAt;
  const isOver = isOverForGood(subscription.agreements(termAt(subscription, now)?.agreementId));
  return isOver && !held.some(isAboutToFollow) ? 'ending' : 'renewing';
}

/** Where usage would count now. A licence and its renewal overlap, and only one of them takes it. */
function stretchesInForce(siblings: readonly Subscription[], now: number): Stretch[] {
  const history = new History(siblings, now, () => undefined);
  const allowing = siblings.filter((subscription) => allows(reasonOf(subscription, siblings, now)));
  return distinct(allowing.map(({ id }) => history.place(id, now).stretch));
}
