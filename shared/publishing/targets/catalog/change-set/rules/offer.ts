import { field } from '../json.ts';
import { type Check, type Fields, list, notEmpty, object, required, unique } from '../shapes.ts';
import { date, dayOf, duration, id, patterned, prose, text, usually } from '../values.ts';
import { buyerAccounts } from './product.ts';
import {
  amount,
  configurableTerm,
  currency,
  earlierAgreement,
  fixedTerm,
  grants,
  legalTerm,
  pricingModel,
  scheduleTerm,
  termList,
  terms,
  usageTerm,
} from './terms.ts';

const naming: Fields = { Name: prose({ safe: 150 }), Description: prose({ min: 0, safe: 255 }) };
const countries = list(patterned(/^[A-Z]{2}$/, 'a country code such as US'), {}, unique('*', 'warning'));

const coherentDates: Check = (term, place) => {
  const [start, end] = ['AgreementStartDate', 'AgreementEndDate'].map((name) => dayOf(field(term, name)));
  if (end === undefined) return;
  if (start !== undefined && end < start) {
    place.at('AgreementEndDate').error('The agreement ends before it starts. Give a later date.');
  }
  if (field(term, 'AgreementDuration')) {
    place.warn('AWS may refuse both AgreementDuration and AgreementEndDate. Give one of them.');
  }
};

export const offerChanges: Fields = {
  CreateOffer: object({ ...naming, ProductId: required(id) }),
  CreateReplacementOffer: object({ ...naming, AgreementId: required(id) }),
  CreateOfferUsingResaleAuthorization: object({ ...naming, ResaleAuthorizationId: required(id) }),
  CreateReplacementOfferUsingResaleAuthorization: object({
    ...naming,
    ResaleAuthorizationId: required(id),
    AgreementId: required(id),
  }),
  UpdateInformation: object({ ...naming, PreExistingAgreement: earlierAgreement }, notEmpty),
  UpdateTargeting: object({
    PositiveTargeting: object({ BuyerAccounts: buyerAccounts, CountryCodes: countries }),
    NegativeTargeting: object({ CountryCodes: countries }),
  }),
  UpdateAvailability: object({ AvailabilityEndDate: date }),
  UpdateMarkup: object({ Percentage: required(patterned(/^\d+(\.\d+)?$/, 'a number such as "5.0"')) }),
  UpdatePricingTerms: object({
    PricingModel: required(pricingModel),
    Terms: termList({
      UsageBasedPricingTerm: usageTerm,
      ConfigurableUpfrontPricingTerm: configurableTerm,
      FixedUpfrontPricingTerm: fixedTerm,
      RecurringPaymentTerm: { CurrencyCode: currency, BillingPeriod: usually('Monthly'), Price: amount },
      FreeTrialPricingTerm: { Duration: duration, Grants: grants },
      ByolPricingTerm: {},
    }),
  }),
  UpdatePaymentScheduleTerms: terms({ PaymentScheduleTerm: scheduleTerm }),
  UpdateLegalTerms: terms({ LegalTerm: legalTerm }),
  UpdateSupportTerms: terms({ SupportTerm: { RefundPolicy: required(prose({ safe: 500 })) } }),
  UpdateRenewalTerms: terms({ RenewalTerm: {} }),
  UpdateValidityTerms: terms(
    { ValidityTerm: { AgreementDuration: duration, AgreementStartDate: date, AgreementEndDate: date } },
    coherentDates,
  ),
  UpdateCustomerVerificationTerms: terms({
    CustomerVerificationTerm: { ApprovalStrategy: text(), ExpirationDuration: duration },
  }),
  ReleaseOffer: object({}),
};

const offers = object({ Offers: required(list(object({ OfferId: required(id) }), { min: 1 })) });

export const offerSetChanges: Fields = {
  CreateOfferSet: object(naming),
  UpdateInformation: object(naming, notEmpty),
  AssociateOffers: offers,
  DisassociateOffers: offers,
  AssociateSolution: object({ SolutionId: id }),
  DisassociateSolution: object({ SolutionId: id }),
  ReleaseOfferSet: object({}),
};
