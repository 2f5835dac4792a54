import { quoted } from '../../../../../base/input/schema.ts';
import { field, textsAt } from '../json.ts';
import { type Check, type Fields, list, notEmpty, object, required, unique } from '../shapes.ts';
import {
  accountId,
  date,
  dayOf,
  duration,
  id,
  only,
  patterned,
  prose,
  text,
  usually,
  without,
} from '../values.ts';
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

const naming: Fields = {
  Name: prose({ max: 150 }, without(/[\\<>]/, 'AWS refuses \\, < and > in a name. Remove them.')),
  Description: prose({ min: 0, max: 255 }),
};

/** Regions that Unicode names, and that are no country of ISO 3166-1. */
const NOT_COUNTRIES = ['UK', 'EU', 'EZ', 'UN', 'QO', 'ZZ', 'XA', 'XB'];
const REGION_NAMES = new Intl.DisplayNames('en', { type: 'region', fallback: 'none' });

const country = text({}, (code, place) => {
  if (/^[A-Z]{2}$/.test(code) && REGION_NAMES.of(code) && !NOT_COUNTRIES.includes(code)) return;
  place.error(`${quoted(code)} is not valid. Give a country code such as US or GB.`);
});
const countries = list(country, { min: 1, max: 244 }, unique('*', 'warning'));

const countriesOneWay: Check = (targeting, place) => {
  const lists = ['Positive', 'Negative'].map((way) => textsAt(targeting, `${way}Targeting.CountryCodes.*`));
  if (lists.some((codes) => codes.length === 0)) return;
  place
    .at('NegativeTargeting', 'CountryCodes')
    .error('AWS takes countries to sell in or countries to leave out. Keep one list.');
};

const coherentDates: Check = (term, place) => {
  const [start, end] = ['AgreementStartDate', 'AgreementEndDate'].map((name) => dayOf(field(term, name)));
  const hasDuration = field(term, 'AgreementDuration') !== undefined;
  if (start !== undefined && !hasDuration && field(term, 'AgreementEndDate') === undefined)
    place.error('AWS refuses a start alone. Add AgreementEndDate or AgreementDuration.');
  if (end === undefined) return;
  if (start !== undefined && end <= start) {
    place.at('AgreementEndDate').error('The agreement must end after it starts. Give a later date.');
  }
  if (hasDuration) {
    place.error('AWS refuses both AgreementDuration and AgreementEndDate. Give one of them.');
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
  UpdateTargeting: object(
    {
      PositiveTargeting: object({
        BuyerAccounts: list(accountId, { min: 1, max: 26 }, unique('*', 'warning')),
        CountryCodes: countries,
      }),
      NegativeTargeting: object({ CountryCodes: countries }),
    },
    countriesOneWay,
  ),
  UpdateAvailability: object({ AvailabilityEndDate: date }),
  UpdateMarkup: object({ Percentage: required(patterned(/^\d+(\.\d+)?$/, 'a number such as "5.0"')) }),
  UpdatePricingTerms: object({
    PricingModel: required(pricingModel),
    Terms: termList({
      UsageBasedPricingTerm: usageTerm,
      ConfigurableUpfrontPricingTerm: configurableTerm,
      FixedUpfrontPricingTerm: fixedTerm,
      RecurringPaymentTerm: { CurrencyCode: currency, BillingPeriod: usually('Monthly'), Price: amount },
      FreeTrialPricingTerm: { Duration: duration, Grants: grants(800) },
      ByolPricingTerm: {},
    }),
  }),
  UpdatePaymentScheduleTerms: terms({ PaymentScheduleTerm: scheduleTerm }),
  UpdateNetPaymentTerms: terms({
    NetPaymentTerm: { PaymentDuePeriod: required(only('P15D', 'P30D', 'P45D', 'P60D', 'P90D', 'P120D')) },
  }),
  UpdateLegalTerms: terms({ LegalTerm: legalTerm }),
  UpdateSupportTerms: terms({
    SupportTerm: {
      RefundPolicy: required(
        prose({ max: 500 }, without(/^ | $/, 'AWS refuses a space at either end. Remove it.')),
      ),
    },
  }),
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
