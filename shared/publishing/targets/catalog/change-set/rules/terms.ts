import { distinct } from '../../../../../base/collections.ts';
import { field, textOf, textsAt } from '../json.ts';
import type { Place } from '../place.ts';
import { byType, type Check, type Fields, list, object, type Rule, required, unique } from '../shapes.ts';
import {
  date,
  decimal,
  duration,
  matching,
  text,
  url,
  usually,
  webAddress,
  whole,
  without,
} from '../values.ts';
import { dimensionKey } from './product.ts';

/** The terms that offers and resale authorizations share. */

export const pricingModel: Rule = usually('Usage', 'Contract', 'Byol', 'Free');
export const amount: Rule = required(decimal(3));
export const currency: Rule = text(
  {},
  matching(/^[A-Z]{3}$/, 'a currency code such as USD'),
  // AWS may have added others.
  without(/^(?!USD|EUR|GBP|AUD|JPY)[A-Z]{3}$/, 'AWS may take only USD, EUR, GBP, AUD and JPY.', 'warning'),
);

export function grants(max: number): Rule {
  const grant = object({ DimensionKey: required(dimensionKey), MaxQuantity: whole(1) });
  return list(grant, { max }, unique('*.DimensionKey'));
}

/** The keys that AWS gives to the dimensions of machine learning products. */
const SAGEMAKER_DIMENSION = /^(ml\..+|m\.i\.c)$/;

function rateCard(decimals: number): Rule {
  const rate = object({ DimensionKey: required(dimensionKey), Price: required(decimal(decimals)) });
  const lenientRate: Rule = {
    ...rate,
    check(value, place, outer) {
      // AWS's examples for machine learning, and no others, give prices as numbers.
      const isSageMaker = SAGEMAKER_DIMENSION.test(textOf(field(value, 'DimensionKey')) ?? '');
      if (!isSageMaker || typeof field(value, 'Price') !== 'number') rate.check(value, place, outer);
      else place.at('Price').warn('Prices are strings. Put it in quotes.');
    },
  };
  return required(list(lenientRate, { min: 1, max: 800 }, unique('*.DimensionKey')));
}

const permission = usually('Allowed', 'Disallowed');

export const usageTerm: Fields = {
  CurrencyCode: currency,
  RateCards: required(list(object({ RateCard: rateCard(8) }), { min: 1, max: 1 })),
};

const contractCard = object({
  Selector: required(byType({ Duration: { Value: required(duration) } })),
  Constraints: object({ MultipleDimensionSelection: permission, QuantityConfiguration: permission }),
  RateCard: rateCard(3),
});

export const configurableTerm: Fields = {
  CurrencyCode: currency,
  RateCards: required(list(contractCard, { min: 1, max: 5 }, unique('*.Selector.Value'))),
};

export const fixedTerm: Fields = {
  CurrencyCode: currency,
  Price: amount,
  Duration: duration,
  Grants: grants(200),
};

const charge = object({ ChargeDate: required(date), ChargeAmount: required(decimal(2)) });

export const scheduleTerm: Fields = {
  CurrencyCode: currency,
  Schedule: required(list(charge, { min: 1, max: 86 }, unique('*.ChargeDate'))),
};

const inS3 = matching(/\.amazonaws\.com\//, 'the public or presigned URL of a file in S3', 'warning');

const legalDocument = byType({
  StandardEula: { Version: usually('2022-07-14', '2019-04-24') },
  CustomEula: { Url: required(text({}, webAddress, inS3)) },
  CustomResellerContract: { Url: required(url) },
});

export const legalTerm: Fields = { Documents: required(list(legalDocument)) };

export const earlierAgreement: Rule = object({
  AcquisitionChannel: usually('AwsMarketplace', 'External'),
  PricingModel: pricingModel,
});

/** AWS's guide refuses a repeated type and mixed currencies, but its own sample offers have both. */
export function termList(variants: Readonly<Record<string, Fields>>, ...checks: Check[]): Rule {
  return required(list(byType(variants, ...checks), {}, unique('*.Type', 'warning'), oneCurrency));
}

/** The details of a change that holds nothing but terms. */
export function terms(variants: Readonly<Record<string, Fields>>, ...checks: Check[]): Rule {
  return object({ Terms: termList(variants, ...checks) });
}

function oneCurrency(items: readonly unknown[], place: Place): void {
  const currencies = distinct(textsAt(items, '*.CurrencyCode'));
  if (currencies.length > 1) place.warn('The terms are in different currencies. Give them all the same one.');
}
