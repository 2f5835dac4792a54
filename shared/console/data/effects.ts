/** What each action reads to show its effect, before it is done. */

import type { HoldView } from '../../api/holds.ts';
import type { Money } from '../../api/money.ts';
import type { SummaryView } from '../../api/records.ts';
import type { InvoiceList, RefundView } from '../../api/refunds.ts';
import type { SubscriptionView } from '../../api/subscriptions.ts';
import type { VoidView } from '../../api/voids.ts';
import { groupBy, sortedBy } from '../../base/collections.ts';
import { HOUR, isoTime } from '../../base/time.ts';
import { type Api, ask, type Query, whole } from './api.ts';
import { invoiceQueries } from './customer.ts';
import { added, addedWorth, estimate, revenueOf } from './figures.ts';
import { counted } from './format.ts';
import { dayOf, monthOf, rangeOf, shifted } from './periods.ts';

export type VoidSelection =
  | { readonly events: readonly { readonly id: string; readonly source?: string }[] }
  | Readonly<Record<'customer' | 'dimension' | 'from' | 'to', string>>;

export interface PauseEffect {
  /** The units are absent for a pause of all customers. */
  readonly waiting: { readonly units?: string[]; readonly worth: Money[] };
  readonly yesterday: { readonly units?: string[]; readonly worth: Money[] };
}

export interface RefundBasis {
  readonly invoices: InvoiceList;
  readonly earlier: readonly RefundView[];
  readonly creditUnits: readonly string[];
  readonly monthsWithCredit: readonly string[];
  /** Of one refund. */
  readonly maxAmount: string;
}

type Figure = 'covered' | 'billed' | 'pending' | 'credit';

/** Such as "1,500 units of requests", for each dimension that has any. */
export function unitsOf(lines: readonly SummaryView[], figure: Figure): string[] {
  const byDimension = [...groupBy(lines, ({ dimension }) => dimension)];
  return sortedBy(byDimension, ([dimension]) => [dimension]).flatMap(([dimension, own]) => {
    const units = added(own.map((line) => line[figure]));
    return units === '0' ? [] : `${counted(units, 'unit')} of ${dimension}`;
  });
}

export function worthOf(lines: readonly SummaryView[], figure: keyof SummaryView['worth']): Money[] {
  return addedWorth(lines.flatMap(({ worth }) => worth[figure]));
}

/** Without a customer it is a pause of all, and pauses are listed first. */
export function holdQuery(api: Api, id: string, customer: string | undefined): Query<HoldView> {
  async function queryFn(): Promise<HoldView> {
    const holds = customer
      ? await whole(api, 'listHolds', { customer }).queryFn()
      : (await ask(api, 'listHolds')).items;
    const hold = holds.find((each) => each.id === id);
    if (hold) return hold;
    throw new Error('This hold has ended meanwhile. Nothing is left to do.');
  }
  return { queryKey: ['hold', id], queryFn };
}

export function hourRange(hour: string): { from: string; to: string } {
  return { from: hour, to: isoTime(Date.parse(hour) + HOUR) };
}

export function voidQuery(api: Api, selection: VoidSelection): Query<VoidView> {
  const body = { ...selection, dryRun: true, note: 'A dry run.' };
  return { queryKey: ['void', selection], queryFn: () => ask(api, 'voidUsage', { body }) };
}

export function pauseQuery(api: Api, customer: string | undefined, now: string): Query<PauseEffect> {
  const yesterday = shifted(dayOf(now), -1);
  async function ofAll(): Promise<PauseEffect> {
    const { days, unknownPrices } = await ask(api, 'getOverview');
    const unknown = unknownPrices > 0 ? [estimate(null, null)] : [];
    const billed = days
      .filter(({ day }) => day === yesterday)
      .map((day) => estimate(day.usage, day.currency));
    return {
      waiting: { worth: addedWorth([...days.map((day) => estimate(day.pending, day.currency)), ...unknown]) },
      yesterday: { worth: addedWorth([...billed, ...unknown]) },
    };
  }
  async function ofOne(): Promise<PauseEffect> {
    const [all, day] = await Promise.all([
      whole(api, 'summarizeUsage', { customer }).queryFn(),
      whole(api, 'summarizeUsage', { customer, ...rangeOf(yesterday) }).queryFn(),
    ]);
    return {
      waiting: { units: unitsOf(all, 'pending'), worth: worthOf(all, 'pending') },
      yesterday: { units: unitsOf(day, 'billed'), worth: worthOf(day, 'billed') },
    };
  }
  return { queryKey: ['pause', customer], queryFn: customer === undefined ? ofAll : ofOne };
}

export function reassignQuery(
  api: Api,
  { id, accountId }: SubscriptionView,
): Query<{ usage: SummaryView[]; contracts: Money[] }> {
  async function queryFn(): Promise<{ usage: SummaryView[]; contracts: Money[] }> {
    const [usage, revenue] = await Promise.all([
      whole(api, 'summarizeUsage', { subscription: id }).queryFn(),
      whole(api, 'listRevenue', { customer: accountId }).queryFn(),
    ]);
    return {
      usage,
      contracts: revenueOf(
        revenue.filter(({ subscription }) => subscription === id),
        'contract',
      ),
    };
  }
  return { queryKey: ['reassign', id], queryFn };
}

export function refundQuery(api: Api, subscription: string): Query<RefundBasis> {
  async function queryFn(): Promise<RefundBasis> {
    const queries = invoiceQueries(api, subscription);
    const [invoices, earlier, usage, { refunds }] = await Promise.all([
      queries.invoices.queryFn(),
      queries.refunds.queryFn(),
      whole(api, 'summarizeUsage', { subscription, by: 'day' }).queryFn(),
      ask(api, 'getHealth'),
    ]);
    if (!refunds) throw new Error('Refunds are off. Set refunds.maxAmount in the configuration, and deploy.');
    const credited = usage.filter(({ credit }) => credit !== '0');
    return {
      invoices,
      earlier,
      creditUnits: unitsOf(credited, 'credit'),
      monthsWithCredit: credited.map(({ start = '' }) => monthOf(start)),
      maxAmount: refunds.maxAmount,
    };
  }
  return { queryKey: ['refund', subscription], queryFn };
}
