import { compare, distinct, groupBy, sameData } from '../../base/collections.ts';
import { digest } from '../../base/digest.ts';
import { change } from '../../base/store/change.ts';
import { lanePart, timedPlace } from '../../base/store/reading.ts';
import type { Item, Key, Table } from '../../base/store/table.ts';
import { MINUTE } from '../../base/time.ts';
import type { BillingPorts } from '../ports.ts';
import type { Account } from './account.ts';
import { emptyAccount } from './facts.ts';
import { withNotices } from './notices.ts';
import { type Subscription, subscriptionsOf } from './subscription.ts';

/** Accounts, by when they next need attention. */
export const ACCOUNT_LANE = 'accounts';
/** All subscriptions, oldest first. */
export const SUBSCRIPTION_LANE = 'subscriptions';
export const ACCOUNT_ID: RegExp = /^\d{12}$/;
export const SUBSCRIPTION_ID: RegExp = /^sub_[0-9a-f]{24}$/;
/** How long the writer has to deliver its own notices before the schedule does. */
const OUTBOX_HEAD_START = MINUTE;

/** Leads to an account. It is written before the account is, so a reader checks that it holds. */
export interface Pointer {
  readonly accountId: string;
  readonly subscriptionId: string;
}

export function accountKey(accountId: string): Key {
  return { pk: `account#${accountId}`, sk: 'account' };
}

function subscriptionKey(id: string): Key {
  return { pk: `subscription#${id}`, sk: 'pointer' };
}

/** Leads from a claimed id to accounts, in one item so that many customers can be read in one call. */
interface Customer {
  readonly accountIds: readonly string[];
}

function customerKey(customer: string): Key {
  return { pk: `customer#${digest([customer])}`, sk: 'customer' };
}

export async function readAccount(table: Table, accountId: string): Promise<Account> {
  return (await table.get<Account>(accountKey(accountId)))?.data ?? emptyAccount(accountId);
}

export async function readSubscription(table: Table, id: string): Promise<Subscription | undefined> {
  return (await readWithSiblings(table, id))?.subscription;
}

export async function readSubscriptionsById(
  table: Table,
  ids: readonly string[],
): Promise<Map<string, Subscription>> {
  return subscriptionsBehind(table, await table.getMany<Pointer>(distinct(ids).map(subscriptionKey)));
}

/** By id, all that the accounts of these pointers hold. */
export async function subscriptionsBehind(
  table: Table,
  pointers: readonly Item<Pointer>[],
): Promise<Map<string, Subscription>> {
  const accounts = await table.getMany<Account>(pointers.map(({ data }) => accountKey(data.accountId)));
  return new Map(accounts.flatMap(({ data }) => subscriptionsOf(data)).map((found) => [found.id, found]));
}

export async function readWithSiblings(
  table: Table,
  id: string,
): Promise<{ subscription: Subscription; siblings: Subscription[] } | undefined> {
  const pointer = SUBSCRIPTION_ID.test(id) ? await table.get<Pointer>(subscriptionKey(id)) : undefined;
  const all = pointer ? subscriptionsOf(await readAccount(table, pointer.data.accountId)) : [];
  const subscription = all.find((found) => found.id === id);
  const isSibling = (other: Subscription): boolean =>
    other.id !== id && other.productCode === subscription?.productCode;
  return subscription && { subscription, siblings: all.filter(isSibling) };
}

/** All that an account holds of one product. They share a ledger, since usage can move from one to another. */
export async function readHoldingsOf(
  table: Table,
  { accountId, productCode }: Pick<Subscription, 'accountId' | 'productCode'>,
): Promise<Subscription[]> {
  return subscriptionsOf(await readAccount(table, accountId)).filter(
    (held) => held.productCode === productCode,
  );
}

/** `customer` is a claimed id, now or in an earlier life, or an AWS account id. */
export async function readSubscriptionsOf(table: Table, customer: string): Promise<Subscription[]> {
  return (await readSubscriptionsByCustomer(table, [customer])).get(customer) ?? [];
}

