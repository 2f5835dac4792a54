/** Turns what a buyer asks for into the terms of an agreement, or says why it makes no sense. */
import { invalidInput } from './control-input.ts';
import type { Listing } from './listings.ts';
import { CURRENCIES, parseMoney } from './money.ts';
import type { Offer, Order } from './orders.ts';
import { type Agreement, type Contract, type Entitlements, hasContract, type Pricing } from './registry.ts';
import { DAY_MS, iso } from './time.ts';

const DEFAULT_TRIAL_DAYS = 14;
const DEFAULT_CONTRACT_DAYS = 365;
const MAX_INSTALMENTS = 86;
const DECIMALS = { usage: 8, contract: 3, instalment: 2 };

type Duration = Pick<Agreement, 'termDays' | 'endTime' | 'autoRenew'>;
export type Terms = Contract & Pricing & Duration & Pick<Agreement, 'startTime' | 'pricedDimensions'>;

/** What the offer leaves out is taken from the agreement that it follows, if there is one. */
export function termsOf(offer: Offer, listing: Listing, startTime: number, previous?: Agreement): Terms {
  const contract = contractOf(offer.entitlements ?? previous?.entitlements ?? {}, offer);
  const duration = durationOf(offer, contract, startTime, previous);
  const pricedDimensions = offer.pricedDimensions ?? previous?.pricedDimensions;
  const currency = offer.currency ?? previous?.currency;
  checkNames('pricedDimensions', offer.pricedDimensions ?? [], listing.dimensions);
  checkPrices('prices', offer.prices, pricedDimensions ?? listing.dimensions, DECIMALS.usage);
  if (currency !== undefined && !CURRENCIES.includes(currency)) {
    throw invalidInput(`currency must be one of ${CURRENCIES.join(', ')}.`);
  }
  const terms = {
    ...contract,
    ...duration,
    startTime,
    pricedDimensions,
    currency,
    prices: { ...previous?.prices, ...offer.prices },
  };
  return { ...terms, ...(contractPricing(offer, terms) ?? inheritedPricing(terms, previous)) };
}

export function contractOf(entitlements: Entitlements, { entitlementsExpireAt = {} }: Offer): Contract {
  checkNames('entitlementsExpireAt', Object.keys(entitlementsExpireAt), Object.keys(entitlements));
  const expiries = Object.entries(entitlementsExpireAt).map(([name, time]): [string, number] => [
    name,
    timeOf(`entitlementsExpireAt.${name}`, time),
  ]);
  return { entitlements: { ...entitlements }, expiries: Object.fromEntries(expiries) };
}

export function startOf({ startsAt }: Order, now: number): number {
  const start = startsAt === undefined ? now : timeOf('startsAt', startsAt);
  if (start < now) throw invalidInput(`startsAt must not be in the past. It is now ${iso(now)}.`);
  return start;
}

export function trialOf({ freeTrial, trialDays }: Order, startTime: number): Agreement['trial'] {
  if (freeTrial === false && trialDays !== undefined) {
    throw invalidInput('trialDays is set although freeTrial is false. Leave one of them out.');
  }
  const days = trialDays ?? (freeTrial ? DEFAULT_TRIAL_DAYS : undefined);
  return days === undefined ? undefined : { days, endsAt: startTime + days * DAY_MS };
}

function durationOf(offer: Offer, contract: Contract, startTime: number, previous?: Agreement): Duration {
  const autoRenew = offer.autoRenew ?? previous?.autoRenew;
  if (offer.endsAt === undefined) {
    const usual = autoRenew || hasContract(contract) ? DEFAULT_CONTRACT_DAYS : undefined;
    const termDays = offer.termDays ?? previous?.termDays ?? usual;
    return { autoRenew, termDays, endTime: termDays && startTime + termDays * DAY_MS };
  }
  if (offer.termDays !== undefined)
    throw invalidInput('endsAt cannot go with termDays. Leave one of them out.');
  const endTime = timeOf('endsAt', offer.endsAt);
  if (endTime <= startTime) throw invalidInput(`endsAt must be after the start, ${iso(startTime)}.`);
  return { autoRenew, termDays: Math.ceil((endTime - startTime) / DAY_MS), endTime };
}

