import type { Path } from '../../../pipeline/document.ts';
import type { Offer } from './schema.ts';

/** One price, wherever it stands in the offer. */
export interface Rate {
  readonly term: 'usage' | 'contract' | 'monthly';
  readonly duration?: string;
  readonly dimension?: string;
  /** Null takes it away. */
  readonly amount: string | null;
  readonly path: Path;
}

/** One spelling for `0.10`, `"0.100"` and `"1E-1"`. What is no price is left for validation to report. */
export function amountOf(price: unknown): string {
  const isExponential = /^\d+(\.\d+)?e[+-]?\d+$/i.test(String(price));
  const spelled = isExponential
    ? Number(price).toLocaleString('en-US', { useGrouping: false, maximumFractionDigits: 20 })
    : String(price);
  const [, whole, fraction = ''] = /^(\d{1,40})(?:\.(\d{1,40}))?$/.exec(spelled) ?? [];
  return whole ? `${BigInt(whole)}.${fraction}`.replace(/\.?0*$/, '') : spelled;
}

/** By a name that is the same in the file and in the live offer, and that a diff can show. */
export function ratesOf({ usage = {}, contracts = [], monthly }: Offer): Map<string, Rate> {
  const rates = new Map<string, Rate>();
  const add = (name: string, price: unknown, rate: Omit<Rate, 'amount'>): void => {
    rates.set(name, { ...rate, amount: price === null ? null : amountOf(price) });
  };
  for (const [dimension, price] of Object.entries(usage)) {
    add(`offer.usage.${dimension}`, price, { term: 'usage', dimension, path: ['offer', 'usage', dimension] });
  }
  for (const [index, { duration, prices }] of contracts.entries()) {
    for (const [dimension, price] of Object.entries(prices)) {
      const path = ['offer', 'contracts', index, 'prices', dimension];
      add(`offer.contracts[${duration}].${dimension}`, price, {
        term: 'contract',
        duration,
        dimension,
        path,
      });
    }
  }
  if (monthly !== undefined) add('offer.monthly', monthly, { term: 'monthly', path: ['offer', 'monthly'] });
  return rates;
}
