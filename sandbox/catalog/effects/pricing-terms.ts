/** Whether an offer's pricing terms fit each other and their product. */
import { type Doc, doc, docs, hasRepeats, text, texts, unique } from '../json.ts';
import { countIn } from '../periods.ts';
import { bare, type Entity } from '../state.ts';
import type { Step } from './step.ts';
import { isPublicOffer, isTrialOffer, PRICING, termOf, termsOf } from './terms.ts';

const TERMS_OF_MODEL: Record<string, RegExp> = {
  Usage: /^(?!Byol)/,
  Contract: /^(?!Byol|Recurring)/,
  Byol: /^(Byol|Fixed)/,
  Free: /^(?!Byol)/,
};
const PUBLIC_SAAS_DURATIONS = /^P(1M|12M|24M|36M|[123]Y)$/;

const keysOn = (rates: unknown): string[] => docs(rates).map(({ DimensionKey }) => text(DimensionKey));

export function checkTermsTogether({ entity, context, refuse }: Step): void {
  const { document: offer, pricingModel = '' } = entity;
  const terms = termsOf(offer, PRICING);
  const has = (type: string): boolean => terms.some(({ Type }) => Type === type);
  const currencies = unique(docs(offer.Terms).flatMap(({ CurrencyCode }) => text(CurrencyCode) || []));
  const isReleasedPublic = offer.State === 'Released' && isPublicOffer(offer);
  const needsDollars =
    isReleasedPublic || (has('UsageBasedPricingTerm') && !context.settings.usageInAnyCurrency);
  if (hasRepeats(terms.map(({ Type }) => Type)))
    refuse('DUPLICATE_TERM_TYPES', 'Provide each term type once.');
  if (currencies.length > 1) refuse('INVALID_CURRENCY_CODE', 'Provide the same CurrencyCode in all terms.');
  else if (needsDollars && currencies.some((code) => code !== 'USD'))
    refuse('INVALID_CURRENCY_CODE', 'Public offers and usage prices are in USD.');
  if (terms.some(({ Type }) => !TERMS_OF_MODEL[pricingModel]?.test(text(Type)))) {
    refuse('INCOMPATIBLE_TERMS', `A term does not go with ${pricingModel} pricing.`);
  }
  if (pricingModel === 'Byol' && !has('ByolPricingTerm'))
    refuse('MISSING_MANDATORY_TERMS', 'Provide a ByolPricingTerm.');
  if (
    pricingModel === 'Contract' &&
    !terms.some(({ Type }) => text(Type).includes('Upfront')) &&
    !isTrialOffer(offer)
  ) {
    refuse('MISSING_MANDATORY_TERMS', 'Provide an upfront pricing term.');
  }
  if (has('FixedUpfrontPricingTerm') && has('ConfigurableUpfrontPricingTerm')) {
    refuse('INCOMPATIBLE_TERMS', 'A fixed and a configurable term do not go together.');
  }
  if (
    termOf(offer, 'PaymentScheduleTerm').Type &&
    Number(termOf(offer, 'FixedUpfrontPricingTerm').Price) > 0
  ) {
    refuse('INCOMPATIBLE_TERMS', 'Beside a PaymentScheduleTerm, the fixed price is 0.');
  }
  if (offer.AgreementId && pricingModel !== 'Contract')
    refuse('INCOMPATIBLE_PRODUCT', 'Only contracts can be replaced.');
  const replaced = context.buyer?.purchases().find(({ agreementId }) => agreementId === offer.AgreementId);
  if (replaced && replaced.pricedDimensions.length > 0 !== has('UsageBasedPricingTerm')) {
    refuse('INCOMPATIBLE_AGREEMENT', 'A replacement can neither add nor remove the UsageBasedPricingTerm.');
  }
  const lists = terms.flatMap(({ Grants, RateCards }) => [
    Grants,
    ...docs(RateCards).map(({ RateCard }) => RateCard),
  ]);
  if (lists.some((list) => hasRepeats(keysOn(list))))
    refuse('DUPLICATE_DIMENSION_KEYS', 'Provide each dimension once.');
}

export function checkContractCards({ entity, refuse }: Step, product: Entity | undefined): void {
  const cards = docs(termOf(entity.document, 'ConfigurableUpfrontPricingTerm').RateCards);
  const durations = cards.map(({ Selector }) => text(doc(Selector).Value));
  if (hasRepeats(durations)) refuse('DUPLICATE_SELECTORS', 'Provide each duration once.');
  if (unique(cards.map(({ RateCard }) => keysOn(RateCard).sort().join())).length > 1) {
    refuse('INVALID_RATE_CARD', 'Price the same dimensions for every duration.');
  }
  if (unique(cards.flatMap(({ Constraints }) => Object.values(doc(Constraints)))).length > 1) {
    refuse('INCOMPATIBLE_RATE_CARD_CONSTRAINTS', 'Give every constraint of every rate card the same value.');
  }
  const isPublicSaas =
    bare(product?.type ?? '') === 'SaaSProduct' &&
    entity.document.State === 'Released' &&
    isPublicOffer(entity.document);
  const isSupported = (duration: string): boolean => {
    if (entity.pricingModel === 'Usage') return /^P\d+D$/.test(duration) && countIn(duration, 'D') <= 4380;
    if (isPublicSaas) return PUBLIC_SAAS_DURATIONS.test(duration);
    return isPublicOffer(entity.document) || (/^P\d+M$/.test(duration) && countIn(duration, 'M') <= 144);
  };
  if (!durations.every(isSupported))
    refuse('INVALID_SELECTOR_DURATION_VALUE', 'Provide a supported duration.');
}

