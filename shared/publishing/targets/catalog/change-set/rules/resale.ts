import { type Fields, notEmpty, object, required } from '../shapes.ts';
import { accountId, date, id, prose, whole } from '../values.ts';
import { buyerAccounts } from './product.ts';
import {
  configurableTerm,
  earlierAgreement,
  fixedTerm,
  legalTerm,
  pricingModel,
  scheduleTerm,
  termList,
  terms,
  usageTerm,
} from './terms.ts';

const naming: Fields = { Name: prose({ safe: 100 }), Description: prose({ min: 0, safe: 255 }) };

export const resaleChanges: Fields = {
  CreateResaleAuthorization: object({
    ...naming,
    ProductId: required(id),
    ResellerAccountId: required(accountId),
  }),
  UpdateInformation: object({ ...naming, PreExistingBuyerAgreement: earlierAgreement }, notEmpty),
  UpdateAvailability: object({ AvailabilityEndDate: date, OffersMaxQuantity: whole(0) }),
  UpdatePricingTerms: object({
    PricingModel: required(pricingModel),
    Terms: termList({
      ResaleUsageBasedPricingTerm: usageTerm,
      ResaleConfigurableUpfrontPricingTerm: configurableTerm,
      ResaleFixedUpfrontPricingTerm: fixedTerm,
    }),
  }),
  UpdatePaymentScheduleTerms: terms({ ResalePaymentScheduleTerm: scheduleTerm }),
  UpdateLegalTerms: terms({ BuyerLegalTerm: legalTerm, ResaleLegalTerm: legalTerm }),
  UpdateBuyerTargetingTerms: terms({
    BuyerTargetingTerm: { PositiveTargeting: object({ BuyerAccounts: buyerAccounts }) },
  }),
  UpdateBuyerValidityTerms: terms({ BuyerValidityTerm: { MaximumAgreementStartDate: date } }),
  ReleaseResaleAuthorization: object({}),
  RestrictResaleAuthorization: object({}),
};
