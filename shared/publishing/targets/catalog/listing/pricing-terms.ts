import { groupBy } from '../../../../base/collections.ts';
import type { Path } from '../../../pipeline/document.ts';
import type { Draft, Intent } from './draft.ts';
import { type Json, listAt, pathBack, textAt, valueAt, written } from './fields.ts';
import type { Rate } from './rates.ts';
import type { Listing, Offer } from './schema.ts';
import { FREE_TRIAL } from './tables.ts';

export interface Pricing {
  /** For all but the amounts. Of contracts with one duration, the first counts. */
  readonly offer: Offer;
  readonly rates: readonly Rate[];
}

const TERMS = {
  usage: 'UsageBasedPricingTerm',
  contract: 'ConfigurableUpfrontPricingTerm',
  monthly: 'RecurringPaymentTerm',
  trial: 'FreeTrialPricingTerm',
  byol: 'ByolPricingTerm',
} as const;

/** AWS asks for the model with every change of price, and never shows it. */
export function pricingModelOf(type: Listing['type'], { offer, rates }: Pricing): string {
  const has = (term: Rate['term']): boolean => rates.some((rate) => rate.term === term);
  if (offer.pricingModel) return offer.pricingModel;
  if (offer.byol) return 'Byol';
  if (rates.every(({ amount }) => amount === '0')) return 'Free';
  // Outside SaaS, a contract beside hourly prices is their annual form.
  return has('contract') && (type === 'saas' || !has('usage')) ? 'Contract' : 'Usage';
}

export function pricingChange(draft: Draft, pricing: Pricing): Intent {
  const known: string[] = Object.values(TERMS);
  const others = listAt(draft.live?.offer?.details, 'Terms').filter((term, index, all) => {
    const type = textAt(term, 'Type') ?? '';
    // A listing describes the first term of a type. A second, as in another currency, is kept as it is.
    const isSecond = all.findIndex((other) => textAt(other, 'Type') === type) < index;
    return known.includes(type) ? isSecond : type.endsWith('PricingTerm');
  });
  const details = {
    PricingModel: pricingModelOf(draft.wanted.type, pricing),
    Terms: [...termsOf(pricing), ...others.map(withoutNulls)],
  };
  return {
    on: 'offer',
    type: 'UpdatePricingTerms',
    details,
    origin: (path) => originOf(path, details, pricing),
  };
}

function termsOf({ offer, rates }: Pricing): Json[] {
  const { currency: CurrencyCode = 'USD', freeTrial, byol } = offer;
  const byTerm = groupBy(rates, ({ term }) => term);
  const [usage, monthly] = [byTerm.get('usage'), byTerm.get('monthly')?.[0]];
  const card = (own: readonly Rate[]): Json[] =>
    own.map(({ dimension, amount }) => ({ DimensionKey: dimension, Price: amount }));
  const allowed = (isAllowed = true): string => (isAllowed ? 'Allowed' : 'Disallowed');
  const contracts = [...groupBy(byTerm.get('contract') ?? [], (it) => it.duration)].map(([Value, own]) => {
    const contract = offer.contracts?.find(({ duration }) => duration === Value);
    return {
      Selector: { Type: 'Duration', Value },
      Constraints: {
        MultipleDimensionSelection: allowed(contract?.multipleDimensions),
        QuantityConfiguration: allowed(contract?.quantities),
      },
      RateCard: card(own),
    };
  });
  const terms: Json[] = [];
  if (usage) terms.push({ Type: TERMS.usage, CurrencyCode, RateCards: [{ RateCard: card(usage) }] });
  if (contracts.length > 0) terms.push({ Type: TERMS.contract, CurrencyCode, RateCards: contracts });
  if (monthly)
    terms.push({ Type: TERMS.monthly, CurrencyCode, BillingPeriod: 'Monthly', Price: monthly.amount });
  if (freeTrial) terms.push({ Type: TERMS.trial, ...written(freeTrial, FREE_TRIAL) });
  if (byol) terms.push({ Type: TERMS.byol });
  return terms;
}

function originOf(path: Path, details: unknown, { rates }: Pricing): Path {
  const type = valueAt(details, [...path.slice(0, 2), 'Type']);
  if (path[2] === 'CurrencyCode') return ['offer', 'currency'];
  if (type === TERMS.trial) return ['offer', 'freeTrial', ...pathBack(path.slice(2), FREE_TRIAL)];
  if (type === TERMS.monthly) return ['offer', 'monthly'];
  const duration = valueAt(details, [...path.slice(0, 4), 'Selector', 'Value']);
  const dimension = valueAt(details, [...path.slice(0, 6), 'DimensionKey']);
  const onCard = rates.filter((rate) => TERMS[rate.term] === type && rate.duration === duration);
  if (path[4] === 'Selector') return [...(onCard[0]?.path.slice(0, 3) ?? ['offer']), 'duration'];
  return onCard.find((rate) => rate.dimension === dimension)?.path ?? ['offer'];
}

function withoutNulls(term: unknown): unknown {
  return JSON.parse(JSON.stringify(term, (_key, value) => value ?? undefined));
}
