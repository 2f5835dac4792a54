import type { Money } from '../../../api/money.ts';
import { type Amount, amountOf, isZero, total } from '../../../base/amount.ts';
import { groupBy } from '../../../base/collections.ts';
import { HOUR } from '../../../base/time.ts';
import type { History } from '../owed/history.ts';
import type { Line, Lot } from './line.ts';

/** Prices have up to 8 places and quantities 6. */
const PLACES = 14;

export const UNKNOWN_WORTH: Money = { amount: null, currency: null, estimated: true };

/** Some billed units, and what one of them costs. The price is unknown for a resale, and until the terms are read. */
export interface Priced {
  readonly units: Amount;
  readonly price?: Amount;
  readonly currency?: string;
}

/** At the price of the agreement under which it was sent or, if it has not been, of its own hour. */
export function priced(
  history: History,
  line: Pick<Line, 'subscriptionId' | 'dimension' | 'hour'>,
  units: Amount,
  lot?: Pick<Lot, 'subscriptionId' | 'timestamp'>,
): Priced {
  const [subscriptionId, time] =
    lot?.timestamp === undefined
      ? [line.subscriptionId, line.hour + HOUR - 1]
      : [lot.subscriptionId, lot.timestamp];
  const { prices = {}, currency } =
    history.stretchAt(history.tenureAt(subscriptionId, time), time).terms ?? {};
  const price = Object.hasOwn(prices, line.dimension) ? prices[line.dimension] : undefined;
  return price === undefined || currency === undefined
    ? { units }
    : { units, price: amountOf(price), currency };
}

/** One entry for each currency, in the order of their codes, then one without an amount if any price is unknown. */
export function worthOf(parts: readonly Priced[]): Money[] {
  const byCurrency = groupBy(parts, ({ currency }) => currency);
  return [...byCurrency.keys()].sort().flatMap((currency) => {
    const some = byCurrency.get(currency) ?? [];
    const amount = total(some.map(({ units, price }) => units.mul(price ?? 0)));
    if (isZero(amount) && isZero(total(some.map(({ units }) => units)))) return [];
    return {
      amount: currency === undefined ? null : moneyOf(amount),
      currency: currency ?? null,
      estimated: true as const,
    };
  });
}

export function addWorth(entries: readonly Money[]): Money[] {
  return worthOf(
    entries.map(({ amount, currency }) => ({
      units: amountOf(1),
      price: amountOf(amount ?? 0),
      currency: currency ?? undefined,
    })),
  );
}

export function moneyOf(amount: Amount): string {
  return amount.round(PLACES).toString(PLACES + 1);
}
