import type { HealthView } from '../../api/health.ts';
import type { List } from '../../api/lists.ts';
import type { OverviewView, RevenueDay } from '../../api/overview.ts';
import type { PublicationView } from '../../api/publications.ts';
import type { RefundView } from '../../api/refunds.ts';
import { amountOf, isPositive } from '../../base/amount.ts';
import { distinct } from '../../base/collections.ts';
import { type Api, isMissingRoute, type Query, single } from './api.ts';
import { added } from './figures.ts';
import { dayOf, daysOf, monthOf, type Period, shifted } from './periods.ts';

export interface OverviewQueries {
  readonly overview: Query<OverviewView>;
  readonly health: Query<HealthView>;
  readonly unconfirmedRefunds: Query<List<RefundView>>;
  readonly failedPublications: Query<List<PublicationView>>;
}

/** A day of this month, beside the day of last month that has its number. Null where there is no such day yet. */
export interface ComparedDay {
  readonly number: number;
  readonly current: DayRevenue | null;
  readonly previous: DayRevenue | null;
}

export interface DayRevenue {
  readonly day: Period;
  readonly amount: string;
  /** From the start of its month. */
  readonly runningTotal: string;
}

export interface Comparison {
  readonly days: readonly ComparedDay[];
  readonly thisMonth: string;
  readonly usage: string;
  readonly contracts: string;
  readonly lastMonth: string;
  readonly pending: string;
  /** In percent, over the days that are complete in both months. Null if last month had nothing by then. */
  readonly change: { readonly percent: number; readonly days: number } | null;
}

const FAILURES_SHOWN = 25;

export function overviewQueries(api: Api): OverviewQueries {
  const failures = single(api, 'listPublications', { query: { outstanding: 'true', limit: FAILURES_SHOWN } });
  return {
    overview: single(api, 'getOverview'),
    health: single(api, 'getHealth'),
    unconfirmedRefunds: single(api, 'listRefunds', { query: { status: 'unconfirmed' } }),
    failedPublications: {
      ...failures,
      queryFn: () =>
        failures
          .queryFn()
          .catch((error: unknown) => (isMissingRoute(error) ? { items: [] } : Promise.reject(error))),
    },
  };
}

/** Dollars first, since AWS Marketplace's public prices are in dollars. */
export function currenciesOf({ days }: OverviewView): string[] {
  const all = distinct(days.map(({ currency }) => currency)).sort();
  return all.includes('USD') ? distinct(['USD', ...all]) : all;
}

export function compareMonths({ month, days, now }: OverviewView, currency: string): Comparison {
  const own = days.filter((day) => day.currency === currency);
  const ofThisMonth = own.filter(({ day }) => monthOf(day) === month);

  const current = revenueByDay(own, month).filter(({ day }) => day <= dayOf(now));
  const previous = revenueByDay(own, shifted(month, -1));
  const complete = Math.min(current.length - 1, previous.length);
  const [after, before] = [current, previous].map((some) => amountOf(some[complete - 1]?.runningTotal ?? 0));
  return {
    days: Array.from({ length: Math.max(daysOf(month).length, previous.length) }, (_, index) => ({
      number: index + 1,
      current: current[index] ?? null,
      previous: previous[index] ?? null,
    })),
    thisMonth: current.at(-1)?.runningTotal ?? '0',
    usage: added(ofThisMonth.map(({ usage }) => usage)),
    contracts: added(ofThisMonth.map(({ contracts }) => contracts)),
    lastMonth: previous.at(-1)?.runningTotal ?? '0',
    pending: added(own.map(({ pending }) => pending)),
    change:
      after && before && isPositive(before)
        ? { percent: after.sub(before).div(before).mul(100).valueOf(), days: complete }
        : null,
  };
}

function revenueByDay(rows: readonly RevenueDay[], month: Period): DayRevenue[] {
  let runningTotal = '0';
  return daysOf(month).map((day) => {
    const amount = added(rows.filter((row) => row.day === day).flatMap((row) => [row.usage, row.contracts]));
    runningTotal = added([runningTotal, amount]);
    return { day, amount, runningTotal };
  });
}