/** `earlier` are the dimensions that the offer priced before, which stay on its cards even once they are restricted. */
export function checkAgainstProduct(step: Step, product: Entity, earlier: readonly unknown[]): void {
  const { entity, refuse } = step;
  const { document: offer, pricingModel } = entity;
  const dimensions = docs(product.document.Dimensions);
  const keysOfType = (pattern: RegExp): string[] =>
    dimensions
      .filter(({ Types }) => texts(Types).some((type) => pattern.test(type)))
      .map(({ Key }) => text(Key));
  const [all, metered, entitled] = [keysOfType(/./), keysOfType(/Metered$/), keysOfType(/^Entitled$/)];
  const [usage, contract] = ['UsageBasedPricingTerm', 'ConfigurableUpfrontPricingTerm'].map((type) =>
    docs(termOf(offer, type).RateCards).flatMap(({ RateCard }) => keysOn(RateCard)),
  ) as [string[], string[]];
  const prepaid = [...contract, ...keysOn(termOf(offer, 'FixedUpfrontPricingTerm').Grants)];
  const trial = termOf(offer, 'FreeTrialPricingTerm');
  const isSaas = bare(product.type) === 'SaaSProduct';

  for (const key of unique([...usage, ...prepaid, ...keysOn(trial.Grants)])) {
    if (!all.includes(key) && !earlier.includes(key))
      refuse('INCOMPATIBLE_PRODUCT', `Use the product's dimensions: [${key}]`);
  }
  const card = (message: string): void => refuse('INVALID_RATE_CARD', message);
  if (usage.some((key) => all.includes(key) && !metered.includes(key)))
    card('Only metered dimensions have usage prices.');
  if (usage.length > 0 && metered.some((key) => !usage.includes(key)))
    card('Every metered dimension needs a usage price.');
  if (pricingModel === 'Contract' && prepaid.some((key) => all.includes(key) && !entitled.includes(key))) {
    card('A contract holds only entitled dimensions.');
  }
  const unitsOf = (keys: string[]): unknown[] =>
    unique(dimensions.filter(({ Key }) => keys.includes(text(Key))).map(({ Unit }) => Unit));
  if ([usage, contract].some((keys) => unitsOf(keys).length > 1))
    card('The dimensions of a rate card need the same unit.');
  const isForeign =
    termsOf(offer, /^(Byol|Recurring)/).length > 0 || (pricingModel === 'Usage' && prepaid.length > 0);
  if (isSaas && isForeign) refuse('INCOMPATIBLE_PRODUCT', 'A SaaS product does not take these terms.');
  if (!isSaas && isTrialOffer(offer) && usage.length === 0)
    refuse('INCOMPATIBLE_PRODUCT', 'Only a SaaS product has an offer that is a trial alone.');
  const hasMonthlyFee = termOf(offer, 'RecurringPaymentTerm').Type !== undefined;
  if (bare(product.type) === 'AmiProduct' && hasMonthlyFee && (trial.Type || contract.length > 0))
    refuse('INCOMPATIBLE_TERMS', 'A RecurringPaymentTerm goes with neither a trial nor annual prices.');
  if (trial.Type) checkTrial(step, trial, bare(product.type), entitled.length === 0 ? metered : []);
}

function checkTrial(
  { refuse }: Step,
  { Duration, Grants }: Doc,
  productType: string,
  metered: string[],
): void {
  const days = countIn(Duration, 'D');
  if (productType === 'SaaSProduct' && (days < 7 || days > 90))
    refuse('INVALID_DURATION', 'A SaaS trial lasts 7 to 90 days.');
  if (productType === 'AmiProduct' && (days < 5 || days > 31))
    refuse('INVALID_DURATION', 'An AMI trial lasts 5 to 31 days.');
  if (metered.some((key) => !keysOn(Grants).includes(key)))
    refuse('INVALID_GRANTS', 'Grant every metered dimension.');
  if (metered.length > 0 && unique(docs(Grants).map(({ MaxQuantity }) => MaxQuantity)).length > 1) {
    refuse('INVALID_GRANTS', 'Provide the same MaxQuantity in all grants.');
  }
}
