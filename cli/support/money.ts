import type { Money } from '../../shared/api/money.ts';

export const ESTIMATE_NOTE =
  "~ marks an estimate: units times the agreement's price, before tax, fees and AWS's rounding.";

/** Padded to the currency's usual places, and never rounded. */
export function amountText(amount: string, currency: string): string {
  const [whole, fraction = ''] = amount.split('.');
  const padded = fraction.padEnd(currency === 'JPY' ? 0 : 2, '0');
  return `${whole}${padded && `.${padded}`} ${currency}`;
}

export function estimateText(amount: string | null, currency: string | null): string {
  return amount === null || currency === null ? 'unknown' : `~${amountText(amount, currency)}`;
}

/** Each currency by itself. Empty for no worth at all. */
export function worthText(worth: readonly Money[]): string {
  const known = worth.filter(({ amount }) => amount !== null);
  const texts = known.map(({ amount, currency }) => estimateText(amount, currency));
  return [...texts, ...(known.length < worth.length ? ['an unknown amount'] : [])].join(' and ');
}

/** The note, under a text that has an estimate in it. */
export function withEstimateNote(text: string): string {
  return /~-?\d/.test(text) ? `${text}\n\n${ESTIMATE_NOTE}` : text;
}
