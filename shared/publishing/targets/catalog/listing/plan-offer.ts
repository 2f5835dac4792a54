import { type Draft, without } from './draft.ts';
import { differingKeys, pathBack, picked, valueAt, withoutEmpty, written } from './fields.ts';
import { isSameEula, legalTermsOf, STANDARD_EULA_VERSION } from './legal-terms.ts';
import { planPrices } from './plan-prices.ts';
import { hasOwnTrialOffer, planTrialOffer } from './plan-trial.ts';
import { pricingModelOf } from './pricing-terms.ts';
import { ratesOf } from './rates.ts';
import { isReleased } from './read-offer.ts';
import type { Offer } from './schema.ts';
import { COUNTRIES, OFFER_INFORMATION } from './tables.ts';

export function planOffer(draft: Draft): void {
  const { offer: current = {} } = draft.current;
  const wanted = { ...(draft.releases && defaultsFor(draft, current)), ...draft.wanted.offer };
  const keys = differingKeys(wanted, current, OFFER_INFORMATION);
  if (keys.length > 0) {
    showDifferences(draft, keys, current, wanted);
    const details = written(picked(wanted, keys), OFFER_INFORMATION);
    draft.change({
      on: 'offer',
      type: 'UpdateInformation',
      details,
      origin: (path) => ['offer', ...pathBack(path, OFFER_INFORMATION)],
    });
  }
  const withoutTrial = (offer: Offer): Offer => ({ ...offer, freeTrial: undefined });
  if (hasOwnTrialOffer(draft)) {
    planPrices(draft, withoutTrial(wanted), withoutTrial(current));
    planTrialOffer(draft, wanted, current);
  } else planPrices(draft, wanted, current);
  planEula(draft, wanted, current);
  planTerms(draft, wanted, current);
  planCountries(draft, wanted, current);
}

/** What AWS needs of an offer to release it, and a file need not say. */
function defaultsFor(draft: Draft, { name, description, eula }: Offer): Offer {
  const { wanted } = draft;
  return {
    ...(modelOf(draft) === 'Contract' && { renewal: true }),
    name: name ?? `Public offer for ${wanted.name ?? wanted.id}`.slice(0, 150),
    description: description ?? 'The public offer.',
    eula: eula ?? 'standard',
  };
}

function modelOf({ wanted, current }: Draft): string {
  const rates = new Map([...ratesOf(current.offer ?? {}), ...ratesOf(wanted.offer ?? {})]);
  const offer = { ...current.offer, ...wanted.offer };
  return pricingModelOf(wanted.type, {
    offer,
    rates: [...rates.values()].filter(({ amount }) => amount !== null),
  });
}

function planEula(draft: Draft, { eula }: Offer, current: Offer): void {
  if (eula === undefined || isSameEula(draft.live?.tags ?? {}, eula, current.eula)) return;
  const isCustom = eula.startsWith('https:');
  if (
    !isCustom &&
    ![`standard@${STANDARD_EULA_VERSION}`, 'standard'].includes(eula) &&
    draft.knowsLive &&
    draft.isDraft
  ) {
    draft.error(['offer', 'eula'], 'A new offer takes only the latest standard contract. Give "standard".');
  }
  draft.differs('offer.eula', current.eula, eula);
  draft.change({
    on: 'offer',
    type: 'UpdateLegalTerms',
    details: legalTermsOf(eula),
    origin: () => ['offer', 'eula'],
    copies: isCustom ? { eula } : {},
    mayChangeNothing: isCustom && !draft.releases && current.eula?.startsWith('https:'),
  });
}

function planTerms(draft: Draft, wanted: Offer, current: Offer): void {
  const replace = (key: string, type: string, Terms: unknown[]): void => {
    showDifferences(draft, [key], current, wanted);
    draft.change({ on: 'offer', type, details: { Terms }, origin: () => ['offer', key] });
  };
  const { refundPolicy, renewal } = wanted;
  if (refundPolicy !== undefined && refundPolicy !== current.refundPolicy) {
    replace('refundPolicy', 'UpdateSupportTerms', [{ Type: 'SupportTerm', RefundPolicy: refundPolicy }]);
  }
  const isRenewalSent = renewal !== undefined && (renewal !== (current.renewal ?? false) || draft.releases);
  if (isRenewalSent && draft.knowsLive) checkRenewal(draft, renewal);
  if (renewal !== undefined && renewal !== (current.renewal ?? false)) {
    replace('renewal', 'UpdateRenewalTerms', renewal ? [{ Type: 'RenewalTerm' }] : []);
  }
}

function checkRenewal(draft: Draft, renews: boolean): void {
  const model = modelOf(draft);
  if (renews && (model === 'Usage' || model === 'Byol')) {
    draft.error(['offer', 'renewal'], `Only contracts renew, and this is ${model} pricing. Remove this.`);
  } else if (!renews && model === 'Contract') {
    const report = draft.wanted.type === 'saas' ? 'error' : 'warn';
    draft[report](
      ['offer', 'renewal'],
      'AWS wants a public contract to be renewable. Give true; each buyer can still opt out.',
    );
  }
}

function planCountries(draft: Draft, wanted: Offer, current: Offer): void {
  if (differingKeys(wanted, current, COUNTRIES).length === 0) return;
  // AWS takes one list or the other, so giving one ends the other.
  const givesOne = Boolean(wanted.countries?.length || wanted.excludedCountries?.length);
  const { countries = [], excludedCountries = [] } = givesOne ? wanted : { ...current, ...wanted };
  const next = { countries, excludedCountries };
  showDifferences(draft, differingKeys(next, current, COUNTRIES), current, next);
  const narrows =
    without(excludedCountries, current.excludedCountries ?? []).length > 0 ||
    (countries.length > 0 && (!current.countries || without(current.countries, countries).length > 0));
  draft.change({
    on: 'offer',
    type: 'UpdateTargeting',
    details: written(withoutEmpty(next), COUNTRIES),
    origin: (path) => ['offer', ...pathBack(path, COUNTRIES)],
    needs: narrows && isReleased(draft.live?.offer) ? 'restrictions' : undefined,
  });
}

function showDifferences(draft: Draft, keys: readonly string[], current: Offer, wanted: Offer): void {
  for (const key of keys) draft.differs(`offer.${key}`, valueAt(current, key), valueAt(wanted, key));
}
