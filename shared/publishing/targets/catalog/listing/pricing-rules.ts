import { distinct, groupBy } from '../../../../base/collections.ts';
import { quoted } from '../../../../base/input/schema.ts';
import type { Path } from '../../../pipeline/document.ts';
import { partsOf } from '../calendar.ts';
import { keysOf } from './dimension-types.ts';
import { type Draft, without } from './draft.ts';
import { type Pricing, pricingModelOf } from './pricing-terms.ts';
import type { Rate } from './rates.ts';
import type { Dimension, Listing } from './schema.ts';

/** What AWS asks of a public offer's prices as a whole, which only the file and the live offer together show. */

const SAAS_CONTRACT_MONTHS = [1, 12, 24, 36];

type Fault = readonly [path: Path, message: string];

interface Subject extends Pricing {
  readonly type: Listing['type'];
  readonly model: string;
  readonly dimensions: readonly Dimension[];
}

export function checkPricing(draft: Draft, before: Pricing, after: Pricing): void {
  const { type } = draft.wanted;
  const faultsOf = (pricing: Pricing, dimensions: readonly Dimension[]): Fault[] => {
    const subject = { ...pricing, type, model: pricingModelOf(type, pricing), dimensions };
    return [modelFaults, serverFaults, usageFaults, contractFaults, unitFaults].flatMap((check) => [
      ...check(subject),
    ]);
  };
  // What AWS took once is not held against the file: an old product can break the rules of today.
  const accepted = faultsOf(before, draft.current.dimensions ?? []).map(([, message]) => message);
  for (const [path, message] of faultsOf(after, draft.dimensions)) {
    if (!accepted.includes(message)) draft.error(path, message);
  }
}

function* modelFaults({ type, model, offer, rates }: Subject): Generator<Fault> {
  const has = (term: Rate['term']): boolean => rates.some((rate) => rate.term === term);
  const paid = rates.find(({ amount }) => amount !== '0');
  if (offer.currency && offer.currency !== 'USD') {
    yield [['offer', 'currency'], 'A public offer is in USD. Sell in another currency with a private offer.'];
  }
  if (model === 'Free' && paid)
    yield [paid.path, 'Free pricing takes only prices of 0. Change the price or pricingModel.'];
  if (model === 'Byol' && !offer.byol)
    yield [['offer', 'pricingModel'], 'Byol pricing needs "byol: true". Add it.'];
  if (offer.byol && rates.length > 0)
    yield [['offer', 'byol'], 'Buyers who bring a license pay nothing here. Remove this or the prices.'];
  if (model === 'Contract' && !has('contract'))
    yield [['offer', 'pricingModel'], 'Contract pricing needs contracts. Add them.'];
  if (type !== 'saas') return;
  if (offer.byol) yield [['offer', 'byol'], 'A SaaS product takes no license of its own. Remove this.'];
  if (has('monthly'))
    yield [['offer', 'monthly'], 'A SaaS product takes no monthly fee. Give a contract of P1M.'];
  if (model === 'Usage' && has('contract'))
    yield [['offer', 'pricingModel'], 'A SaaS product with contracts has Contract pricing. Remove this.'];
}

/** The combinations that AMI and container products do not take. */
function* serverFaults({ type, offer, rates }: Subject): Generator<Fault> {
  const has = (term: Rate['term']): boolean => rates.some((rate) => rate.term === term);
  if (type !== 'saas' && offer.freeTrial && rates.length === 0)
    yield [
      ['offer', 'freeTrial'],
      'A trial of this type of product leads to its prices. Add them, or remove this.',
    ];
  if (type === 'ami' && has('monthly') && (offer.freeTrial || has('contract')))
    yield [
      ['offer', 'monthly'],
      'An AMI with a monthly fee takes no free trial and no annual prices. Keep one or the other.',
    ];
}

function* usageFaults({ rates, dimensions }: Subject): Generator<Fault> {
  const usage = rates.filter(({ term }) => term === 'usage');
  const metered = keysOf(dimensions, 'metered');
  for (const { dimension = '', path } of usage) {
    if (!dimensions.some(({ key }) => key === dimension) || metered.includes(dimension)) continue;
    yield [path, `${quoted(dimension)} is not metered, so it takes no usage price. Price it in a contract.`];
  }
  if (usage.length === 0) return;
  for (const key of without(
    metered,
    usage.map(({ dimension = '' }) => dimension),
  )) {
    yield [
      ['offer', 'usage'],
      `AWS needs a usage price for every metered dimension. Give one for ${quoted(key)}.`,
    ];
  }
}

