import { isCopyOf } from './copies.ts';
import { type Draft, without } from './draft.ts';
import { differingKeys, pathBack, picked, valueAt, withoutEmpty, written } from './fields.ts';
import { planPrices } from './plan-prices.ts';
import { isReleased } from './read-offer.ts';
import type { Offer } from './schema.ts';
import { COUNTRIES, OFFER_INFORMATION } from './tables.ts';

const STANDARD_EULA_VERSION = '2022-07-14';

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
  planPrices(draft, wanted, current);
  planEula(draft, wanted, current);
  planTerms(draft, wanted, current);
  planCountries(draft, wanted, current);
}

/** What AWS needs of an offer to release it, and a file need not say. */
function defaultsFor({ wanted }: Draft, { name, description, eula }: Offer): Offer {
  return {
    name: name ?? `Public offer for ${wanted.name ?? wanted.id}`.slice(0, 150),
    description: description ?? 'The public offer.',
    eula: eula ?? 'standard',
  };
}

function planEula(draft: Draft, { eula }: Offer, current: Offer): void {
  if (eula === undefined || (eula === 'standard' && current.eula?.startsWith('standard'))) return;
  if (isCopyOf(draft.live?.tags ?? {}, 'eula', eula, current.eula)) return;
  const isCustom = eula.startsWith('https:');
  const document = isCustom
    ? { Type: 'CustomEula', Url: eula }
    : { Type: 'StandardEula', Version: eula.split('@')[1] ?? STANDARD_EULA_VERSION };
  draft.differs('offer.eula', current.eula, eula);
  draft.change({
    on: 'offer',
    type: 'UpdateLegalTerms',
    details: { Terms: [{ Type: 'LegalTerm', Documents: [document] }] },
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
  if (renewal !== undefined && renewal !== (current.renewal ?? false)) {
    replace('renewal', 'UpdateRenewalTerms', renewal ? [{ Type: 'RenewalTerm' }] : []);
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