/** Nothing if the offer does not say what its contract costs. */
function contractPricing(offer: Offer, terms: Terms): Pricing | undefined {
  const { contractPrices, fixedPrice, paymentSchedule } = offer;
  const isFixed = fixedPrice !== undefined || paymentSchedule !== undefined;
  checkPrices('contractPrices', contractPrices, Object.keys(terms.entitlements), DECIMALS.contract);
  if (!isFixed) return contractPrices && { contractPrices: { ...contractPrices } };
  if (contractPrices) throw invalidInput('contractPrices cannot go with fixedPrice or paymentSchedule.');
  if (!hasContract(terms)) throw invalidInput('fixedPrice and paymentSchedule need entitlements to grant.');
  const price = fixedPrice ?? '0.00';
  checkAmount('fixedPrice', price, DECIMALS.contract);
  if (!paymentSchedule) return { fixedPrice: price };
  if (parseMoney(price) > 0n) throw invalidInput('fixedPrice must be 0 beside a paymentSchedule.');
  return { fixedPrice: price, instalments: instalmentsOf(paymentSchedule, terms) };
}

function instalmentsOf(
  schedule: NonNullable<Offer['paymentSchedule']>,
  terms: Terms,
): Pricing['instalments'] {
  const instalments = schedule.map(({ date, amount }, index): { at: number; amount: string } => {
    const at = timeOf(`paymentSchedule.${index}.date`, date);
    checkAmount(`paymentSchedule.${index}.amount`, amount, DECIMALS.instalment);
    if (at <= (terms.endTime ?? at)) return { at, amount };
    throw invalidInput(`paymentSchedule.${index}.date must not be after the agreement's end.`);
  });
  const dates = new Set(instalments.map(({ at }): number => at)).size;
  if (dates === 0 || dates > MAX_INSTALMENTS || dates < instalments.length) {
    throw invalidInput(`paymentSchedule must hold 1 to ${MAX_INSTALMENTS} charges, on distinct dates.`);
  }
  return instalments.sort((a, b): number => a.at - b.at);
}

/** Instalments fall as long after the new start as they did after the old one. */
function inheritedPricing(terms: Terms, previous: Agreement | undefined): Pricing {
  if (!previous || !hasContract(terms)) return {};
  const shift = terms.startTime - previous.startTime;
  return {
    contractPrices: previous.contractPrices,
    fixedPrice: previous.fixedPrice,
    instalments: previous.instalments?.map(({ at, amount }): { at: number; amount: string } => ({
      at: at + shift,
      amount,
    })),
  };
}

function checkPrices(field: string, prices: Offer['prices'], known: string[], decimals: number): void {
  checkNames(field, Object.keys(prices ?? {}), known);
  for (const [name, price] of Object.entries(prices ?? {})) checkAmount(`${field}.${name}`, price, decimals);
}

function checkAmount(field: string, amount: string, decimals: number): void {
  if (new RegExp(`^\\d+(\\.\\d{1,${decimals}})?$`).test(amount)) return;
  throw invalidInput(`${field} must be a decimal string with at most ${decimals} places, as in "0.25".`);
}

function checkNames(field: string, names: string[], known: string[]): void {
  const unknown = names.find((name): boolean => !known.includes(name));
  if (unknown === undefined) return;
  const advice = known.length > 0 ? `Use any of: ${known.join(', ')}.` : 'The agreement has none to name.';
  throw invalidInput(`${field} holds "${unknown}". ${advice}`);
}

function timeOf(field: string, text: string): number {
  const time = new Date(text).getTime();
  if (Number.isNaN(time)) throw invalidInput(`${field} must be an ISO 8601 date or time.`);
  return time;
}