export async function readSubscriptionsByCustomer(
  table: Table,
  customers: readonly string[],
): Promise<Map<string, Subscription[]>> {
  const readAccounts = (ids: readonly string[]): Promise<Item<Account>[]> =>
    table.getMany(ids.map(accountKey));
  const own = customers.filter((id) => ACCOUNT_ID.test(id));
  const readClaimed = async (): Promise<Item<Account>[]> => {
    const claimed = await table.getMany<Customer>(customers.map(customerKey));
    return readAccounts(claimed.flatMap(({ data }) => data.accountIds).filter((id) => !own.includes(id)));
  };
  const accounts = (await Promise.all([readAccounts(own), readClaimed()])).flat();
  const named = accounts
    .sort((a, b) => compare(a.pk, b.pk))
    .flatMap(({ data }) => subscriptionsOf(data))
    .flatMap((held) =>
      distinct([
        held.customer,
        held.accountId,
        ...(held.earlierClaims ?? []).map(({ customer }) => customer),
      ]).map((name) => ({ name, held })),
    );
  const byName = groupBy(named, ({ name }) => name);
  return new Map(
    customers.map((customer) => [customer, (byName.get(customer) ?? []).map(({ held }) => held)]),
  );
}

/**
 * The one way in which an account changes. `decide` must be idempotent, and may throw to refuse.
 * `reschedule` writes even an unchanged account, to move it on in its lane.
 */
export async function changeAccount(
  ports: BillingPorts,
  accountId: string,
  decide: (account: Account) => Account,
  { reschedule } = { reschedule: false },
): Promise<Account> {
  const stored = await change<Account>(
    ports,
    accountKey(accountId),
    async (current = emptyAccount(accountId)) => {
      const now = ports.clock.now();
      const next = withNotices(ports.config, withCheckDue(current, decide(current), now), now);
      if (!reschedule && sameData(next, current)) return undefined;
      await writePointers(ports, current, next);
      const dueAt = attentionDueAt(next, now);
      const position =
        dueAt === undefined
          ? undefined
          : { lane: lanePart(ACCOUNT_LANE, accountId), place: timedPlace(dueAt, accountId) };
      return { data: next, position };
    },
  );
  return stored?.data ?? emptyAccount(accountId);
}

/** AWS's APIs can lag behind its events, so any news is followed by a look at them. */
function withCheckDue(before: Account, after: Account, now: number): Account {
  const factCount = ({ holdings, agreementFacts }: Account): number =>
    holdings.flatMap(({ facts }) => facts).length +
    agreementFacts.filter(({ kind }) => kind === 'agreed').length;
  if (factCount(after) === factCount(before)) return after;
  return { ...after, checkAt: Math.min(after.checkAt ?? Infinity, now + 5 * MINUTE) };
}

function attentionDueAt(account: Account, now: number): number | undefined {
  const boundaries = subscriptionsOf(account).flatMap(({ lives, terms }) => [
    ...lives.map((life) => life.closesAt),
    ...terms.map((term) => term.from),
  ]);
  const times = distinct([
    account.checkAt,
    account.outbox[0] && account.outbox[0].at + OUTBOX_HEAD_START,
    ...boundaries.filter((time) => time !== undefined && time > now),
  ]);
  return times.length > 0 ? Math.min(...times) : undefined;
}

async function writePointers(ports: BillingPorts, before: Account, after: Account): Promise<void> {
  const accountId = after.id;
  for (const { id, createdAt } of after.holdings) {
    if (before.holdings.some((known) => known.id === id)) continue;
    const position = { lane: lanePart(SUBSCRIPTION_LANE, id), place: timedPlace(createdAt, id) };
    await ports.table.put({
      ...subscriptionKey(id),
      data: { accountId, subscriptionId: id } satisfies Pointer,
      position,
    });
  }
  for (const { claim } of after.holdings) {
    if (!claim || before.holdings.some((known) => known.claim?.customer === claim.customer)) continue;
    await change<Customer>(ports, customerKey(claim.customer), ({ accountIds } = { accountIds: [] }) =>
      accountIds.includes(accountId) ? undefined : { data: { accountIds: [...accountIds, accountId] } },
    );
  }
}
