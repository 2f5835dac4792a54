import type { CustomerRevenue } from '../../api/overview.ts';
import type { RecordView } from '../../api/records.ts';
import type { SubscriptionView } from '../../api/subscriptions.ts';
import type { EventFateView } from '../../api/voids.ts';
import { ApiError } from '../../sdk/client/errors.ts';
import { type Api, ask, type Query } from './api.ts';
import { subscriptionsInOrder } from './order.ts';

export interface Found {
  readonly subscriptions: readonly SubscriptionView[];
  readonly records: readonly RecordView[];
  readonly events: readonly EventFateView[];
  /** If nothing has the id: those of the largest customers whose id or company holds the text. */
  readonly similar: readonly CustomerRevenue[];
}

/** Looks the text up as each kind of id at once. Nothing is scanned. `source` is for a CloudEvent. */
export function searchQuery(api: Api, text: string, source?: string): Query<Found> {
  const listed = async (query: Record<string, string>): Promise<SubscriptionView[]> =>
    (await ask(api, 'listSubscriptions', { query })).items;
  async function queryFn(): Promise<Found> {
    const [events, records, ...lists] = await Promise.all([
      ask(api, 'getEvent', { query: { id: text, source } }).then(listOf, none),
      text.startsWith('rec_') ? ask(api, 'getRecord', { id: text }).then(listOf, none) : [],
      text.startsWith('sub_') ? ask(api, 'getSubscription', { id: text }).then(listOf, none) : [],
      // The AWS console writes an account id with dashes.
      listed({ customer: /^\d{4}-\d{4}-\d{4}$/.test(text) ? text.replaceAll('-', '') : text }).catch(none),
      listed({ agreement: text }).catch(none),
    ]);
    const subscriptions = subscriptionsInOrder([
      ...new Map(lists.flat().map((one) => [one.id, one])).values(),
    ]);
    const isFound = subscriptions.length + records.length + events.length > 0;
    return { subscriptions, records, events, similar: isFound ? [] : await similarTo(api, text) };
  }
  return { queryKey: ['search', text, source], queryFn };
}

async function similarTo(api: Api, text: string): Promise<CustomerRevenue[]> {
  const { customers } = await ask(api, 'getOverview');
  return customers.top.filter(({ customer, company }) =>
    [customer, company].some((name) => name?.toLowerCase().includes(text.toLowerCase())),
  );
}

function listOf<Item>(item: Item): Item[] {
  return [item];
}

/** The text names no such thing, or cannot be such an id. Any other error must not pass for "not found". */
function none(error: unknown): never[] {
  const isNone =
    error instanceof ApiError && /^(invalid_request|(event|record|subscription)_not_found)$/.test(error.code);
  if (isNone) return [];
  throw error;
}
