import type { HealthView } from '../../api/health.ts';
import type { HoldView } from '../../api/holds.ts';
import type { List } from '../../api/lists.ts';
import type { RevenueView } from '../../api/money.ts';
import type { EventView, RecordView, SummaryView } from '../../api/records.ts';
import type { SubscriptionView } from '../../api/subscriptions.ts';
import { type Api, LARGEST_PAGE, type PagedQuery, paged, type Query, single, whole } from './api.ts';
import { type Period, rangeOf } from './periods.ts';

export interface BillScope {
  readonly customer: string;
  readonly period: Period;
  /** These two narrow the records, and leave the totals whole. */
  readonly dimension?: string;
  readonly status?: string;
}

export interface BillQueries {
  readonly usage: Query<SummaryView[]>;
  readonly revenue: Query<RevenueView[]>;
  readonly subscriptions: Query<List<SubscriptionView>>;
  readonly holds: Query<HoldView[]>;
  readonly records: PagedQuery<RecordView>;
}

export interface RecordQueries {
  readonly record: Query<RecordView>;
  readonly events: PagedQuery<EventView>;
  readonly health: Query<HealthView>;
}

const ROWS_ON_A_PAGE = 50;

export function billQueries(api: Api, { customer, period, dimension, status }: BillScope): BillQueries {
  const scope = { customer, ...rangeOf(period) };
  return {
    usage: whole(api, 'summarizeUsage', scope),
    revenue: whole(api, 'listRevenue', scope),
    subscriptions: single(api, 'listSubscriptions', { query: { customer, limit: 1 } }),
    holds: whole(api, 'listHolds', { customer }),
    records: paged(api, 'listRecords', {
      query: { ...scope, dimension, status, order: 'newest', limit: ROWS_ON_A_PAGE },
    }),
  };
}

/** Every customer's, a page at a time. */
export function revenueQuery(api: Api, period: Period): PagedQuery<RevenueView> {
  return paged(api, 'listRevenue', { query: { ...rangeOf(period), limit: LARGEST_PAGE } });
}

export function recordQueries(api: Api, id: string): RecordQueries {
  return {
    record: single(api, 'getRecord', { id }),
    events: paged(api, 'listRecordEvents', { id, query: { limit: ROWS_ON_A_PAGE } }),
    health: single(api, 'getHealth'),
  };
}
