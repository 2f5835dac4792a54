/** The guide's synchronous validations: details that StartChangeSet refuses before any set exists. */
import * as z from 'zod/mini';
import { bare, type Change, invalid } from './state.ts';

const sized = (least: number, most: number): z.ZodMiniString<string> =>
  z.string().check(z.refine((value) => [...value].length >= least && [...value].length <= most));
const matching = (pattern: RegExp): z.ZodMiniString<string> => z.string().check(z.regex(pattern));
const listed = (least: number, most: number, item: z.ZodMiniType): z.ZodMiniType =>
  z.array(item).check(z.minLength(least), z.maxLength(most));
const allOptional = (shape: Record<string, z.ZodMiniType>): z.ZodMiniType => z.partial(z.object(shape));
const term = <Type extends string, Shape extends Record<string, z.ZodMiniType>>(
  type: Type,
  shape: Shape,
): z.ZodMiniObject<{ Type: z.ZodMiniLiteral<Type> } & Shape> => z.object({ Type: z.literal(type), ...shape });

const https = matching(/^https:\/\/[^\s/]+\.\w{2,}/);
const account = matching(/^\d{12}$/);
const day = z.iso.date();
const duration = matching(/^P(\d+[YMWD])+$/);
const price = (decimals: number): z.ZodMiniType => matching(new RegExp(`^\\d+(\\.\\d{1,${decimals}})?$`));
const CurrencyCode = z.enum(['USD', 'AUD', 'EUR', 'GBP', 'JPY']);
const pricingModel = z.enum(['Byol', 'Free', 'Usage', 'Contract']);
const Name = matching(/^[^\\<>]{1,150}$/);
const CountryCodes = listed(1, 244, matching(/^[A-Z]{2}$/));
const choice = z.enum(['Allowed', 'Disallowed']);
const DimensionKey = sized(1, 100);
const quantity = z.int().check(z.gte(1));
const card = (decimals: number): z.ZodMiniType =>
  listed(1, 800, z.object({ DimensionKey, Price: price(decimals) }));

const pricingTerm = z.discriminatedUnion('Type', [
  term('ByolPricingTerm', {}),
  term('UsageBasedPricingTerm', { CurrencyCode, RateCards: listed(1, 1, z.object({ RateCard: card(8) })) }),
  term('ConfigurableUpfrontPricingTerm', {
    CurrencyCode,
    RateCards: listed(
      1,
      5,
      z.object({
        Selector: term('Duration', { Value: duration }),
        Constraints: z.object({ MultipleDimensionSelection: choice, QuantityConfiguration: choice }),
        RateCard: card(3),
      }),
    ),
  }),
  term('FixedUpfrontPricingTerm', {
    CurrencyCode,
    Price: price(3),
    Duration: z.optional(duration),
    Grants: listed(1, 200, z.object({ DimensionKey, MaxQuantity: quantity })),
  }),
  term('FreeTrialPricingTerm', {
    Duration: duration,
    Grants: listed(1, 800, z.object({ DimensionKey, MaxQuantity: z.optional(quantity) })),
  }),
  term('RecurringPaymentTerm', {
    CurrencyCode: z.literal('USD'),
    BillingPeriod: z.literal('Monthly'),
    Price: price(3),
  }),
]);

const legalDocument = z.discriminatedUnion('Type', [
  term('CustomEula', { Url: z.url() }),
  term('StandardEula', { Version: z.enum(['2019-04-24', '2022-07-14']) }),
]);

