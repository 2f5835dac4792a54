/** Exact amounts, counted in hundred-millionths, which is the finest price that AWS takes. */
import type { Listing } from './listings.ts';
import { toMillionths } from './quantity.ts';
import { type Agreement, type Contract, contractsOf, type Entitlements, type Pricing } from './registry.ts';

const PLACES = 8;
const MILLION = 1_000_000n;
const DEFAULT_PRICE = '1.00';

export const CURRENCIES = ['USD', 'EUR', 'GBP', 'AUD', 'JPY'];

export interface Charge {
  at: number;
  amount: bigint;
}

export function currencyOf({ currency }: Pricing): string {
  return currency ?? 'USD';
}

export function parseMoney(amount: string): bigint {
  const [whole = '', fraction = ''] = amount.split('.');
  return BigInt(whole + fraction.padEnd(PLACES, '0'));
}

/** With the currency's own decimals, and more only if the amount has them. */
export function formatMoney(amount: bigint, currency: string): string {
  const digits = String(amount).padStart(PLACES + 1, '0');
  const fraction = digits.slice(-PLACES).replace(/0+$/, '').padEnd(decimalsOf(currency), '0');
  return digits.slice(0, -PLACES) + (fraction && `.${fraction}`);
}

export function total(amounts: readonly bigint[]): bigint {
  return amounts.reduce((sum, amount): bigint => sum + amount, 0n);
}

/** One line of an invoice. AWS does not say how it rounds; here half a cent goes up. */
export function lineAmount(millionths: bigint, price: string, currency: string): bigint {
  const cent = 10n ** BigInt(PLACES - decimalsOf(currency));
  return ((millionths * parseMoney(price) + (cent * MILLION) / 2n) / (cent * MILLION)) * cent;
}

/** Of the dimensions that the agreement prices. */
export function usagePrices(agreement: Agreement, listing: Listing): Record<string, string> {
  return pricesOf(agreement.pricedDimensions ?? listing.dimensions, agreement.prices);
}

export function contractPrices(pricing: Pricing, { entitlements }: Contract): Record<string, string> {
  return pricesOf(Object.keys(entitlements), pricing.contractPrices);
}

/** How many units of an entitlement are bought. A flag or a tier is one. */
export function unitsOf(value: Entitlements[string]): number {
  return typeof value === 'string' ? 1 : Math.ceil(Number(value));
}

/**
 * What a contract costs, and when. An amendment is charged what it adds to the highest value so far,
 * without proration, and nothing under a fixed price.
 */
export function contractCharges(agreement: Agreement): Charge[] {
  const { instalments, fixedPrice } = agreement;
  if (instalments) return instalments.map(({ at, amount }): Charge => ({ at, amount: parseMoney(amount) }));
  let charged = 0n;
  return contractsOf(agreement).flatMap((contract): Charge[] => {
    const value = fixedPrice === undefined ? contractValue(agreement, contract) : parseMoney(fixedPrice);
    if (value <= charged) return [];
    const amount = value - charged;
    charged = value;
    return [{ at: contract.from, amount }];
  });
}

/** What the contract, as it is now, costs for another term. */
export function renewalValue(agreement: Agreement): bigint {
  if (agreement.fixedPrice === undefined) return contractValue(agreement, agreement);
  return total(contractCharges(agreement).map(({ amount }): bigint => amount));
}

function contractValue(pricing: Pricing, contract: Contract): bigint {
  return total(
    Object.entries(contractPrices(pricing, contract)).map(([dimension, price]): bigint => {
      const units = BigInt(unitsOf(contract.entitlements[dimension] ?? 0));
      return lineAmount(toMillionths(String(units)), price, currencyOf(pricing));
    }),
  );
}

function pricesOf(dimensions: string[], named: Record<string, string> = {}): Record<string, string> {
  const prices = new Map(Object.entries(named));
  return Object.fromEntries(
    dimensions.map((key): [string, string] => [key, prices.get(key) ?? DEFAULT_PRICE]),
  );
}

function decimalsOf(currency: string): number {
  return currency === 'JPY' ? 0 : 2;
}
