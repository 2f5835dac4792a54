import { hasErrors, type Path } from '../../../pipeline/document.ts';
import type { Step } from '../../../pipeline/target.ts';
import { type Day, dayAt, partsOf } from '../calendar.ts';
import { validateChangeSet } from '../change-set/validate.ts';
import type { Findings } from '../findings.ts';
import { copyTag } from '../listing/copies.ts';
import type { Json } from '../listing/fields.ts';
import { legalTermsOf } from '../listing/legal-terms.ts';
import { OFFER_TYPE, referenceTo } from '../listing/requests.ts';
import type { Change } from '../service/api.ts';
import { checkPredecessor, type Predecessor } from './agreement.ts';
import { checkNewDates, endOf, termOf, validityOf } from './dates.ts';
import { checkInvoiceable, checkQuote, type Prices, quoteOf } from './prices.ts';
import type { Product } from './product.ts';
import { RENEWS_TAG } from './read.ts';
import { changesTo, creationName, type OfferRequest, pricesTag, requestOf } from './requests.ts';
import { PriceReview } from './review.ts';
import { type PrivateOffer, renewedAgreement } from './schema.ts';

/** The key of the file that each change type comes from. */
const ORIGINS: Readonly<Record<string, string>> = {
  UpdateInformation: 'description',
  UpdateTargeting: 'buyers',
  UpdatePaymentScheduleTerms: 'instalments',
  UpdateLegalTerms: 'eula',
  UpdateValidityTerms: 'duration',
};

export interface NewOffer {
  readonly offer: PrivateOffer;
  readonly product: Product;
  readonly predecessor?: Predecessor;
  readonly now: number;
}

/** One set makes and releases the offer, so that no failure leaves a draft behind. */
export function planNewOffer(findings: Findings, wanted: NewOffer): Step<OfferRequest>[] {
  const { offer, product, predecessor, now } = wanted;
  const today = dayAt(now);
  const term = termOf(offer, today);
  const quote = quoteOf(offer, product, term);
  checkProduct(findings, offer, product, term);
  checkNothingLeftOut(findings, offer);
  checkQuote(findings, offer, product, quote);
  checkInvoiceable(findings, offer);
  checkNewDates(findings, offer, quote.prices.instalments, today);
  checkPredecessor(findings, offer, product, predecessor, now);
  showTerms(findings, wanted);
  const review = new PriceReview(findings, offer);
  review.show(quote, term);
  if (hasErrors(findings.problems)) return [];

  const creates = { productId: product.id, name: offer.name };
  const changes = [
    creationOf(wanted, quote.prices),
    ...changesTo(referenceTo('Offer'), detailsOf(wanted, quote.prices, term, today)),
  ];
  checkAgainstRules(findings, changes, now);
  const request = { ...requestOf(`${creationName(creates)} ${offer.name}`, changes), creates };
  return [
    { summary: 'Create and release the offer', request, needs: review.hasLowPrice ? ['low-prices'] : [] },
  ];
}

function checkProduct(findings: Findings, offer: PrivateOffer, product: Product, term: string): void {
  const { contract, starts, currency = 'USD', eula } = offer;
  const { model, type, publicOffer, metered } = product;
  const termPath = [offer.duration ? 'duration' : 'ends'];
  if (model !== 'Usage' && model !== 'Contract') {
    findings.error(
      ['product'],
      `The product's pricing is ${model}, which has no price to change. Send a change set instead.`,
    );
  }
  if (model === 'Contract' && !contract?.quantities && partsOf(term).months === 0) {
    findings.error(
      termPath,
      `AWS sells a contract by the month, and this is ${term}. Give whole months, or fix the quantities.`,
    );
  }
  if (model === 'Usage' && contract && type !== 'saas' && partsOf(term).days === 0) {
    findings.error(termPath, 'AWS sells prepaid hours by the day. Give a duration such as P365D.');
  }
  const isTiered = publicOffer.contracts?.[0]?.multipleDimensions === false;
  if (isTiered && Object.keys(contract?.quantities ?? {}).length > 1) {
    findings.error(['contract', 'quantities'], 'A buyer of this product has one tier. Give one dimension.');
  }
  if (starts && (type !== 'saas' || model !== 'Contract')) {
    findings.error(
      ['starts'],
      'AWS takes a future start only for SaaS contracts. Leave it out to start on acceptance.',
    );
  }
  if (currency !== 'USD' && metered.length > 0) {
    findings.warn(
      ['currency'],
      "AWS's guides disagree on whether usage can be priced in any currency but USD. It may refuse the offer.",
    );
  }
  if (publicOffer.monthly !== undefined)
    findings.warn(['product'], 'The public monthly fee is no part of a private offer.');
  if (!eula && publicOffer.eula?.startsWith('https:')) {
    findings.warn(
      ['eula'],
      'The public offer has your own EULA, and this one gets AWS\'s standard contract. Give your EULA\'s URL, or "standard".',
    );
  }
}

/** A copy of a pulled file would otherwise make a deal that differs from its model unnoticed. */
function checkNothingLeftOut(findings: Findings, { leftOut = [] }: PrivateOffer): void {
  if (leftOut.length === 0) return;
  findings.error(
    ['leftOut'],
    `A new offer from this file would lack ${leftOut.join('; ')}. Remove leftOut if that is meant, or send a change set instead.`,
  );
}

