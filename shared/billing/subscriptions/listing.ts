import type { List } from '../../api/lists.ts';
import { bookmarkOf, type Candidate, pageOf } from '../../api/paging.ts';
import type { SubscriptionQuery, SubscriptionView } from '../../api/subscriptions.ts';
import { compare, inChunks } from '../../base/collections.ts';
import { quoted } from '../../base/input/schema.ts';
import { Refusal } from '../../base/refusal.ts';
import { getInOrder, laneParts, readLanes, timedPlace } from '../../base/store/reading.ts';
import type { Table } from '../../base/store/table.ts';
import type { BillingPorts } from '../ports.ts';
import { agreementAddress, type Mailbox } from './mailbox.ts';
import {
  type Pointer,
  readAccount,
  readSubscription,
  readSubscriptionsOf,
  SUBSCRIPTION_LANE,
  subscriptionsBehind,
} from './store.ts';
import { type Subscription, subscriptionsOf } from './subscription.ts';
import { viewOf } from './view.ts';

export interface Scope {
  readonly customer?: string;
  readonly subscription?: string;
  readonly agreement?: string;
}

/** A subscription, and its place in every list of them: oldest first. */
export interface Placed {
  readonly subscription: Subscription;
  readonly place: string;
}

export async function getSubscription({ table }: BillingPorts, id: string): Promise<Subscription> {
  const subscription = await readSubscription(table, id);
  if (!subscription) throw new Refusal('subscription_not_found', `There is no subscription ${quoted(id)}.`);
  return subscription;
}

/** For an action on a customer, where a mistyped id must not pass for one without usage. */
export async function getSubscriptionsOf({ table }: BillingPorts, customer: string): Promise<Subscription[]> {
  const subscriptions = await readSubscriptionsOf(table, customer);
  if (subscriptions.length > 0) return subscriptions;
  throw new Refusal(
    'customer_not_found',
    `There is no customer ${quoted(customer)}. Give a claimed id or an AWS account id.`,
  );
}

export function listSubscriptions(
  ports: BillingPorts,
  query: SubscriptionQuery,
): Promise<List<SubscriptionView>> {
  const [after] = bookmarkOf(query.cursor, 'subscriptions', 1);
  async function* candidates(): AsyncGenerator<Candidate<SubscriptionView>> {
    for await (const { subscription, place } of subscriptionsIn(ports.table, query, after)) {
      const view = viewOf(ports.config, subscription, ports.clock.now());
      // A subscription that has passed to another customer is no longer theirs to use.
      const isTheirs = [undefined, view.customer, view.accountId].includes(query.customer);
      yield {
        items: isTheirs && (query.status ?? view.status) === view.status ? [view] : [],
        bookmark: [place],
      };
    }
  }
  return pageOf('subscriptions', candidates(), query);
}

export async function* subscriptionsIn(table: Table, scope: Scope, after = ''): AsyncGenerator<Placed> {
  const found = await namedBy(table, scope);
  if (!found) return yield* everySubscription(table, after);
  yield* found
    .filter((subscription) => subscription !== undefined)
    .filter(({ id }) => (scope.subscription ?? id) === id)
    .filter(
      ({ facts }) => !scope.agreement || facts.some(({ agreementId }) => agreementId === scope.agreement),
    )
    .map((subscription) => ({ subscription, place: placeOf(subscription) }))
    .filter(({ place }) => place > after)
    .sort((a, b) => compare(a.place, b.place));
}

function placeOf({ createdAt, id }: Subscription): string {
  return timedPlace(createdAt, id);
}

/** Undefined for a scope that names nothing. */
async function namedBy(
  table: Table,
  { customer, subscription, agreement }: Scope,
): Promise<(Subscription | undefined)[] | undefined> {
  if (customer !== undefined) return readSubscriptionsOf(table, customer);
  if (subscription !== undefined) return [await readSubscription(table, subscription)];
  if (agreement === undefined) return undefined;
  const { accountId } = (await table.get<Mailbox<unknown>>(agreementAddress(agreement)))?.data ?? {};
  return accountId === undefined ? [] : subscriptionsOf(await readAccount(table, accountId));
}

async function* everySubscription(table: Table, after: string): AsyncGenerator<Placed> {
  const lanes = readLanes(table, laneParts(SUBSCRIPTION_LANE), { after: after || undefined, pageSize: 100 });
  for await (const keys of inChunks(lanes, 100)) {
    const pointers = await getInOrder<Pointer>(table, keys);
    const byId = await subscriptionsBehind(table, pointers);
    for (const { data, position } of pointers) {
      const subscription = byId.get(data.subscriptionId);
      if (subscription && position) yield { subscription, place: position.place };
    }
  }
}
