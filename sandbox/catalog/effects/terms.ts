/** The `Terms` and `Rules` of offers and resale authorizations. */

import { DAY_MS } from '../../marketplace/time.ts';
import { type Doc, doc, docs, mapStrings, stringsIn, text, texts } from '../json.ts';
import { midnightOf } from '../periods.ts';
import { type Effect, releasedAs, type Step } from './step.ts';

export const PRICING = /Pricing|RecurringPayment/;
const DATES = [
  'ChargeDate',
  'AvailabilityEndDate',
  'MaximumAgreementStartDate',
  'AgreementStartDate',
  'AgreementEndDate',
];

export function ruleOf(document: Doc, type: string): Doc {
  return docs(document.Rules).find(({ Type }) => Type === type) ?? {};
}

export function termsOf(document: Doc, family: RegExp): Doc[] {
  return docs(document.Terms).filter(({ Type }) => family.test(text(Type)));
}

/** Empty if the document has none. */
export function termOf(document: Doc, type: string): Doc {
  return docs(document.Terms).find(({ Type }) => Type === type) ?? {};
}

/** The start of the last day on which it can be accepted, or NaN. */
export function expiryOf(offer: Doc): number {
  return midnightOf(ruleOf(offer, 'AvailabilityRule').AvailabilityEndDate);
}

export function hasExpired(offer: Doc, now: number): boolean {
  return now >= expiryOf(offer) + DAY_MS;
}

export function isTrialOffer(offer: Doc): boolean {
  const terms = termsOf(offer, PRICING);
  const isCharged = stringsIn(terms).some(([key, value]) => key === 'Price' && Number(value) > 0);
  return !isCharged && terms.some(({ Type }) => Type === 'FreeTrialPricingTerm');
}

/** The terms of a private offer stand once it is released, and those of any offer once it has expired. */
export function refuseIfSettled(step: Step, isEditable = false): void {
  const released = releasedAs(step);
  if (!released) return;
  if (hasExpired(released, step.now)) step.refuse('INCOMPATIBLE_TERMS', 'The offer has expired.');
  else if (!isPublicOffer(released) && !isEditable)
    step.refuse('INCOMPATIBLE_TERMS', 'The offer is released.');
}

export function buyersOf(offer: Doc): string[] {
  return texts(doc(ruleOf(offer, 'TargetingRule').PositiveTargeting).BuyerAccounts);
}

export function isPublicOffer(offer: Doc): boolean {
  return buyersOf(offer).length === 0 && !offer.ResaleAuthorizationId && !offer.AgreementId;
}

/** An update replaces every term of its family, so one that is left out is gone. */
export function replaceTerms(family: RegExp): (step: Step) => void {
  return ({ entity, details, refuse }) => {
    const wanted = docs(asRead(details.Terms ?? []));
    for (const { Type } of wanted) {
      if (!family.test(text(Type)))
        refuse('INVALID_TERM', `This change type does not take the term [${Type}].`);
    }
    const kept = docs(entity.document.Terms).filter(({ Type }) => !family.test(text(Type)));
    entity.document.Terms = byType([...kept, ...wanted]);
  };
}

export function replaceRule(Type: string): Effect {
  return ({ entity, details }: Step): void => {
    const kept = docs(entity.document.Rules).filter((rule) => rule.Type !== Type);
    const wanted = Object.keys(details).length > 0 ? [{ Type, ...doc(asRead(details)) }] : [];
    entity.document.Rules = byType([...kept, ...wanted]);
  };
}

/** A fixed order, so that writing the same terms again is seen to change nothing. */
function byType(items: Doc[]): Doc[] {
  return items.sort((a, b) => text(a.Type).localeCompare(text(b.Type), 'en'));
}

/** Days are read back as times. */
function asRead(written: unknown): unknown {
  return mapStrings(written, (value, key) =>
    DATES.includes(key) && /^\d{4}-\d\d-\d\d$/.test(value) ? `${value}T00:00:00.000Z` : value,
  );
}
