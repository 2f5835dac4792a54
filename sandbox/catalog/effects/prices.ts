import { isDeepStrictEqual } from 'node:util';
import { DAY_MS } from '../../marketplace/time.ts';
import { type Doc, doc, docs, text } from '../json.ts';
import { timestamp } from '../state.ts';
import { checkAgainstProduct, checkContractCards, checkTermsTogether } from './pricing-terms.ts';
import { releasedAs, type Step, setHas } from './step.ts';
import { isPublicOffer, PRICING, refuseIfSettled, replaceTerms, termOf, termsOf } from './terms.ts';

const FREEZE_MS = 120 * DAY_MS;

interface Price {
  /** What is priced: the term, its duration and the dimension. */
  item: string;
  dimension: unknown;
  amount: unknown;
  decimals: number;
}

function pricesOf(offer: Doc): Price[] {
  return termsOf(offer, PRICING).flatMap((term) => {
    const decimals = text(term.Type).includes('UsageBased') ? 8 : 3;
    const rates = docs(term.RateCards).flatMap(({ Selector, RateCard }) =>
      docs(RateCard).map(({ DimensionKey, Price }) => ({
        item: `${term.Type} ${doc(Selector).Value} ${DimensionKey}`,
        dimension: DimensionKey,
        amount: Price,
        decimals,
      })),
    );
    const flat = { item: text(term.Type), dimension: undefined, amount: term.Price, decimals };
    return 'Price' in term ? [flat, ...rates] : rates;
  });
}

/** Replaces the pricing terms of a resale authorization, and checks how their amounts are written. */
export function writePrices(step: Step): void {
  if (!text(step.details.PricingModel)) step.refuse('INVALID_PRICING_MODEL', 'Provide a pricing model.');
  replaceTerms(PRICING)(step);
  for (const { amount, decimals } of pricesOf(step.entity.document)) {
    if (new RegExp(`^\\d+(\\.\\d{1,${decimals}})?$`).test(text(amount))) continue;
    step.refuse(
      'INVALID_PRICE',
      `Provide the price as a string with at most ${decimals} decimals: [${amount}]`,
    );
  }
}

export function updateOfferPrices(step: Step): void {
  const { entity, context, details, refuse } = step;
  const released = releasedAs(step);
  const before = pricesOf(released ?? {});
  refuseIfSettled(step, context.settings.releasedOffersEditable);
  replaceTerms(PRICING)(step);
  const [earlierModel, model] = [entity.pricingModel, text(details.PricingModel)];
  entity.pricingModel = model;
  if (model === 'Free' && pricesOf(entity.document).some(({ amount }) => Number(amount) > 0)) {
    refuse('INCOMPATIBLE_RATES', 'Free pricing takes only prices of 0.');
  }
  if (released && earlierModel && earlierModel !== model && ![earlierModel, model].includes('Free')) {
    refuse('INCOMPATIBLE_PRICING_MODEL', `The pricing model cannot change from ${earlierModel} to ${model}.`);
  }
  if (released) checkWhatStays(step, released, before);
  if (released && isPublicOffer(released)) checkLiveChange(step, before);
  step.atTheEnd(() => {
    const product = step.find(text(entity.document.ProductId));
    checkTermsTogether(step);
    checkContractCards(step, product);
    if (product)
      checkAgainstProduct(
        step,
        product,
        before.map(({ dimension }) => dimension),
      );
  });
}

function checkWhatStays({ entity: { document }, refuse }: Step, released: Doc, before: Price[]): void {
  const items = pricesOf(document).map(({ item }) => item);
  const cardsOf = (offer: Doc): Doc[] => docs(termOf(offer, 'ConfigurableUpfrontPricingTerm').RateCards);
  const currencyOf = (offer: Doc): unknown =>
    termsOf(offer, PRICING).find((it) => it.CurrencyCode)?.CurrencyCode;
  const durations = cardsOf(document).map(({ Selector }) => doc(Selector).Value);
  const [earlier, later] = [cardsOf(released)[0], cardsOf(document)[0]];
  if (cardsOf(released).some(({ Selector }) => !durations.includes(doc(Selector).Value))) {
    refuse('INCOMPATIBLE_SELECTOR_DURATION', 'A released offer keeps its durations.');
  } else if (before.some(({ item }) => !items.includes(item))) {
    refuse('INVALID_RATE_CARD', 'A released offer keeps every rate.');
  }
  if (earlier && later && !isDeepStrictEqual(earlier.Constraints, later.Constraints)) {
    refuse('INCOMPATIBLE_RATE_CARD_CONSTRAINTS', 'A released offer keeps its constraints.');
  }
  if (currencyOf(released) !== currencyOf(document) && before.length > 0) {
    refuse('INCOMPATIBLE_CURRENCY_CODE', 'A released offer keeps its currency.');
  }
}

function checkLiveChange(step: Step, before: Price[]): void {
  const { entity, now, refuse } = step;
  const { pricesFrozenUntil = 0, document } = entity;
  if (now < pricesFrozenUntil) {
    refuse(
      'INVALID_PRICE_CHANGE',
      `A price increase blocks changes of price until ${timestamp(pricesFrozenUntil)}.`,
    );
  }
  const old = new Map(before.map(({ item, amount }) => [item, Number(amount)]));
  const after = pricesOf(document);
  const moves = after.map(({ item, amount }) => Number(amount) - (old.get(item) ?? Number(amount)));
  if (!moves.some((move) => move > 0)) return;
  entity.pricesFrozenUntil = now + FREEZE_MS;
  if (moves.some((move) => move < 0)) {
    refuse('INVALID_PRICE_CHANGE', 'Raise and lower prices in separate requests.');
  }
  const pricesNewDimension = after.some(
    ({ dimension }) => dimension && !before.some((it) => it.dimension === dimension),
  );
  if (pricesNewDimension || setHas(step, 'AddDimensions', document.ProductId)) {
    refuse('INVALID_PRICE_CHANGE', 'Raise prices and add dimensions in separate requests.');
  }
}
