import type { AccessView } from '../../api/access.ts';
import type { EntitySummaryView, OfferView } from '../../api/catalog.ts';
import type { HealthView } from '../../api/health.ts';
import type { HistoryEntryView } from '../../api/history.ts';
import type { HoldView } from '../../api/holds.ts';
import type { List } from '../../api/lists.ts';
import type { RevenueView } from '../../api/money.ts';
import type { OverviewView } from '../../api/overview.ts';
import type { PlanView, PublicationView } from '../../api/publications.ts';
import type { EventView, RecordView, SummaryView } from '../../api/records.ts';
import type { InvoiceList, RefundView } from '../../api/refunds.ts';
import type { SubscriptionView } from '../../api/subscriptions.ts';
import type { EventFateView, VoidView } from '../../api/voids.ts';
import { ApiError } from '../../sdk/client/errors.ts';
import type { ConsoleRoute } from './routes.ts';

export interface Call {
  readonly id?: string;
  readonly query?: Readonly<Record<string, string | number | undefined>>;
  readonly body?: unknown;
}

/** The browser's way to the deployment. In Node, the client's `Transport` is one. */
export interface Api {
  call(route: ConsoleRoute, call?: Call): Promise<unknown>;
}

interface Items {
  listSubscriptions: SubscriptionView;
  listHistory: HistoryEntryView;
  summarizeUsage: SummaryView;
  listRevenue: RevenueView;
  listRecords: RecordView;
  listRecordEvents: EventView;
  listHolds: HoldView;
  listRefunds: RefundView;
  listPublications: PublicationView;
  listEntities: EntitySummaryView;
  listOffers: OfferView;
}

type Answers = { [Route in keyof Items]: List<Items[Route]> } & {
  getOverview: OverviewView;
  getSubscription: SubscriptionView;
  checkAccess: AccessView;
  getRecord: RecordView;
  getEvent: EventFateView;
  listInvoices: InvoiceList;
  getHealth: HealthView;
  pauseBilling: HoldView;
  releaseHold: HoldView;
  voidUsage: VoidView;
  resolveRecord: RecordView;
  reassignSubscription: SubscriptionView;
  requestRefund: RefundView;
  resolveRefund: RefundView;
  plan: PlanView;
};

/** Something that a page loads, in the form that TanStack Query takes. */
export interface Query<Data> {
  readonly queryKey: readonly unknown[];
  queryFn(): Promise<Data>;
}

/** A list that loads one page, and another each time the reader asks. */
export interface PagedQuery<Item> {
  readonly queryKey: readonly unknown[];
  queryFn(context?: { readonly pageParam?: string }): Promise<List<Item>>;
}

export const LARGEST_PAGE = 1000;
const MAX_PAGES = 10;

export function ask<Route extends ConsoleRoute>(
  api: Api,
  route: Route,
  call?: Call,
): Promise<Answers[Route]> {
  return api.call(route, call) as Promise<Answers[Route]>;
}

export function single<Route extends ConsoleRoute>(
  api: Api,
  route: Route,
  call: Call = {},
): Query<Answers[Route]> {
  return { queryKey: [route, call], queryFn: () => ask(api, route, call) };
}

export function paged<Route extends keyof Items>(
  api: Api,
  route: Route,
  call: Call = {},
): PagedQuery<Items[Route]> {
  return {
    queryKey: [route, call, 'paged'],
    queryFn: ({ pageParam: cursor } = {}) =>
      api.call(route, { ...call, query: { ...call.query, cursor } }) as Promise<List<Items[Route]>>,
  };
}

/** For a list that is added up. One that is too long is an error, since a part would give a wrong sum. */
export function whole<Route extends keyof Items>(
  api: Api,
  route: Route,
  query: Call['query'],
): Query<Items[Route][]> {
  const pages = paged(api, route, { query: { ...query, limit: LARGEST_PAGE } });
  async function queryFn(): Promise<Items[Route][]> {
    const items: Items[Route][] = [];
    let pageParam: string | undefined;
    for (let count = 0; count < MAX_PAGES; count++) {
      const page = await pages.queryFn({ pageParam });
      items.push(...page.items);
      pageParam = page.cursor;
      if (!pageParam) return items;
    }
    throw new Error('There is more here than the console reads at once. The CLI has no such limit.');
  }
  return { queryKey: [route, query, 'whole'], queryFn };
}

/** The route of a feature that is off, or that the deployment is too old for. A sandbox has a code of its own. */
export function isMissingRoute(error: unknown): boolean {
  return error instanceof ApiError && ['route_not_found', 'not_found'].includes(error.code);
}
