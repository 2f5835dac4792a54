import { quoted } from '../../../../base/input/schema.ts';
import { DAY } from '../../../../base/time.ts';
import { dayAt } from '../calendar.ts';
import { isMeteredByAws } from './dimension-types.ts';
import type { Draft, Intent } from './draft.ts';
import { addedTypes } from './plan-product.ts';
import { changedTrial } from './plan-trial.ts';
import { checkPricing, checkReleasedPricing } from './pricing-rules.ts';
import { type Pricing, pricingChange } from './pricing-terms.ts';
import { type Rate, ratesOf } from './rates.ts';
import { isReleased } from './read-offer.ts';
import type { Dimension, Offer } from './schema.ts';

const FREEZE = 120 * DAY;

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
  // AWS wants the pricing with each instance type that it meters, even if the price is on the card already.
  const addsHours = addedTypes(draft).length > 0 && draft.dimensions.some(isMeteredByAws);
  const mustSend = hasChanged || (addsHours && (after.size > 0 || offer.byol === true));
  if (addsHours && !mustSend && draft.knowsLive && !draft.releases) {
    draft.error(['offer', 'usage'], 'AWS takes an hourly instance type only with its price. Give it one.');
  }
  if (changed.length === 0 && !mustSend) return;

  const pricing = (rates: ReadonlyMap<string, Rate>): Pricing => ({ offer, rates: [...rates.values()] });
  const earlier = { offer: current, rates: [...before.values()] };
  if (draft.knowsLive) checkPricing(draft, earlier, pricing(after));
  if (isOnSale) checkReleasedPricing(draft, earlier, pricing(after));
  warnOfFreeze(draft);
  const change = (rates: ReadonlyMap<string, Rate>): Intent => ({
    ...pricingChange(draft, pricing(rates)),
    needs: isOnSale ? 'price-changes' : undefined,
  });
  const rises = [...before].filter(
    ([name, { amount }]) => isOnSale && Number(after.get(name)?.amount) > Number(amount),
  );
  // A rise cannot share a request with a cut or a new dimension, and it freezes prices, so it goes last.
  if (mustSend || rises.length < changed.length) draft.change(change(new Map([...after, ...rises])));
  if (rises.length === 0) return;
  draft.changeIn('rise', 'Raise prices', change(after));
  draft.warn(['offer'], 'After a price rise, AWS refuses other changes of price for up to 120 days.');
}

function mergedRates(draft: Draft, wanted: Offer, before: ReadonlyMap<string, Rate>): Map<string, Rate> {
  const given = ratesOf(wanted);
  const keysIn = (dimensions: readonly Dimension[] = []): string[] => dimensions.map(({ key }) => key);
  const [earlier, later] = [keysIn(draft.current.dimensions), keysIn(draft.dimensions)];
  const merged = new Map<string, Rate>();
  for (const [name, rate] of before) {
    const isRetired = rate.dimension !== undefined && !later.includes(rate.dimension);
    if (isRetired && draft.isDraft && earlier.includes(rate.dimension ?? '')) continue;
    merged.set(name, { ...rate, path: ['offer'] });
    const section = rate.term === 'contract' ? 'contracts' : rate.term;
    if (isRetired || given.has(name) || wanted[section] === undefined) continue;
    const mend = draft.isDraft ? ' Give null to remove it.' : '';
    draft.warn(['offer', section], `${name} is not in the file, and stays ${rate.amount}.${mend}`);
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
  const trial = changedTrial(draft, wanted, current);
  const freeTrial = trial === false ? current.freeTrial : trial;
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

/** AWS does not show that prices are frozen, and can lift it, so this is all that can be said. */
function warnOfFreeze(draft: Draft): void {
  const thaw = (draft.live?.raisedAt ?? -Infinity) + FREEZE;
  if (draft.now >= thaw) return;
  draft.warn(['offer'], `A price was raised, so AWS may refuse any change of price until ${dayAt(thaw)}.`);
}
