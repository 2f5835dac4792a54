import { isDeepStrictEqual } from 'node:util';
import { type Doc, doc, docs, pick, text, texts } from '../json.ts';
import { bare } from '../state.ts';
import { rehosted } from './information.ts';
import { updateAvailability, updateSchedule, updateValidity } from './offer-dates.ts';
import { updateOfferPrices } from './prices.ts';
import { type Effects, releasedAs, type Step } from './step.ts';
import {
  buyersOf,
  hasExpired,
  isPublicOffer,
  isTrialOffer,
  PRICING,
  refuseIfSettled,
  replaceRule,
  replaceTerms,
  termOf,
  termsOf,
} from './terms.ts';
import { visibilityOf } from './versions.ts';

const LATEST_STANDARD_EULA = '2022-07-14';
const COUNTRY_NAMES = new Intl.DisplayNames('en', { type: 'region', fallback: 'none' });

export const offerEffects: Effects = {
  CreateOffer: createOffer,
  CreateReplacementOffer: createOffer,
  CreateOfferUsingResaleAuthorization: createOffer,
  CreateReplacementOfferUsingResaleAuthorization: createOffer,
  UpdateInformation(step: Step): void {
    const released = releasedAs(step);
    Object.assign(step.entity.document, pick(step.details, 'Name', 'Description', 'PreExistingAgreement'));
    if (
      released &&
      !isDeepStrictEqual(released.PreExistingAgreement, step.entity.document.PreExistingAgreement)
    ) {
      step.refuse('INCOMPATIBLE_PRE_EXISTING_AGREEMENT', 'A released offer keeps its PreExistingAgreement.');
    }
  },
  UpdateMarkup({ entity, details }: Step): void {
    entity.document.MarkupPercentage = details.Percentage ?? null;
  },
  UpdateTargeting: updateTargeting,
  UpdateAvailability: updateAvailability,
  UpdatePricingTerms: updateOfferPrices,
  UpdateLegalTerms: updateLegalTerms,
  UpdateSupportTerms(step: Step): void {
    refuseIfSettled(step);
    replaceTerms(/^SupportTerm$/)(step);
    step.atTheEnd(() => {
      if (isTrialOffer(step.entity.document))
        step.refuse('INCOMPATIBLE_TERMS', 'A free trial offer takes no SupportTerm.');
    });
  },
  UpdateNetPaymentTerms: updateNetPaymentTerms,
  UpdateRenewalTerms: updateRenewalTerms,
  UpdateValidityTerms: updateValidity,
  UpdatePaymentScheduleTerms: updateSchedule,
  UpdateCustomerVerificationTerms: replaceTerms(/^CustomerVerificationTerm$/),
  ReleaseOffer: releaseOffer,
};

function createOffer(step: Step): void {
  const { entity, details, find, refuse } = step;
  const { ProductId, ResaleAuthorizationId, AgreementId } = details;
  if (!ProductId && !ResaleAuthorizationId && !AgreementId)
    refuse('INVALID_PRODUCT', 'Provide a product ID.');
  entity.document = {
    Id: entity.id,
    State: 'Draft',
    Name: null,
    Description: null,
    ProductId: bare(text(ProductId)) || (find(text(ResaleAuthorizationId))?.document.ProductId ?? null),
    MarkupPercentage: null,
    PreExistingAgreement: null,
    Terms: [],
    Rules: [],
    ...pick(details, 'Name', 'Description', 'ResaleAuthorizationId', 'AgreementId'),
    ...inheritedFromAgreement(step),
  };
  const product = find(text(entity.document.ProductId));
  if (product && visibilityOf(product) === 'Restricted')
    refuse('INCOMPATIBLE_PRODUCT', 'Use a Limited or Public product.');
}

/** A replacement is for the product and the buyer of its agreement. */
function inheritedFromAgreement({ context, details, refuse }: Step): Doc {
  const agreement = context.buyer?.purchases().find(({ agreementId }) => agreementId === details.AgreementId);
  if (!agreement) return {};
  const product = [...context.entities.values()].find(
    ({ document }) => doc(document.Description).ProductCode === agreement.productCode,
  );
  if (agreement.status !== 'ACTIVE' || agreement.resale)
    refuse('INCOMPATIBLE_AGREEMENT', 'Use an active agreement that you proposed.');
  if (Object.keys(agreement.entitlements).length === 0)
    refuse('INCOMPATIBLE_PRODUCT', 'Only contracts can be replaced.');
  return {
    ProductId: product?.id ?? null,
    Rules: [{ Type: 'TargetingRule', PositiveTargeting: { BuyerAccounts: [agreement.accountId] } }],
  };
}

function updateTargeting(step: Step): void {
  const { entity, details, refuse } = step;
  const released = releasedAs(step);
  replaceRule('TargetingRule')(step);
  const [sold, excluded] = [details.PositiveTargeting, details.NegativeTargeting].map((it) =>
    texts(doc(it).CountryCodes),
  );
  if (sold?.length && excluded?.length)
    refuse('INVALID_TARGETING', 'Target countries positively or negatively, not both.');
  if (
    [sold, excluded]
      .flat()
      .some((code = '') => !COUNTRY_NAMES.of(code) || ['UK', 'EU', 'UN', 'ZZ'].includes(code))
  ) {
    refuse('INVALID_COUNTRY_CODES', 'Provide supported country codes.');
  }
  if (entity.document.AgreementId)
    refuse('INCOMPATIBLE_TARGETING', 'A replacement offer takes no targeting.');
  else if (released && (!isPublicOffer(released) || buyersOf(entity.document).length > 0)) {
    refuse('INCOMPATIBLE_TARGETING', 'The buyers of a released offer cannot change.');
  }
}

