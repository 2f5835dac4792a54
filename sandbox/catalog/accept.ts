/** A buyer accepts a private offer, which makes an agreement at its terms in the simulated Marketplace. */
import * as z from 'zod/mini';
import type { BuyerActions, PurchaseWithToken } from '../marketplace/buyer.ts';
import { invalidInput, parseControlBody } from '../marketplace/control-input.ts';
import type { Offer } from '../marketplace/orders.ts';
import { DAY_MS, iso } from '../marketplace/time.ts';
import { HttpError } from '../service.ts';
import { buyersOf, hasExpired, termOf } from './effects/terms.ts';
import { type Doc, doc, docs, text } from './json.ts';
import { after, midnightOf } from './periods.ts';
import { bare, type Context } from './state.ts';

const QUANTITIES = 'must map each dimension to a whole number from 1, as in { "seats": 10 }';
const acceptance = z.strictObject({
  accountId: z.optional(z.string('must be a string of 12 digits')),
  quantities: z.optional(z.record(z.string(), z.int(QUANTITIES).check(z.gte(1, QUANTITIES)), QUANTITIES)),
});

type Quantities = Record<string, number>;

export function accept(context: Context, offerId: string, body: unknown): PurchaseWithToken {
  const { entities, world, buyer } = context;
  const entity = entities.get(offerId);
  const offer = entity && bare(entity.type) === 'Offer' ? entity.document : {};
  const buyers = buyersOf(offer);
  if (!buyer || offer.State !== 'Released' || buyers.length === 0) {
    throw new HttpError(
      404,
      'not_found',
      `There is no released private offer ${offerId}. GET /v1/catalog/offers lists them.`,
    );
  }
  const { accountId = buyers[0], quantities } = parseControlBody(acceptance, body);
  if (!buyers.some((it) => it === accountId))
    throw invalidInput(`accountId must be one of the offer's buyers: ${buyers.join(', ')}.`);
  if (hasExpired(offer, world.now()))
    throw new HttpError(409, 'offer_lapsed', `The last day to accept ${offerId} has passed.`);
  refuseSecondAcceptance(buyer, offerId, accountId);

  const terms = {
    offerId,
    ...usageOf(offer),
    ...contractOf(offer, quantities),
    ...periodOf(offer, world.now()),
  };
  if (offer.AgreementId) return buyer.replace(text(offer.AgreementId), terms);
  const product = text(doc(entities.get(text(offer.ProductId))?.document.Description).ProductCode);
  const { AgreementStartDate } = termOf(offer, 'ValidityTerm');
  return buyer.purchase({
    ...terms,
    product,
    accountId,
    startsAt: AgreementStartDate ? iso(midnightOf(AgreementStartDate)) : undefined,
  });
}

function refuseSecondAcceptance(buyer: BuyerActions, offerId: string, accountId: string | undefined): void {
  const earlier = buyer
    .purchases()
    .find((it) => it.offerId === offerId && it.accountId === accountId && it.status === 'ACTIVE');
  if (earlier)
    throw new HttpError(
      409,
      'already_accepted',
      `${accountId} accepted this offer as ${earlier.agreementId}.`,
    );
}

function pricesOn(card: Doc | undefined): Record<string, string> {
  return Object.fromEntries(docs(card?.RateCard).map(({ DimensionKey, Price }) => [DimensionKey, Price]));
}

function usageOf(offer: Doc): Offer {
  const prices = pricesOn(docs(termOf(offer, 'UsageBasedPricingTerm').RateCards)[0]);
  const currency = text(docs(offer.Terms).find((term) => term.CurrencyCode)?.CurrencyCode) || undefined;
  return { prices, pricedDimensions: Object.keys(prices), currency };
}

function contractOf(offer: Doc, quantities: Quantities | undefined): Offer {
  const [card] = docs(termOf(offer, 'ConfigurableUpfrontPricingTerm').RateCards);
  if (card) return chosenFrom(card, quantities);
  if (quantities)
    throw invalidInput('quantities cannot be chosen: this offer fixes them, or has no contract.');
  const { Grants, Price } = termOf(offer, 'FixedUpfrontPricingTerm');
  if (!Grants) return {};
  const charges = docs(termOf(offer, 'PaymentScheduleTerm').Schedule);
  return {
    entitlements: Object.fromEntries(docs(Grants).map((grant) => [grant.DimensionKey, grant.MaxQuantity])),
    fixedPrice: text(Price),
    paymentSchedule:
      charges.length > 0
        ? charges.map((it) => ({ date: text(it.ChargeDate), amount: text(it.ChargeAmount) }))
        : undefined,
  };
}

function chosenFrom(card: Doc, quantities: Quantities = {}): Offer {
  const prices = pricesOn(card);
  const chosen = Object.entries(quantities);
  if (chosen.length === 0 || chosen.some(([key]) => !Object.hasOwn(prices, key))) {
    throw invalidInput(
      `quantities must say how many the buyer takes of any of: ${Object.keys(prices).join(', ')}.`,
    );
  }
  const isTiered = doc(card.Constraints).QuantityConfiguration === 'Disallowed';
  if (isTiered && (chosen.length > 1 || chosen[0]?.[1] !== 1))
    throw invalidInput('quantities must be 1 of one tier.');
  return {
    entitlements: quantities,
    contractPrices: Object.fromEntries(chosen.map(([key]) => [key, prices[key] ?? ''])),
  };
}

function periodOf(offer: Doc, now: number): Offer {
  const { AgreementStartDate, AgreementEndDate, AgreementDuration } = termOf(offer, 'ValidityTerm');
  if (AgreementEndDate) return { endsAt: iso(midnightOf(AgreementEndDate) + DAY_MS - 1) };
  const [card] = docs(termOf(offer, 'ConfigurableUpfrontPricingTerm').RateCards);
  const duration =
    AgreementDuration ?? doc(card?.Selector).Value ?? termOf(offer, 'FixedUpfrontPricingTerm').Duration;
  return duration ? { endsAt: iso(after(midnightOf(AgreementStartDate) || now, duration)) } : {};
}
