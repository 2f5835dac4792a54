import pMap from 'p-map';
import type { UsageResult } from '../../../api/usage.ts';
import { distinct, groupBy, memoized } from '../../../base/collections.ts';
import type { Item } from '../../../base/store/table.ts';
import { DAY, hourOf } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { dimensionOf, productByCode } from '../../products.ts';
import { readSubscriptionsByCustomer } from '../../subscriptions/store.ts';
import { type Block, blocksOf } from '../events/blocks.ts';
import { digestOf, type FiledEvent, SHARDS } from '../events/event.ts';
import { shardOf } from '../events/receipts.ts';
import { dueOf } from '../ledger/deadlines.ts';
import { type MarkedHour, markUnlessMarked } from '../ledger/markers.ts';
import { hourKeyOf, rulesOf } from '../owed/usage.ts';
import { type Admission, admit, type IngestRequest, type Verdict } from './admission.ts';
import { eventsIn, idOf, type Rejection, readEvent, type UsageEvent } from './usage-event.ts';

const RECEIPTS_AT_ONCE = 50;
const CONFLICT: Omit<UsageResult, 'id'> = {
  status: 'conflict',
  code: 'id_conflict',
  message:
    'id was used before, for an event with other content. That one stands. If this is a resend, send it unchanged, timestamp included; only other usage needs a new id.',
};

/** Stores a body's good events and says what became of each. After a throw it is safe to call again. */
export async function ingest(ports: BillingPorts, body: unknown, sentAt?: number): Promise<UsageResult[]> {
  const { table, clock, chance, metrics } = ports;
  const inputs = eventsIn(body);
  const events = inputs.map(readEvent);
  const customers = distinct(
    events.flatMap((event) => ('customer' in event ? [event.customer, event.asSent?.customer] : [])),
  );
  const now = clock.now();
  const request: IngestRequest = {
    now,
    sentAt: sentAt ?? now,
    shard: Math.floor(chance.fraction() * SHARDS.length),
    subscriptions: await readSubscriptionsByCustomer(table, customers),
  };

  const verdicts = await admitAll(ports, request, events);
  // Duplicates are filed too: the request that wrote their receipt may have died before it got here.
  const admitted = verdicts.filter((verdict) => verdict !== 'conflict' && 'receipt' in verdict);
  await table.putMany(blocksFor(ports, admitted, now));
  await markUnlessMarked(ports, hoursOf(ports, admitted, now));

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
  request: IngestRequest,
  events: (UsageEvent | Rejection)[],
): Promise<Verdict[]> {
  const verdicts = new Array<Verdict>(events.length);
  const sharingAnId = groupBy(events.entries(), ([index, event]) =>
    'id' in event ? digestOf(event) : index,
  );
  await pMap(
    sharingAnId,
    async ([digest, group]) => {
      for (const [index, event] of group)
        verdicts[index] = 'id' in event ? await admit(ports, request, event, String(digest)) : event;
    },
    { concurrency: RECEIPTS_AT_ONCE },
  );
  return verdicts;
}

function blocksFor(
  { config, chance }: BillingPorts,
  admitted: readonly Admission[],
  now: number,
): Item<Block>[] {
  const expiresAt = now + config.eventRetentionDays * DAY;
  const groups = groupBy(
    admitted,
    ({ receipt, status }) => `${receipt.subscriptionId} ${hourOf(receipt.time)} ${receipt.shard} ${status}`,
  );
  return [...groups.values()].flatMap((group) => {
    const [{ receipt, status, subscription }] = group;
    const product = productByCode(config, subscription?.productCode);
    const pinned = memoized((key) => {
      const dimension = dimensionOf(product, key);
      return dimension && rulesOf(dimension);
    });
    const events = group.map(({ event, receipt: { time, receivedAt } }): FiledEvent => {
      const { id, source, customer, dimension, quantity = '1', key, tags } = event;
      return {
        id,
        source,
        customer,
        dimension,
        quantity,
        key,
        tags,
        time,
        receivedAt,
        rules: pinned(dimension),
      };
    });
    return blocksOf(chance, shardOf(receipt), events, { areRepeats: status === 'duplicate', now, expiresAt });
  });
}

function hoursOf({ config }: BillingPorts, admitted: readonly Admission[], now: number): MarkedHour[] {
  const byHour = new Map(admitted.map((admission) => [hourKeyOf(shardOf(admission.receipt)), admission]));
  return [...byHour.values()].map(({ receipt, subscription }) => {
    const { subscriptionId, hour } = shardOf(receipt);
    return { subscriptionId, hour, due: subscription ? dueOf(config, subscription, hour, now) : { at: now } };
  });
}