function showTerms(findings: Findings, { offer, product, predecessor }: NewOffer): void {
  const {
    name,
    buyers,
    replaces,
    renews,
    expires,
    starts = 'acceptance',
    duration,
    eula = 'standard',
  } = offer;
  const end = endOf(offer);
  const terms = {
    offer: `${name}, for ${product.id}`,
    buyers: buyers?.join(', ') || predecessor?.buyer,
    replaces,
    renews,
    expires,
    term: end ? `from ${starts} to the end of ${end}` : `${duration} from acceptance`,
    eula,
  };
  for (const [path, value] of Object.entries(terms)) if (value) findings.differs(path, undefined, value);
}

function creationOf({ offer, product }: NewOffer, prices: Prices): Change {
  const { name: Name, replaces: AgreementId, eula } = offer;
  const renewed = renewedAgreement(offer);
  const tags = {
    ...pricesTag(offer, prices),
    ...(eula?.startsWith('https:') && copyTag('eula', eula)),
    ...(renewed && { [RENEWS_TAG]: renewed }),
  };
  return {
    ChangeType: AgreementId ? 'CreateReplacementOffer' : 'CreateOffer',
    ChangeName: 'Offer',
    Entity: { Type: OFFER_TYPE },
    EntityTags: Object.entries(tags).map(([Key, Value]) => ({ Key, Value })),
    DetailsDocument: AgreementId ? { AgreementId, Name } : { ProductId: product.id, Name },
  };
}

function detailsOf(
  { offer, product, predecessor }: NewOffer,
  prices: Prices,
  term: string,
  today: Day,
): Record<string, Json | undefined> {
  const { name, description = `Private offer ${name}`, renews, currency: CurrencyCode = 'USD' } = offer;
  const earlierModel = predecessor ? (predecessor.hasContract ? 'Contract' : 'Usage') : product.model;
  const PreExistingAgreement = {
    AcquisitionChannel: renews === 'external' ? 'External' : 'AwsMarketplace',
    PricingModel: earlierModel,
  };
  const Schedule = prices.instalments.map(({ date, amount }) => ({ ChargeDate: date, ChargeAmount: amount }));
  const isPrepaidHourly = product.model === 'Usage' && offer.contract !== undefined;
  // The rate card of such a contract says how long it lasts.
  const needsNoValidity = product.model === 'Contract' && Schedule.length === 0 && !endOf(offer);
  return {
    UpdateInformation: { Name: name, Description: description, ...(renews && { PreExistingAgreement }) },
    UpdateTargeting: offer.replaces ? undefined : { PositiveTargeting: { BuyerAccounts: offer.buyers } },
    UpdatePricingTerms: {
      PricingModel: product.model,
      Terms: pricingTermsOf(product, prices, term, CurrencyCode),
    },
    UpdateValidityTerms: needsNoValidity
      ? undefined
      : { Terms: [{ Type: 'ValidityTerm', ...validityOf(offer, today, isPrepaidHourly) }] },
    UpdatePaymentScheduleTerms:
      Schedule.length > 0 ? { Terms: [{ Type: 'PaymentScheduleTerm', CurrencyCode, Schedule }] } : undefined,
    UpdateLegalTerms: legalTermsOf(offer.eula ?? 'standard'),
    UpdateAvailability: { AvailabilityEndDate: offer.expires },
    ReleaseOffer: {},
  };
}

function pricingTermsOf(product: Product, prices: Prices, term: string, CurrencyCode: string): Json[] {
  const cardOf = (card: Prices['usage']): Json[] =>
    Object.entries(card).map(([DimensionKey, Price]) => ({ DimensionKey, Price }));
  const [usage, RateCard] = [cardOf(prices.usage), cardOf(prices.contractPrices)];
  const Grants = Object.entries(prices.quantities).map(([DimensionKey, MaxQuantity]) => ({
    DimensionKey,
    MaxQuantity,
  }));
  const terms: Json[] = [];
  if (usage.length > 0)
    terms.push({ Type: 'UsageBasedPricingTerm', CurrencyCode, RateCards: [{ RateCard: usage }] });
  if (RateCard.length > 0) {
    const choice =
      product.publicOffer.contracts?.[0]?.multipleDimensions === false ? 'Disallowed' : 'Allowed';
    const Constraints = { MultipleDimensionSelection: choice, QuantityConfiguration: choice };
    const RateCards = [{ Selector: { Type: 'Duration', Value: term }, Constraints, RateCard }];
    terms.push({ Type: 'ConfigurableUpfrontPricingTerm', CurrencyCode, RateCards });
  }
  if (Grants.length > 0) {
    // Prepaid hours end before their agreement does. A contract lasts as long as its agreement.
    const lasting = product.model === 'Usage' && { Duration: term };
    terms.push({ Type: 'FixedUpfrontPricingTerm', CurrencyCode, Price: '0', ...lasting, Grants });
  }
  return terms;
}

/** What the rules for any change set say of these changes, at the key of the file that each comes from. */
export function checkAgainstRules(findings: Findings, ChangeSet: readonly Change[], now: number): void {
  const originOf = (path: Path): string => {
    if (path.at(-1) === 'CurrencyCode') return 'currency';
    if (path.at(-1) === 'Name') return 'name';
    return ORIGINS[ChangeSet[Number(path[1])]?.ChangeType ?? ''] ?? 'product';
  };
  const problems = validateChangeSet({ ChangeSet }, now)
    // A day in the past is how an offer is withdrawn.
    .filter(({ path }) => path.at(-1) !== 'AvailabilityEndDate')
    .map((problem) => ({ ...problem, path: [originOf(problem.path)] }));
  findings.problems.push(...new Map(problems.map((it) => [`${it.path} ${it.message}`, it])).values());
}