const OFFER: Record<string, z.ZodMiniType> = {
  CreateOffer: z.object({ ProductId: matching(/^[^\\<>]{1,50}$/), Name: z.optional(Name) }),
  CreateReplacementOffer: z.object({ AgreementId: sized(1, 64), Name: z.optional(Name) }),
  UpdateInformation: allOptional({
    Name,
    Description: sized(1, 255),
    PreExistingAgreement: z.nullable(
      z.object({ PricingModel: pricingModel, AcquisitionChannel: z.enum(['AwsMarketplace', 'External']) }),
    ),
  }),
  UpdateTargeting: allOptional({
    PositiveTargeting: allOptional({ BuyerAccounts: listed(1, 26, account), CountryCodes }),
    NegativeTargeting: allOptional({ CountryCodes }),
  }),
  UpdateSupportTerms: z.object({
    Terms: z.array(term('SupportTerm', { RefundPolicy: matching(/^(?! ).{1,500}(?<! )$/s) })),
  }),
  UpdateLegalTerms: z.object({
    Terms: listed(1, 1, term('LegalTerm', { Documents: z.array(legalDocument) })),
  }),
  UpdatePricingTerms: z.object({ PricingModel: pricingModel, Terms: z.array(pricingTerm) }),
  UpdateAvailability: z.object({ AvailabilityEndDate: day }),
  UpdateValidityTerms: z.object({
    Terms: z.array(
      term('ValidityTerm', {
        AgreementDuration: z.optional(duration),
        AgreementStartDate: z.optional(day),
        AgreementEndDate: z.optional(day),
      }),
    ),
  }),
  UpdatePaymentScheduleTerms: z.object({
    Terms: listed(
      0,
      1,
      term('PaymentScheduleTerm', {
        CurrencyCode,
        Schedule: z.array(z.object({ ChargeDate: day, ChargeAmount: price(2) })),
      }),
    ),
  }),
  UpdateNetPaymentTerms: z.object({
    Terms: listed(0, 1, term('NetPaymentTerm', { PaymentDuePeriod: matching(/^P(15|30|45|60|90|120)D$/) })),
  }),
  UpdateRenewalTerms: z.object({ Terms: listed(0, 1, term('RenewalTerm', {})) }),
  ReleaseOffer: z.strictObject({}),
};

const Key = matching(/^[\w.-]{1,100}$/);
const Types = listed(1, 3, z.enum(['Entitled', 'Metered', 'ExternallyMetered']));
const [dimensionName, Description] = [sized(1, 500), sized(0, 1000)];
const instanceTypes = z.strictObject({
  InstanceTypes: z.array(matching(/^[\w.-]{1,24}$/)).check(
    z.minLength(1),
    z.maxLength(1500),
    z.refine((all) => new Set(all).size === all.length),
  ),
});
const fulfilment = z.object({
  DeliveryOptions: z.array(
    allOptional({ Details: z.record(z.string(), allOptional({ FulfillmentUrl: https, LaunchUrl: https })) }),
  ),
});

/** The guide states this limit, and has no code for it among the errors that come later. */
const amiSource = allOptional({ AfiIds: z.nullable(listed(0, 15, z.string())) });
const amiOption = allOptional({ AmiDeliveryOptionDetails: allOptional({ AmiSource: amiSource }) });
const amiVersion = allOptional({ DeliveryOptions: z.array(allOptional({ Details: amiOption })) });

const PRODUCT: Record<string, z.ZodMiniType> = {
  CreateProduct: allOptional({ ProductTitle: sized(1, 72) }),
  UpdateInformation: allOptional({
    ProductTitle: sized(1, 72),
    ShortDescription: sized(1, 1000),
    LongDescription: sized(1, 5000),
    SupportDescription: sized(0, 2000),
    Sku: z.nullable(sized(0, 100)),
    LogoUrl: https,
    VideoUrls: listed(0, 1, https),
    Highlights: listed(1, 3, sized(1, 500)),
    AdditionalResources: z.array(z.object({ Text: sized(1, 500) })),
    Categories: listed(1, 3, sized(1, 255)),
    SearchKeywords: listed(1, 15, sized(1, 50)),
  }),
  UpdateTargeting: allOptional({
    PositiveTargeting: allOptional({ BuyerAccounts: listed(0, 5000, account) }),
  }),
  AddDimensions: z.array(z.object({ Key, Types, Name: dimensionName, Description, Unit: sized(1, 20) })),
  UpdateDimensions: z.array(
    z.object({ Key, Types, Name: z.optional(dimensionName), Description: z.optional(Description) }),
  ),
  RestrictDimensions: z.array(z.object({ Key, Types })),
  ReleaseProduct: z.strictObject({}),
};

const SCHEMAS: Record<string, Record<string, z.ZodMiniType> | undefined> = {
  Offer: OFFER,
  SaaSProduct: { ...PRODUCT, AddDeliveryOptions: fulfilment, UpdateDeliveryOptions: fulfilment },
  AmiProduct: {
    ...PRODUCT,
    AddDeliveryOptions: amiVersion,
    AddInstanceTypes: instanceTypes,
    RestrictInstanceTypes: instanceTypes,
  },
  ContainerProduct: PRODUCT,
};

export function checkDetails({ entityType, changeType, details }: Change): void {
  const path = SCHEMAS[bare(entityType)]?.[changeType]?.safeParse(details).error?.issues[0]?.path;
  if (path) throw invalid(`The details of ${changeType} are not valid at /${path.join('/')}.`);
}