function updateLegalTerms(step: Step): void {
  refuseIfSettled(step, step.context.settings.releasedOffersEditable);
  for (const document of docs(step.details.Terms).flatMap(({ Documents }) => docs(Documents))) {
    if (document.Type === 'StandardEula' && document.Version !== LATEST_STANDARD_EULA && !releasedAs(step)) {
      step.refuse('INVALID_LEGAL_DOCUMENTS', 'A new offer takes only the latest StandardEula.');
    }
    if (document.Type === 'CustomEula') document.Url = rehosted(text(document.Url), 'pdf');
  }
  replaceTerms(/^LegalTerm$/)(step);
}

function updateNetPaymentTerms(step: Step): void {
  const { entity, refuse } = step;
  refuseIfSettled(step);
  replaceTerms(/^NetPaymentTerm$/)(step);
  step.atTheEnd(() => {
    const offer = entity.document;
    if (offer.State === 'Released' && isPublicOffer(offer) && termOf(offer, 'NetPaymentTerm').Type)
      refuse('INCOMPATIBLE_TERMS', 'A public offer takes no NetPaymentTerm.');
  });
}

function updateRenewalTerms(step: Step): void {
  const { entity, refuse } = step;
  refuseIfSettled(step);
  replaceTerms(/^RenewalTerm$/)(step);
  step.atTheEnd(() => {
    const { Type, PriceIncrease } = termOf(entity.document, 'RenewalTerm');
    if (!Type) return releasedAs(step) && requireRenewal(step);
    if (['Usage', 'Byol'].includes(entity.pricingModel ?? ''))
      refuse('INCOMPATIBLE_TERMS', 'This pricing model takes no RenewalTerm.');
    if (!isPublicOffer(entity.document) && !PriceIncrease)
      refuse('MISSING_PRICE_INCREASE', 'Provide PriceIncrease in RenewalTerm.');
  });
}

function requireRenewal({ entity, find, refuse }: Step): void {
  const offer = entity.document;
  const isSaas = bare(find(text(offer.ProductId))?.type ?? '') === 'SaaSProduct';
  if (
    isSaas &&
    entity.pricingModel === 'Contract' &&
    isPublicOffer(offer) &&
    !termOf(offer, 'RenewalTerm').Type
  ) {
    refuse('MISSING_MANDATORY_TERMS', 'A public contract needs a RenewalTerm.');
  }
}

function releaseOffer(step: Step): void {
  const { entity, now, find, refuse, atTheEnd } = step;
  const offer = entity.document;
  if (offer.State !== 'Draft') refuse('INVALID_UPDATE_REQUEST', 'The offer is released already.');
  offer.State = 'Released';
  entity.releasedAt = now;
  atTheEnd(() => {
    const product = find(text(offer.ProductId));
    if (product && visibilityOf(product) === 'Draft')
      refuse('INCOMPATIBLE_PRODUCT', 'Release the product in the same change set.');
    // A reseller's offer takes its terms from the authorization.
    if (offer.ResaleAuthorizationId) return;
    if (!offer.Name) refuse('MISSING_NAME', 'Set Name before releasing the offer.');
    if (!offer.Description) refuse('MISSING_DESCRIPTION', 'Set Description before releasing the offer.');
    if (termsOf(offer, PRICING).length === 0) refuse('MISSING_MANDATORY_TERMS', 'Add a pricing term.');
    if (!termOf(offer, 'LegalTerm').Type) refuse('MISSING_MANDATORY_TERMS', 'Add a LegalTerm.');
    if (isPublicOffer(offer)) checkPublicRelease(step);
    else checkPrivateRelease(step);
  });
}

function checkPublicRelease(step: Step): void {
  const { entity, context, now, refuse } = step;
  const offer = entity.document;
  requireRenewal(step);
  if (offer.PreExistingAgreement)
    refuse('INCOMPATIBLE_TARGETING', 'Only an offer with buyers can be a renewal.');
  const hasRival = [...context.entities.values()].some(
    ({ id, document: other }) =>
      id !== entity.id &&
      other.State === 'Released' &&
      other.ProductId === offer.ProductId &&
      isPublicOffer(other) &&
      !hasExpired(other, now) &&
      isTrialOffer(other) === isTrialOffer(offer),
  );
  if (hasRival)
    refuse(
      'TOO_MANY_OFFERS',
      `The product has a public ${isTrialOffer(offer) ? 'free trial ' : ''}offer already.`,
    );
}

function checkPrivateRelease({ entity, refuse }: Step): void {
  const offer = entity.document;
  const has = (type: string): boolean => termOf(offer, type).Type !== undefined;
  if (!docs(offer.Rules).some((rule) => rule.AvailabilityEndDate)) {
    refuse('MISSING_AVAILABILITY_END_DATE', 'A private offer needs an AvailabilityEndDate.');
  }
  if (offer.AgreementId && !termOf(offer, 'ValidityTerm').AgreementEndDate) {
    refuse('MISSING_AGREEMENT_END_DATE', 'A replacement offer needs an AgreementEndDate.');
  }
  if (has('PaymentScheduleTerm') && !has('FixedUpfrontPricingTerm')) {
    refuse('MISSING_MANDATORY_TERMS', 'A PaymentScheduleTerm needs a FixedUpfrontPricingTerm.');
  }
  if (has('FixedUpfrontPricingTerm') && !has('PaymentScheduleTerm') && !has('ByolPricingTerm')) {
    refuse('MISSING_MANDATORY_TERMS', 'A FixedUpfrontPricingTerm needs a PaymentScheduleTerm.');
  }
  if ((entity.pricingModel === 'Usage' || has('PaymentScheduleTerm')) && !has('ValidityTerm')) {
    refuse('MISSING_MANDATORY_TERMS', 'Add a ValidityTerm.');
  }
}
