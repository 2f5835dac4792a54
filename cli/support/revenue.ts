import type { RevenueView } from '../../shared/api/money.ts';
import { amountOf, total } from '../../shared/base/amount.ts';
import { compare, groupBy } from '../../shared/base/collections.ts';
import { type Decimal, sum, toDecimal, toMicros } from '../../shared/base/quantity.ts';
import { moneyOf } from '../../shared/billing/metering/ledger/worth.ts';
import type { RevenueFilter, StallkeeperClient } from '../../shared/sdk/client/index.ts';
import { isMissingRoute } from './connection.ts';
import { gather, LARGEST_PAGE } from './gathering.ts';
import type { Terminal } from './terminal.ts';

export const AMOUNTS = ['usage', 'contracts', 'pending', 'credit', 'refunded'] as const;

/** Estimates in one currency. Where that is null the price is unknown, and so is each amount that could apply. */
export interface RevenueTotal extends Readonly<Record<(typeof AMOUNTS)[number], string | null>> {
  readonly currency: string | null;
  readonly estimated: true;
}

export interface RevenueGroup extends RevenueTotal {
  readonly rows: readonly [RevenueView, ...RevenueView[]];
}

/** For a command that is of use without money too. A deployment that is older than this CLI has no such route. */
export function readRevenueIfAny(
  { usage }: StallkeeperClient,
  terminal: Terminal,
  filter: RevenueFilter,
): Promise<RevenueView[]> {
  return gather(terminal, usage.revenue({ ...filter, limit: LARGEST_PAGE })).catch((error: unknown) => {
    if (isMissingRoute(error)) return [];
    throw error;
  });
}

/** Adds up the rows that share a key and a currency, in the order of the keys. */
export function addRevenue(
  items: readonly RevenueView[],
  keyOf: (row: RevenueView) => readonly (string | null)[],
): RevenueGroup[] {
  return [...groupBy(items, (row) => JSON.stringify([...keyOf(row), row.currency]))]
    .sort(([a], [b]) => compare(a, b))
    .map(([, rows]) => {
      const ofKind = (wanted: RevenueView['kind']): RevenueView[] =>
        rows.filter(({ kind }) => kind === wanted);
      const usage = ofKind('usage');
      return {
        rows,
        currency: rows[0].currency,
        usage: added(usage.map(({ amount }) => amount)),
        contracts: added(ofKind('contract').map(({ amount }) => amount)),
        pending: added(usage.map(({ pending }) => pending)),
        credit: added(usage.map(({ credit }) => credit)),
        refunded: added(usage.map(({ refunded }) => refunded)),
        estimated: true,
      };
    });
}

/** One for each currency, and a last one for what has no known price. */
export function revenueTotals(items: readonly RevenueView[]): RevenueTotal[] {
  return addRevenue(items, () => []).map(({ rows: _, ...amounts }) => amounts);
}

/** Only for rows of one dimension. */
export function billedUnits(rows: readonly RevenueView[]): Decimal {
  return toDecimal(sum(rows.map(({ quantity }) => toMicros(quantity ?? '0'))));
}

function added(amounts: readonly (string | null)[]): string | null {
  const known = amounts.filter((amount) => amount !== null);
  return known.length < amounts.length ? null : moneyOf(total(known.map(amountOf)));
}