function* contractFaults({ type, model, offer, rates, dimensions }: Subject): Generator<Fault> {
  const prices = rates.filter(({ term }) => term === 'contract');
  const cards = groupBy(prices, ({ duration = '' }) => duration);
  const keys = distinct(prices.map(({ dimension }) => dimension));
  const path = ['offer', 'contracts'];
  for (const [duration, card] of cards) {
    for (const key of without(
      keys,
      card.map(({ dimension = '' }) => dimension),
    )) {
      yield [path, `Every duration needs the same dimensions. Give ${quoted(key)} a price for ${duration}.`];
    }
    const { months, days } = partsOf(duration);
    if (model === 'Usage' && type !== 'saas' && days === 0) {
      yield [path, `Prepaid hours are sold by the day. Write ${duration} like P365D.`];
    } else if (type === 'saas' && !SAAS_CONTRACT_MONTHS.includes(months)) {
      yield [
        path,
        `A public SaaS contract lasts P1M, P12M, P24M or P36M. Sell ${duration} with a private offer.`,
      ];
    }
  }
  const choices = [...cards.keys()].flatMap((duration) => {
    const { multipleDimensions = true, quantities = true } =
      offer.contracts?.find((it) => it.duration === duration) ?? {};
    return [multipleDimensions, quantities];
  });
  if (distinct(choices).length > 1) {
    yield [path, 'AWS needs multipleDimensions and quantities to be equal, and the same for every duration.'];
  }
  if (model !== 'Contract') return;
  const entitled = keysOf(dimensions, 'entitled');
  for (const { dimension = '', path: place } of prices) {
    if (!dimensions.some(({ key }) => key === dimension) || entitled.includes(dimension)) continue;
    yield [
      place,
      `${quoted(dimension)} is not of the type Entitled, so no contract can hold it. Price it in usage.`,
    ];
  }
}

function* unitFaults({ rates, dimensions }: Subject): Generator<Fault> {
  for (const [term, own] of groupBy(rates, (rate) => rate.term)) {
    const unitOf = ({ dimension }: Rate): string | undefined =>
      dimensions.find(({ key }) => key === dimension)?.unit;
    const units = distinct(own.map(unitOf)).sort();
    if (units.length < 2) continue;
    yield [
      ['dimensions'],
      `The dimensions with ${term} prices need one unit, and have ${units.join(', ')}. Units suits any.`,
    ];
  }
}

/** What a released offer keeps. */
export function checkReleasedPricing(draft: Draft, before: Pricing, after: Pricing): void {
  const { currency } = before.offer;
  // Any currency but USD has been refused already.
  if (currency && currency !== 'USD' && currency !== after.offer.currency) {
    draft.error(['offer', 'currency'], `A released offer keeps its currency. Put back ${currency}.`);
  }
  for (const { term, duration, dimension } of before.rates) {
    if (after.rates.some((it) => it.term === term && it.duration === duration && it.dimension === dimension))
      continue;
    const what =
      [dimension && quoted(dimension), duration].filter(Boolean).join(' for ') || 'the monthly fee';
    draft.error(['offer'], `AWS removes no price from a released offer. Keep that of ${what}.`);
  }
  for (const { duration, multipleDimensions, quantities } of before.offer.contracts ?? []) {
    const next = after.offer.contracts?.find((it) => it.duration === duration);
    if (next?.multipleDimensions === multipleDimensions && next?.quantities === quantities) continue;
    draft.error(
      ['offer', 'contracts'],
      `A released contract keeps multipleDimensions and quantities. Put back those of ${duration}.`,
    );
  }
  const [from, to] = [before, after].map((pricing) => pricingModelOf(draft.wanted.type, pricing));
  if (from === to) return;
  // AWS does not show the model, and prices that are all 0 may belong to any.
  if (from === 'Free' || to === 'Free' || after.offer.pricingModel) {
    if (!after.offer.pricingModel)
      draft.warn(
        ['offer'],
        `This turns ${from} pricing into ${to} pricing, which AWS may refuse after a release.`,
      );
  } else
    draft.error(
      ['offer'],
      `A released offer keeps its ${from} pricing, and this is ${to} pricing. Ask AWS to change it.`,
    );
}
