import type { Command } from 'commander';
import pMap from 'p-map';
import type { SubscriptionView } from '../../shared/api/subscriptions.ts';
import { buyerOf } from '../../shared/api/views.ts';
import { collect, distinct } from '../../shared/base/collections.ts';
import { nearest, quoted } from '../../shared/base/input/schema.ts';
import type { KeyEvent, StallkeeperClient, UsageEvent, UsageResult } from '../../shared/sdk/client/index.ts';
import { connect, unlessForbidden } from './connection.ts';
import { Failure } from './failure.ts';
import { LARGEST_PAGE, READS_AT_ONCE } from './gathering.ts';

/** A hint is not worth more than 20 calls. */
const MAX_COMPARED = 20 * LARGEST_PAGE;
/** In one import. */
const MAX_HINTS = 10;
/** Beyond this many, the list of all takes fewer calls. */
const MAX_SINGLE_READS = 20;

/** For a command that takes a customer, where a mistyped id must not pass for one without usage. */
export async function connectFor(command: Command, customer: string | undefined): Promise<StallkeeperClient> {
  const client = await connect(command);
  if (customer !== undefined) await requireCustomer(client, customer);
  return client;
}

export async function requireCustomer(client: StallkeeperClient, customer: string): Promise<void> {
  const hint = await hintIfUnknown(client, customer);
  if (hint) throw new Failure('unknown_customer', `There is no customer ${quoted(customer)}. ${hint}`);
}

/** The subscription with this id, or else those of this customer. There is at least one. */
export async function subscriptionsNamed(
  client: StallkeeperClient,
  name: string,
): Promise<SubscriptionView[]> {
  if (/^sub_[\da-f]{24}$/.test(name)) return [await client.subscriptions.get(name)];
  const found = await collect(client.subscriptions.list({ customer: name }));
  if (found.length > 0) return found;
  await requireCustomer(client, name);
  throw new Failure(
    'unknown_customer',
    `The subscription of ${quoted(name)} has passed to another customer. Give its id.`,
  );
}

/** Names the nearest customer. Nothing if this one exists, or if the caller may not look. */
export function hintIfUnknown(client: StallkeeperClient, customer: string): Promise<string | undefined> {
  return unlessForbidden(readHint(client, customer));
}

/** Sends usage, and has each rejection for an unknown customer name the nearest. */
export function sendingWithHints(
  client: StallkeeperClient,
): (events: readonly (UsageEvent | KeyEvent)[]) => Promise<UsageResult[]> {
  const hints = new Map<string, Promise<string | undefined>>();
  const hintFor = (customer: string): Promise<string | undefined> | undefined => {
    if (!hints.has(customer) && hints.size < MAX_HINTS)
      hints.set(
        customer,
        hintIfUnknown(client, customer).catch(() => undefined),
      );
    return hints.get(customer);
  };
  return async (events) => {
    const results = await client.usage.send(events);
    for (const [index, result] of results.entries()) {
      const hint = result.code === 'unknown_customer' && (await hintFor(events[index]?.customer ?? ''));
      if (hint) result.message = `${result.message} ${hint}`;
    }
    return results;
  };
}

async function readHint(
  { subscriptions, usage }: StallkeeperClient,
  customer: string,
): Promise<string | undefined> {
  const hasAny = async (items: AsyncIterable<unknown>): Promise<boolean> =>
    (await collect(items, 1)).length > 0;
  // One whose subscription has passed to another customer still has their usage.
  if ((await hasAny(subscriptions.list({ customer }))) || (await hasAny(usage.summary({ customer }))))
    return undefined;
  const all = await collect(subscriptions.list({ limit: LARGEST_PAGE }), MAX_COMPARED);
  if (all.length === 0) return 'This deployment has no customers yet.';
  const isAccountId = /^\d+$/.test(customer);
  const names = all.flatMap((each) => (isAccountId ? [buyerOf(each), each.accountId] : buyerOf(each)));
  return `The nearest is ${quoted(nearest(customer, names))}. "stallkeeper subscriptions" lists them all.`;
}

/** Adds to each item the buyer who has its subscription today. It is null if the caller may not look. */
export async function withCustomers<Item extends { readonly subscription: string }>(
  { subscriptions }: StallkeeperClient,
  items: readonly Item[],
): Promise<(Item & { readonly customer: string | null })[]> {
  const ids = distinct(items.map(({ subscription }) => subscription));
  const reading: Promise<SubscriptionView[]> =
    ids.length > MAX_SINGLE_READS
      ? collect(subscriptions.list({ limit: LARGEST_PAGE }))
      : pMap(ids, (id) => subscriptions.get(id), { concurrency: READS_AT_ONCE });
  const buyers = new Map((await unlessForbidden(reading))?.map((each) => [each.id, buyerOf(each)]));
  return items.map((item) => ({ ...item, customer: buyers.get(item.subscription) ?? null }));
}
