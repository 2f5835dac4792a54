import type { AcceptedTerm, ConfigurableUpfrontPricingTerm } from '@aws-sdk/client-marketplace-agreement';
import { amountOf, total } from '../../../base/amount.ts';
import { distinct } from '../../../base/collections.ts';
import type { AgreementTerms } from '../account.ts';

/** The part of GetAgreementTerms' answer that bills and estimates depend on. */
export function termsOf(terms: readonly AcceptedTerm[]): AgreementTerms {
  const find = <Key extends keyof AcceptedTerm>(key: Key): AcceptedTerm[Key] | undefined =>
    terms.find((term) => term[key])?.[key];
  const [usage, configurable] = [find('usageBasedPricingTerm'), find('configurableUpfrontPricingTerm')];
  const [fixed, schedule] = [find('fixedUpfrontPricingTerm'), find('paymentScheduleTerm')];
  const renewal = find('renewalTerm');
  const rates = terms
    .flatMap((term) => term.usageBasedPricingTerm?.rateCards ?? [])
    .flatMap(({ rateCard }) => rateCard ?? []);
  const trialDays = /^P?(\d+)D?$/.exec(find('freeTrialPricingTerm')?.duration ?? '')?.[1];
  const grants = [
    ...(configurable?.configuration?.dimensions ?? []).map((it) => [it.dimensionKey, it.dimensionValue]),
    ...(fixed?.grants ?? []).map((it) => [it.dimensionKey, it.maxQuantity ?? 'unlimited']),
  ];
  const instalments = (schedule?.schedule ?? []).flatMap(({ chargeAmount: amount, chargeDate }) =>
    amount ? [{ amount, dueAt: chargeDate?.getTime() }] : [],
  );
  const upfront = distinct([fixed?.price, configurable && priceOf(configurable)]);
  return {
    pricedDimensions: distinct(rates.map(({ dimensionKey }) => dimensionKey)).sort(),
    trialDays: trialDays === undefined ? undefined : Number(trialDays),
    grants: configurable || fixed ? Object.fromEntries(grants) : null,
    currency: (usage ?? configurable ?? fixed ?? schedule)?.currencyCode,
    prices: Object.fromEntries(rates.map(({ dimensionKey, price }) => [dimensionKey, price])),
    // Instalments take the place of the price up front.
    charges: instalments.length > 0 ? instalments : upfront.map((amount) => ({ amount })),
    // The terms do not say how many of a limited number of renewals are left, so this one may be the last.
    autoRenews: renewal?.maxRenewals ? undefined : renewal?.configuration?.enableAutoRenew,
  };
}

/** What the buyer chose, at the rates of the duration that they chose. Undefined if a rate is missing. */
function priceOf({ configuration, rateCards = [] }: ConfigurableUpfrontPricingTerm): string | undefined {
  const { rateCard = [] } =
    rateCards.find(({ selector }) => selector?.value === configuration?.selectorValue) ?? {};
  const parts = (configuration?.dimensions ?? []).map(({ dimensionKey, dimensionValue = 0 }) => {
    const price = rateCard.find((rate) => rate.dimensionKey === dimensionKey)?.price;
    return price === undefined ? undefined : amountOf(price).mul(dimensionValue);
  });
  return parts.length > 0 && parts.every((part) => part !== undefined)
    ? total(parts).toString(20)
    : undefined;
}
