import pMap from 'p-map';
import type { UsageResult } from '../../../api/usage.ts';
import { distinct, groupBy } from '../../../base/collections.ts';
import type { Item } from '../../../base/store/table.ts';
import { DAY, hourOf } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import type { BillingConfig } from '../../settings.ts';
import { readSubscriptionsByCustomer } from '../../subscriptions/store.ts';
import type { Subscription } from '../../subscriptions/subscription.ts';
import { Calendar } from '../ledger/calendar.ts';
import { type Entry, entryPartition, SHARDS } from '../ledger/entries.ts';
import { type Due, type Marker, markerFor } from '../ledger/markers.ts';
import { attribute, respellings } from './attribution.ts';
import {
  contentOf,
  eventsIn,
  idOf,
  keyOf,
  type Rejection,
  readEvent,
  type UsageEvent,
} from './usage-event.ts';

const RECEIPTS_AT_ONCE = 50;
const CONFLICT: Omit<UsageResult, 'id'> = {
  status: 'conflict',
  code: 'id_conflict',
  message:
    'id was used before, for an event with other content. That one stands. If this is a resend, send it unchanged, timestamp included; only other usage needs a new id.',
};

/** Pins all that was decided when an id was first seen, so that a repeat lands in the same place. */
interface Receipt {
  readonly content: string;
  readonly subscriptionId: string;
  readonly time: number;
  readonly shard: number;
  readonly receivedAt: number;
  readonly peak?: boolean;
}

interface Admission {
  readonly status: 'accepted' | 'duplicate';
  readonly event: UsageEvent;
  readonly key: string;
  readonly receipt: Item<Receipt>;
  readonly due: Due;
}

type Verdict = Admission | Rejection | 'conflict';

interface Request {
  readonly now: number;
  /** The time of events that have none. */
  readonly sentAt: number;
  /** One a request, so that a busy customer's batch needs one marker. */
  readonly shard: number;
  readonly subscriptions: ReadonlyMap<string, readonly Subscription[]>;
}

/** Stores a body's good events and says what became of each. After a throw it is safe to call again. */
export async function ingest(ports: BillingPorts, body: unknown, sentAt?: number): Promise<UsageResult[]> {
  const { table, clock, chance, metrics } = ports;
  const inputs = eventsIn(body);
  const events = inputs.map(readEvent);
  const customers = distinct(events.map((event) => ('customer' in event ? event.customer : undefined)));
  const now = clock.now();
  const request: Request = {
    now,
    sentAt: sentAt ?? now,
    shard: Math.floor(chance.fraction() * SHARDS.length),
    subscriptions: await readSubscriptionsByCustomer(table, customers),
  };

  const verdicts = await admitAll(ports, request, events);
  // Duplicates are filed too: the request that wrote their receipt may have died before it got here.
  const admitted = verdicts.filter((verdict) => verdict !== 'conflict' && 'receipt' in verdict);
  await table.putMany(distinctItems(admitted.map(entryOf)));
  await table.putMany(distinctItems(admitted.map((admission) => markerOf(ports, admission))));

  metrics.count('EventsAccepted', admitted.filter(({ status }) => status === 'accepted').length);
  metrics.count('EventsRejected', verdicts.length - admitted.length);
  return verdicts.map((verdict, index): UsageResult => {
    const id = idOf(inputs[index]);
    if (verdict === 'conflict') return { id, ...CONFLICT };
    return 'receipt' in verdict ? { id, status: verdict.status } : { id, status: 'rejected', ...verdict };
  });
}

export function isStored({ status }: UsageResult): boolean {
  return status === 'accepted' || status === 'duplicate';
}

/** Events that share an id go one after another, so that the first in the request is the one that stands. */
async function admitAll(
  ports: BillingPorts,
  request: Request,
  events: (UsageEvent | Rejection)[],
): Promise<Verdict[]> {
  const verdicts = new Array<Verdict>(events.length);
  const sharingAnId = groupBy(events.entries(), ([index, event]) => ('id' in event ? keyOf(event) : index));
  await pMap(
    sharingAnId,
    async ([key, group]) => {
      for (const [index, event] of group)
        verdicts[index] = 'id' in event ? await admit(ports, request, event, String(key)) : event;
    },
    { concurrency: RECEIPTS_AT_ONCE },
  );
  return verdicts;
}

async function admit(
  { config, table }: BillingPorts,
  request: Request,
  event: UsageEvent,
  key: string,
): Promise<Verdict> {
  const { now, shard } = request;
  const receiptKey = { pk: `receipt#${key}`, sk: 'receipt' };
  const time = event.time ?? request.sentAt;
  const held = request.subscriptions.get(event.customer) ?? [];
  const admission = (status: Admission['status'], receipt: Item<Receipt>): Admission => {
    const subscription = held.find(({ id }) => id === receipt.data.subscriptionId);
    const due = subscription
      ? new Calendar(config, subscription, now).dueOf(hourOf(receipt.data.time))
      : { at: now };
    return { status, event, key, receipt, due };
  };

  const attribution = attribute(config, { ...event, time }, held, now);
  if ('subscription' in attribution) {
    const { subscription, peak } = attribution;
    const data = {
      content: contentOf(event),
      subscriptionId: subscription.id,
      time,
      shard,
      receivedAt: now,
      peak: peak || undefined,
    };
    const receipt = { ...receiptKey, data, expiresAt: now + config.eventRetentionDays * DAY };
    if (await table.putIf(receipt, undefined)) return admission('accepted', receipt);
  }

  // An event that was taken once stays taken, even if it would be rejected today.
  const earlier = await table.get<Receipt>(receiptKey);
  if (earlier)
    return isRepeat(config, event, earlier.data, held) ? admission('duplicate', earlier) : 'conflict';
  if ('code' in attribution) return attribution;
  throw new Error('A receipt expired between two reads.');
}

/** A sender who starts to name the subscription still means the same event, and a new id would bill it twice. */
function isRepeat(
  config: BillingConfig,
  event: UsageEvent,
  receipt: Receipt,
  held: readonly Subscription[],
): boolean {
  const pinned = held.find(({ id }) => id === receipt.subscriptionId);
  const spellings = [event, ...(pinned ? respellings(config, event, pinned) : [])];
  return spellings.some((spelling) => contentOf(spelling) === receipt.content);
}

function entryOf({ event, key, receipt }: Admission): Item<Entry> {
  const { id, source, customer, dimension, quantity, tags } = event;
  const { subscriptionId, time, shard, receivedAt, peak } = receipt.data;
  return {
    pk: entryPartition(subscriptionId, time, shard),
    sk: key,
    data: { id, source, customer, dimension, quantity, time, receivedAt, tags, peak },
    expiresAt: receipt.expiresAt,
  };
}

function markerOf({ chance }: BillingPorts, { receipt, due }: Admission): Marker {
  const { subscriptionId, time, shard } = receipt.data;
  return markerFor(chance, subscriptionId, { kind: 'hour', hour: hourOf(time), shard }, due);
}

function distinctItems(items: readonly Item<unknown>[]): Item<unknown>[] {
  return [...new Map(items.map((item) => [`${item.pk} ${item.sk}`, item])).values()];
}
