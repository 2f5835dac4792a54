/** Exact sums of the API's decimals. */
import type { Money, RevenueView } from '../../api/money.ts';
import type { RecordView } from '../../api/records.ts';
import { amountOf, total } from '../../base/amount.ts';
import { addWorth, moneyOf } from '../../billing/metering/ledger/worth.ts';

import type { Period } from './periods.ts';

const PRICE_PLACES = 8;

export function added(decimals: readonly string[]): string {
  return moneyOf(total(decimals.map(amountOf)));
}

export function estimate(amount: string | null, currency: string | null): Money {
  return { amount, currency, estimated: true };
}

/** One entry for each currency that has any, and one for what has no known price. */
export function addedWorth(entries: readonly Money[]): Money[] {
  return addWorth(entries.filter(({ amount }) => amount !== '0'));
}

export function revenueOf(rows: readonly RevenueView[], kind?: RevenueView['kind']): Money[] {
  const wanted = rows.filter((row) => row.kind === (kind ?? row.kind));
  return addedWorth(wanted.map(({ amount, currency }) => estimate(amount, currency)));
}

export function pendingOf(rows: readonly RevenueView[]): Money[] {
  const usage = rows.filter(({ kind }) => kind === 'usage');
  return addedWorth(usage.map(({ pending, currency }) => estimate(pending, currency)));
}

/** The price that a record was valued at, which today's may differ from. Absent unless it gives the worth exactly. */
export function unitPriceOf({
  quantity,
  worth,
}: RecordView): { price: string; currency: string } | undefined {
  const [{ amount = null, currency = null } = {}, ...others] = worth;
  if (amount === null || currency === null || others.length > 0 || !quantity || quantity === '0')
    return undefined;
  const price = amountOf(amount).div(amountOf(quantity));
  return price.equals(price.round(PRICE_PLACES)) ? { price: moneyOf(price), currency } : undefined;
}

/** A credit comes off the bill, so in a list of records it is negative. */
export function signed({ status, amount, worth }: RecordView): Pick<RecordView, 'amount' | 'worth'> {
  if (status !== 'credited') return { amount, worth };
  const negative = (decimal: string): string => moneyOf(amountOf(decimal).neg());
  return {
    amount: negative(amount),
    worth: worth.map((each) => ({ ...each, amount: each.amount && negative(each.amount) })),
  };
}

/** For a record that also holds usage from outside a period, such as late usage: the event units from within it. */
export function partIn(period: Period, { status, takes }: RecordView): string | undefined {
  const own = takes.filter(({ hour }) => hour.startsWith(period));
  if (own.length === takes.length) return undefined;
  return added(own.map(({ amount, voided }) => (status === 'credited' ? `-${voided}` : amount)));
}
