import type { AccessView } from '../../api/access.ts';
import type { HistoryEntryView } from '../../api/history.ts';
import type { HoldView } from '../../api/holds.ts';
import type { RevenueView } from '../../api/money.ts';
import type { SummaryView } from '../../api/records.ts';
import type { InvoiceList, RefundView } from '../../api/refunds.ts';
import type { SubscriptionView } from '../../api/subscriptions.ts';
import { type Api, LARGEST_PAGE, type PagedQuery, paged, type Query, single, whole } from './api.ts';
import { subscriptionsInOrder } from './order.ts';
import { type Period, rangeOf } from './periods.ts';

export interface CustomerQueries {
  readonly subscriptions: Query<SubscriptionView[]>;
  readonly holds: Query<HoldView[]>;
  readonly access: Query<AccessView>;
  readonly history: PagedQuery<HistoryEntryView>;
  readonly revenue: Query<RevenueView[]>;
  readonly usage: Query<SummaryView[]>;
}

export interface InvoiceQueries {
  readonly invoices: Query<InvoiceList>;
  readonly refunds: Query<RefundView[]>;
}

const CUSTOMERS_ON_A_PAGE = 50;
const HISTORY_ON_A_PAGE = 20;

export function customerListQuery(api: Api, status?: string): PagedQuery<SubscriptionView> {
  return paged(api, 'listSubscriptions', { query: { status, limit: CUSTOMERS_ON_A_PAGE } });
}

export function customerQueries(api: Api, customer: string, month: Period): CustomerQueries {
  const scope = { customer, ...rangeOf(month) };
  const { queryKey, queryFn } = whole(api, 'listSubscriptions', { customer });
  return {
    subscriptions: { queryKey, queryFn: async () => subscriptionsInOrder(await queryFn()) },
    holds: whole(api, 'listHolds', { customer }),
    access: single(api, 'checkAccess', { query: { customer } }),
    history: paged(api, 'listHistory', { query: { customer, limit: HISTORY_ON_A_PAGE } }),
    revenue: whole(api, 'listRevenue', scope),
    usage: whole(api, 'summarizeUsage', { ...scope, by: 'day', tags: 'true' }),
  };
}

/** For one subscription at a time, since each is a call to AWS. */
export function invoiceQueries(api: Api, subscription: string): InvoiceQueries {
  return {
    invoices: single(api, 'listInvoices', { query: { subscription, limit: LARGEST_PAGE } }),
    refunds: whole(api, 'listRefunds', { subscription }),
  };
}
