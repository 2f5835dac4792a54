import { placesOf } from '../../../../api/views.ts';
import { grouped } from '../../../../base/figures.ts';
import { amountOf } from '../listing/rates.ts';

/** An exact amount in hundred-millionths, the finest that AWS takes. Floating point would lose cents. */
export type Money = bigint;

export const FINEST = 8;
const ONE = 10n ** BigInt(FINEST);

export function moneyOf(amount: string | number): Money {
  const [whole = '', fraction = ''] = amountOf(amount).split('.');
  return BigInt(whole + fraction.padEnd(FINEST, '0').slice(0, FINEST));
}

/** As AWS takes it, without trailing zeros. */
export function amountText(money: Money): string {
  return amountOf(`${money / ONE}.${String(money % ONE).padStart(FINEST, '0')}`);
}

/** For people, such as `12,000.00 USD`. It never rounds. */
export function moneyText(money: Money, currency: string): string {
  const [whole = '', fraction = ''] = amountText(money).split('.');
  const decimals = fraction.padEnd(placesOf(currency), '0');
  return `${grouped(whole)}${decimals && `.${decimals}`} ${currency}`;
}

/** Rounded as an invoice is. */
export function invoiced(money: Money, currency: string): Money {
  return scaled(money, 1n, 1n, placesOf(currency));
}

/** `money × numerator / denominator`, rounded once, with a half going up. */
export function scaled(money: Money, numerator: bigint, denominator: bigint, decimals = FINEST): Money {
  const step = 10n ** BigInt(FINEST - decimals);
  const divisor = denominator * step;
  return ((2n * money * numerator + divisor) / (2n * divisor)) * step;
}

/** How a price stands to the public one, such as `20% off`. */
export function differenceText(price: Money, publicPrice: Money): string {
  if (price === publicPrice) return 'the same';
  if (publicPrice === 0n) return 'more';
  const gap = price < publicPrice ? publicPrice - price : price - publicPrice;
  return `${amountText(scaled(gap, 100n * ONE, publicPrice, 2))}% ${price < publicPrice ? 'off' : 'more'}`;
}
