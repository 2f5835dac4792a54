import { quoted } from '../../../../base/input/schema.ts';
import type { Draft, Intent } from './draft.ts';
import { differingKeys } from './fields.ts';
import { type Pricing, pricingChange, pricingModelOf } from './pricing-terms.ts';
import { type Rate, ratesOf } from './rates.ts';
import { isReleased } from './read-offer.ts';
import type { Offer } from './schema.ts';
import { FREE_TRIAL } from './tables.ts';

/** AWS replaces all pricing terms at once, so what the file leaves out is sent again as it is. */
export function planPrices(draft: Draft, wanted: Offer, current: Offer): void {
  const isOnSale = isReleased(draft.live?.offer);
  const before = ratesOf(current);
  const after = mergedRates(draft, wanted, before);
  const changed = [...new Set([...before.keys(), ...after.keys()])].filter(
    (name) => before.get(name)?.amount !== after.get(name)?.amount,
  );
  for (const name of changed) draft.differs(name, before.get(name)?.amount, after.get(name)?.amount);
  const { offer, hasChanged } = mergedTerms(draft, wanted, current, after);
  checkDimensions(draft, wanted, after);
  if (changed.length === 0 && !hasChanged) return;

  const pricing = (rates: ReadonlyMap<string, Rate>): Pricing => ({ offer, rates: [...rates.values()] });
  if (isOnSale) checkOnSale(draft, { offer: current, rates: [...before.values()] }, pricing(after));
  const change = (rates: ReadonlyMap<string, Rate>): Intent => ({
    ...pricingChange(draft, pricing(rates)),
    needs: isOnSale ? 'price-changes' : undefined,
  });
  const rises = [...before].filter(
    ([name, { amount }]) => isOnSale && Number(after.get(name)?.amount) > Number(amount),
  );
  // A rise cannot share a request with a cut or a new dimension, and it freezes prices, so it goes last.
  if (hasChanged || rises.length < changed.length) draft.change(change(new Map([...after, ...rises])));
  if (rises.length === 0) return;
  draft.changeIn('rise', 'Raise prices', change(after));
  draft.warn(['offer'], 'After a price rise, AWS refuses other changes of price for up to 120 days.');
}

function mergedRates(draft: Draft, wanted: Offer, before: ReadonlyMap<string, Rate>): Map<string, Rate> {
  const given = ratesOf(wanted);
  const { dimensions } = draft.wanted;
  const merged = new Map<string, Rate>();
  for (const [name, rate] of before) {
    const isRestricted =
      draft.isDraft && rate.dimension && dimensions && !dimensions.some(({ key }) => key === rate.dimension);
    if (isRestricted) continue;
    merged.set(name, { ...rate, path: ['offer'] });
    const section = rate.term === 'contract' ? 'contracts' : rate.term;
    if (given.has(name) || wanted[section] === undefined) continue;
    draft.warn(
      ['offer', section],
      `${name} is not in the file, and stays ${rate.amount}. Give null to remove it.`,
    );
  }
  for (const [name, rate] of given) {
    if (rate.amount === null) merged.delete(name);
    else merged.set(name, rate);
  }
  return merged;
}

/** All of the pricing that is not an amount. */
function mergedTerms(
  draft: Draft,
  wanted: Offer,
  current: Offer,
  rates: ReadonlyMap<string, Rate>,
): { offer: Offer; hasChanged: boolean } {
  const earlier = draft.differences.length;
  const compare = (name: string, before: unknown, after: unknown): void => {
    if (before !== undefined && after !== undefined && before !== after)
      draft.differs(`offer.${name}`, before, after);
  };
  compare('currency', current.currency, wanted.currency);
  compare('byol', current.byol ?? false, wanted.byol);
  const durations = new Set([...rates.values()].map(({ duration }) => duration));
  const contracts = (wanted.contracts ?? []).map((contract) => {
    const live = current.contracts?.find(({ duration }) => duration === contract.duration);
    for (const key of durations.has(contract.duration)
      ? (['multipleDimensions', 'quantities'] as const)
      : []) {
      compare(`contracts[${contract.duration}].${key}`, live?.[key], contract[key]);
    }
    return { ...live, ...contract };
  });
  const { freeTrial: trial = current.freeTrial } = wanted;
  const isSameTrial =
    trial && current.freeTrial
      ? differingKeys(trial, current.freeTrial, FREE_TRIAL).length === 0
      : !trial && !current.freeTrial;
  const freeTrial = trial && { ...current.freeTrial, ...trial };
  if (!isSameTrial) draft.differs('offer.freeTrial', current.freeTrial, freeTrial);
  return {
    offer: { ...current, ...wanted, freeTrial, contracts: [...contracts, ...(current.contracts ?? [])] },
    hasChanged: draft.differences.length > earlier,
  };
}

function checkDimensions(draft: Draft, wanted: Offer, after: ReadonlyMap<string, Rate>): void {
  const dimensions = draft.wanted.dimensions ?? draft.current.dimensions;
  if (!dimensions) return;
  const keys = new Set(dimensions.map(({ key }) => key));
  const before = ratesOf(draft.current.offer ?? {});
  for (const [name, { dimension, amount, path }] of ratesOf(wanted)) {
    if (dimension === undefined || amount === null || keys.has(dimension)) continue;
    if (!draft.isDraft && before.has(name)) continue;
    // AWS makes dimensions of its own for the other types.
    const report = draft.wanted.type === 'saas' ? 'error' : 'warn';
    draft[report](
      path,
      `There is no dimension ${quoted(dimension)}. Add it to dimensions, or remove the price.`,
    );
  }
  if (after.size === 0) return;
  const known = new Set([
    ...[...after.values()].map(({ dimension }) => dimension),
    ...(draft.current.dimensions ?? []).map(({ key }) => key),
  ]);
  for (const [index, { key }] of dimensions.entries()) {
    if (!known.has(key))
      draft.warn(['dimensions', index], `${quoted(key)} has no price. Give it one in offer.`);
  }
}

function checkOnSale(draft: Draft, before: Pricing, after: Pricing): void {
  const { currency } = before.offer;
  if (currency && currency !== after.offer.currency) {
    draft.error(['offer', 'currency'], `A released offer keeps its currency. Put back ${currency}.`);
  }
  const [from, to] = [before, after].map((pricing) => pricingModelOf(draft.wanted.type, pricing));
  if (from === to || after.offer.pricingModel) return;
  draft.warn(
    ['offer'],
    `This turns ${from} pricing into ${to} pricing, which AWS may refuse after a release.`,
  );
}
