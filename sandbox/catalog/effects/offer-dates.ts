/** An offer's expiry, its agreement's start and end, and the days on which the buyer pays. */
import { DAY_MS } from '../../marketplace/time.ts';
import { type Doc, doc, docs, hasRepeats, text } from '../json.ts';
import { after, midnightOf, startOfDay } from '../periods.ts';
import { bare } from '../state.ts';
import { releasedAs, type Step, setHas } from './step.ts';
import {
  expiryOf,
  hasExpired,
  isPublicOffer,
  isTrialOffer,
  refuseIfSettled,
  replaceRule,
  replaceTerms,
  termOf,
} from './terms.ts';

const MAX_CHARGES = 86;

export function updateAvailability(step: Step): void {
  const { entity, now, refuse } = step;
  replaceRule('AvailabilityRule')(step);
  step.atTheEnd(() => {
    const offer = entity.document;
    const code = 'INVALID_AVAILABILITY_END_DATE';
    if (offer.State === 'Released' && isPublicOffer(offer) && !isTrialOffer(offer))
      refuse(code, 'A public offer does not expire.');
    if (hasExpired(offer, now)) {
      if (!releasedAs(step)) refuse(code, 'Provide a future AvailabilityEndDate.');
      return;
    }
    if (expiryOf(offer) >= midnightOf(termOf(offer, 'ValidityTerm').AgreementEndDate)) {
      refuse(code, 'Provide an AvailabilityEndDate before the AgreementEndDate.');
    }
    if (!setHas(step, 'UpdateValidityTerms', entity.id)) checkValidityAgainstExpiry(step);
    if (!setHas(step, 'UpdatePaymentScheduleTerms', entity.id)) checkBackdatedCharges(step);
  });
}

export function updateValidity(step: Step): void {
  const { entity, now, refuse } = step;
  const released = releasedAs(step);
  replaceTerms(/^ValidityTerm$/)(step);
  const term = termOf(entity.document, 'ValidityTerm');
  for (const side of released ? ['Start', 'End'] : []) {
    const key = `Agreement${side}Date`;
    if (termOf(released ?? {}, 'ValidityTerm')[key] === term[key]) continue;
    refuse(`INCOMPATIBLE_AGREEMENT_${side.toUpperCase()}_DATE`, `A released offer keeps its ${key}.`);
  }
  step.atTheEnd(() => {
    const offer = entity.document;
    if (offer.State === 'Released' && isPublicOffer(offer))
      refuse('INCOMPATIBLE_TERMS', 'A public offer takes no ValidityTerm.');
    if (released && hasExpired(offer, now)) refuse('INCOMPATIBLE_TERMS', 'The offer has expired.');
    checkInterval(step, term);
    checkValidityAgainstExpiry(step);
    if (released) checkLastCharge(step);
  });
}

function checkInterval({ entity, now, find, refuse, context }: Step, term: Doc): void {
  const offer = entity.document;
  const [start, end] = [midnightOf(term.AgreementStartDate), midnightOf(term.AgreementEndDate)];
  const interval = (message: string): void => refuse('INVALID_AGREEMENT_TIME_INTERVAL', message);
  if (end && term.AgreementDuration) interval('Provide a duration or an end, not both.');
  if (start && !end && !term.AgreementDuration) interval('A start needs an end or a duration.');
  if (end && !start && !offer.AgreementId) interval('An end needs a start, except on a replacement offer.');
  if ((end || after(start || now, term.AgreementDuration)) > after(start || now, 'P12Y'))
    interval('An agreement lasts up to 12 years.');
  if (end <= now) refuse('INVALID_AGREEMENT_END_DATE', 'Provide a future AgreementEndDate.');
  if (start >= end) refuse('INVALID_AGREEMENT_START_DATE', 'Provide a start before the end.');
  if (start > after(now, 'P3Y')) refuse('INVALID_AGREEMENT_START_DATE', 'Provide a start within 3 years.');
  const replaced = context.buyer?.purchases().find(({ agreementId }) => agreementId === offer.AgreementId);
  const bookedFor = Date.parse(replaced?.startTime ?? '');
  if (bookedFor > now) {
    if (start !== startOfDay(bookedFor))
      refuse('INCOMPATIBLE_AGREEMENT_START_DATE', "Provide the agreement's own AgreementStartDate.");
  } else if (start > now && offer.AgreementId) {
    refuse('INCOMPATIBLE_AGREEMENT', 'A replacement cannot start in the future unless its agreement does.');
  }
  const product = find(text(offer.ProductId));
  if (start > now && product && (bare(product.type) !== 'SaaSProduct' || entity.pricingModel === 'Usage')) {
    refuse('INCOMPATIBLE_PRODUCT', 'Only a SaaS contract can start in the future.');
  }
  const [card] = docs(termOf(offer, 'ConfigurableUpfrontPricingTerm').RateCards);
  if (card && end && !start)
    refuse('MISSING_AGREEMENT_START_DATE', 'A ConfigurableUpfrontPricingTerm with an end needs a start.');
  if (card && start && end && after(start, doc(card.Selector).Value) !== end + DAY_MS) {
    refuse(
      'INVALID_SELECTOR_DURATION_VALUE',
      "Provide a Duration that matches the agreement's start and end.",
    );
  }
}

