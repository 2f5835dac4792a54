import { listAt, textAt, valueAt } from '../listing/fields.ts';
import { amountOf } from '../listing/rates.ts';
import { offerOf, termOfType } from '../listing/read-offer.ts';
import type { Entity } from '../service/api.ts';

const TERMS_IN_A_FILE = new Set([
  'UsageBasedPricingTerm',
  'ConfigurableUpfrontPricingTerm',
  'FixedUpfrontPricingTerm',
  'PaymentScheduleTerm',
  'ValidityTerm',
  'LegalTerm',
]);

/** What an offer from the portal or from a change set holds, and no file can say. */
export function leftOutOf(entity: Entity): string[] {
  const { countries, excludedCountries, contracts = [] } = offerOf(entity);
  const upfront = amountOf(valueAt(termOfType(entity, 'FixedUpfrontPricingTerm'), 'Price') ?? 0);
  const documents = listAt(termOfType(entity, 'LegalTerm'), 'Documents');
  const offerSet = textAt(entity.details, 'OfferSetId');
  return [
    ...listAt(entity.details, 'Terms').map(otherTermText),
    countries && `the limit to buyers in ${countries.join(', ')}`,
    excludedCountries && `the exclusion of buyers in ${excludedCountries.join(', ')}`,
    ...contracts.slice(1).map(({ duration }) => `the contract prices for ${duration}`),
    upfront !== '0' && `the charge of ${upfront} on acceptance`,
    documents.length > 1 && 'the legal documents besides the EULA',
    offerSet && `its place in the offer set ${offerSet}`,
  ].filter((text) => typeof text === 'string');
}

function otherTermText(term: unknown): string | undefined {
  const type = textAt(term, 'Type') ?? '';
  if (TERMS_IN_A_FILE.has(type)) return undefined;
  switch (type) {
    case 'RenewalTerm':
      return 'automatic renewal';
    case 'NetPaymentTerm':
      return `net payment terms of ${textAt(term, 'PaymentDuePeriod')}`;
    case 'RecurringPaymentTerm':
      return `the monthly fee of ${amountOf(valueAt(term, 'Price'))}`;
    case 'FreeTrialPricingTerm':
      return 'the free trial';
    case 'SupportTerm':
      return 'the refund policy';
    default:
      return `the ${type}`;
  }
}
