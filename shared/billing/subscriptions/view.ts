import type { SubscriptionView } from '../../api/subscriptions.ts';
import { signatureViewOf } from '../../base/signature.ts';
import { isoTime, isoTimeOrNull } from '../../base/time.ts';
import { dimensionOf, productByCode } from '../products.ts';
import type { BillingConfig } from '../settings.ts';
import { isResale } from './agreements.ts';
import { licenseAt, lifeAt, type Subscription, statusAt, termAt } from './subscription.ts';

/** Pay-as-you-go agreements "end" in the year 9999. */
const NEVER = Date.UTC(9000, 0);

export function productNameOf(config: BillingConfig, productCode: string): string {
  return productByCode(config, productCode)?.name ?? productCode;
}

export function viewOf(config: BillingConfig, subscription: Subscription, now: number): SubscriptionView {
  const life = lifeAt(subscription, now);
  const term = termAt(subscription, now);
  const { endsAt = NEVER, terms } = subscription.agreements(term?.agreementId);
  // An advisory is about the buyer, so a renewal does not resolve it.
  const advisory = subscription.facts.some(
    ({ agreementId }) => subscription.agreements(agreementId).advisory,
  );
  // The history outlives the purchase for billing's sake, and entitles to nothing.
  const reading = life?.until === undefined ? subscription.entitlementHistory.at(-1) : undefined;
  const earlierLife = subscription.lives.findLast(({ from }) => from < (life?.from ?? 0));
  const isCurrent = reading !== undefined && reading.at >= (earlierLife?.closesAt ?? 0);
  const freeTrial =
    life?.confirmedAt === undefined ? subscription.trialHinted === true : term?.trial === true;
  const product = productByCode(config, subscription.productCode);
  const metered = Object.keys(product?.dimensions ?? {});
  return {
    id: subscription.id,
    product: productNameOf(config, subscription.productCode),
    productCode: subscription.productCode,
    customer: subscription.customer ?? null,
    status: statusAt(subscription, now),
    accountId: subscription.accountId,
    licenseArn: licenseAt(subscription, now) ?? null,
    customerIdentifier: subscription.customerIdentifier ?? null,
    agreementId: term?.agreementId ?? null,
    freeTrial,
    advisory,
    resale: isResale(subscription.agreements(term?.agreementId)),
    entitlements: (isCurrent ? reading.entitlements : []).map((entitlement) => ({
      dimension: entitlement.dimension,
      value: entitlement.value,
      expiresAt: isoTimeOrNull(entitlement.expiresAt),
    })),
    currency: terms?.currency ?? null,
    prices: Object.entries(terms?.prices ?? {}).map(([dimension, price]) => ({
      dimension,
      price,
      per: dimensionOf(product, dimension)?.per ?? null,
    })),
    unpricedDimensions:
      terms && !term?.trial ? metered.filter((key) => !terms.pricedDimensions.includes(key)) : [],
    statements: (subscription.statements ?? []).map(({ from, entitlements, ...signature }) => ({
      from: isoTime(from),
      entitlements: [...entitlements],
      ...signatureViewOf(signature),
    })),
    reassignments: (subscription.reassignments ?? []).map(
      ({ customer, previousCustomer = null, ...signature }) => ({
        customer,
        previousCustomer,
        ...signatureViewOf(signature),
      }),
    ),
    contact: subscription.contact ?? null,
    createdAt: isoTime(subscription.createdAt),
    registeredAt: isoTimeOrNull(subscription.registeredAt),
    startsAt: isoTimeOrNull(life?.from),
    billFrom: isoTimeOrNull(subscription.billFrom),
    agreementEndsAt: endsAt < NEVER ? isoTime(endsAt) : null,
    endedAt: isoTimeOrNull(life?.until),
    closesAt: isoTimeOrNull(life?.closesAt),
  };
}