function checkValidityAgainstExpiry({ entity, now, refuse }: Step): void {
  const offer = entity.document;
  const { AgreementStartDate, AgreementDuration } = termOf(offer, 'ValidityTerm');
  if (midnightOf(AgreementStartDate) <= expiryOf(offer)) {
    refuse('INVALID_AGREEMENT_START_DATE', 'Provide a start after the AvailabilityEndDate.');
  }
  // Hours that are bought on the offer's last day must end before an agreement that was made today.
  const [card] = docs(termOf(offer, 'ConfigurableUpfrontPricingTerm').RateCards);
  const prepaid = doc(card?.Selector).Value ?? termOf(offer, 'FixedUpfrontPricingTerm').Duration;
  if (entity.pricingModel !== 'Usage' || !prepaid || !AgreementDuration) return;
  if (after(startOfDay(now), AgreementDuration) <= after(expiryOf(offer), prepaid)) {
    refuse('INVALID_AGREEMENT_DURATION', 'Provide an AgreementDuration that outlasts the prepaid term.');
  }
}

export function updateSchedule(step: Step): void {
  const { entity, now, refuse } = step;
  refuseIfSettled(step);
  replaceTerms(/^PaymentScheduleTerm$/)(step);
  const dates = chargeDates(entity.document);
  if (hasRepeats(dates)) refuse('DUPLICATE_CHARGE_DATES', 'Provide unique charge dates.');
  if (dates.length > MAX_CHARGES) refuse('TOO_MANY_CHARGES', `Provide up to ${MAX_CHARGES} payments.`);
  if (dates.some((date) => date < startOfDay(now)))
    refuse('INVALID_CHARGE_DATES', 'The first charge date is in the past.');
  step.atTheEnd(() => {
    checkBackdatedCharges(step);
    checkLastCharge(step);
  });
}

function chargeDates(offer: Doc): number[] {
  return docs(termOf(offer, 'PaymentScheduleTerm').Schedule).map(({ ChargeDate }) => midnightOf(ChargeDate));
}

function checkBackdatedCharges({ entity: { document }, refuse }: Step): void {
  if (chargeDates(document).filter((date) => date <= expiryOf(document)).length > 1) {
    refuse('TOO_MANY_BACKDATED_CHARGES', 'Provide up to 1 payment on or before the AvailabilityEndDate.');
  }
}

function checkLastCharge({ entity: { document }, now, refuse }: Step): void {
  const { AgreementStartDate, AgreementEndDate, AgreementDuration } = termOf(document, 'ValidityTerm');
  if (!AgreementEndDate && !AgreementDuration) return;
  const end = midnightOf(AgreementEndDate) || after(midnightOf(AgreementStartDate) || now, AgreementDuration);
  if (chargeDates(document).some((date) => date >= end))
    refuse('INVALID_CHARGE_DATES', "Provide charge dates before the agreement's end.");
}
