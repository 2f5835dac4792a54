import { dayAt } from '../calendar.ts';
import type { Entity } from '../service/api.ts';
import { unsigned } from './copies.ts';
import { listAt, readBack, stringsAt, textAt, tidied, valueAt, withoutEmpty } from './fields.ts';
import { amountOf, ratesOf } from './rates.ts';
import type { Offer } from './schema.ts';
import { COUNTRIES, FREE_TRIAL, OFFER_INFORMATION } from './tables.ts';

export function offerOf(offer: Entity): Offer {
  const details = tidied(offer.details);
  const term = (type: string): unknown => ofType(details, 'Terms', type);
  const trial = term('FreeTrialPricingTerm');
  const monthly = valueAt(term('RecurringPaymentTerm'), 'Price');
  return withoutEmpty<Offer>({
    ...readBack(details, OFFER_INFORMATION),
    currency: listAt(details, 'Terms')
      .map((it) => textAt(it, 'CurrencyCode'))
      .find(Boolean),
    usage: pricesOn(listAt(term('UsageBasedPricingTerm'), 'RateCards')),
    contracts: listAt(term('ConfigurableUpfrontPricingTerm'), 'RateCards').map((card) => ({
      duration: textAt(card, 'Selector.Value') ?? '',
      prices: pricesOn([card]),
      multipleDimensions: textAt(card, 'Constraints.MultipleDimensionSelection') !== 'Disallowed',
      quantities: textAt(card, 'Constraints.QuantityConfiguration') !== 'Disallowed',
    })),
    monthly: monthly === undefined ? undefined : amountOf(monthly),
    byol: term('ByolPricingTerm') ? true : undefined,
    freeTrial: trial ? (readBack(trial, FREE_TRIAL) as Offer['freeTrial']) : undefined,
    eula: eulaOf(listAt(term('LegalTerm'), 'Documents')),
    refundPolicy: textAt(term('SupportTerm'), 'RefundPolicy'),
    renewal: term('RenewalTerm') ? true : undefined,
    ...readBack(ofType(details, 'Rules', 'TargetingRule'), COUNTRIES),
  });
}

export function termOfType({ details }: Entity, type: string): unknown {
  return ofType(details, 'Terms', type);
}

export function buyersOf({ details }: Entity): string[] {
  return stringsAt(ofType(details, 'Rules', 'TargetingRule'), 'PositiveTargeting.BuyerAccounts');
}

/** Open to any buyer, as the offer of a free trial is too. */
export function isPublicOffer(offer: Entity): boolean {
  const { details } = offer;
  return (
    buyersOf(offer).length === 0 &&
    !textAt(details, 'ResaleAuthorizationId') &&
    !textAt(details, 'AgreementId')
  );
}

/** It grants a trial and charges for nothing. */
export function isTrialOffer(offer: Entity): boolean {
  const described = offerOf(offer);
  const isFree = [...ratesOf(described).values()].every(({ amount }) => amount === '0');
  return described.freeTrial !== undefined && isFree && !described.byol;
}

export function hasExpired({ details }: Entity, now: number): boolean {
  const end = textAt(ofType(details, 'Rules', 'AvailabilityRule'), 'AvailabilityEndDate');
  return end !== undefined && end.slice(0, 10) < dayAt(now);
}

export function isReleased(offer: Entity | undefined): boolean {
  return offer !== undefined && textAt(offer.details, 'State') !== 'Draft';
}

function ofType(details: unknown, list: string, type: string): unknown {
  return listAt(details, list).find((item) => textAt(item, 'Type') === type);
}

function pricesOn(cards: readonly unknown[]): Record<string, string> {
  const rates = cards.flatMap((card) => listAt(card, 'RateCard'));
  return Object.fromEntries(rates.map((it) => [textAt(it, 'DimensionKey'), amountOf(valueAt(it, 'Price'))]));
}

function eulaOf(documents: readonly unknown[]): string | undefined {
  const eula = documents.find((document) => textAt(document, 'Type')?.endsWith('Eula'));
  if (!eula) return undefined;
  if (textAt(eula, 'Type') !== 'StandardEula') return unsigned(textAt(eula, 'Url') ?? '');
  const version = textAt(eula, 'Version');
  return version ? `standard@${version}` : 'standard';
}
