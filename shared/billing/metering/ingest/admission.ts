import { DAY } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import type { BillingConfig } from '../../settings.ts';
import type { Subscription } from '../../subscriptions/subscription.ts';
import { digestOf } from '../events/event.ts';
import {
  type Alias,
  packReceipt,
  type Receipt,
  receiptKey,
  type StoredReceipt,
  unpackReceipt,
} from '../events/receipts.ts';
import { attribute, respellings } from './attribution.ts';
import { contentOf, type Rejection, type UsageEvent } from './usage-event.ts';

export interface IngestRequest {
  readonly now: number;
  /** The time of events that have none. */
  readonly sentAt: number;
  /** One a request, so that a customer's events of one hour make one block. */
  readonly shard: number;
  readonly subscriptions: ReadonlyMap<string, readonly Subscription[]>;
}

export interface Admission {
  readonly status: 'accepted' | 'duplicate';
  readonly event: UsageEvent;
  readonly receipt: Receipt;
  /** Undefined for a duplicate whose subscription has since been given to another customer. */
  readonly subscription: Subscription | undefined;
}

export type Verdict = Admission | Rejection | 'conflict';

/** Decides whether an event is new. Whoever writes its receipt first has accepted it. */
export async function admit(
  ports: BillingPorts,
  request: IngestRequest,
  event: UsageEvent,
  digest = digestOf(event),
): Promise<Verdict> {
  if (event.asSent) return admitAmbiguous(ports, request, event, event.asSent);
  const { config, table } = ports;
  const { now, shard } = request;
  const time = event.time ?? request.sentAt;
  const held = request.subscriptions.get(event.customer) ?? [];

  const subscription = attribute(config, { ...event, time }, held, now);
  if (!('code' in subscription)) {
    const receipt = {
      content: contentOf(event),
      subscriptionId: subscription.id,
      time,
      shard,
      receivedAt: now,
    };
    const item = { ...receiptKey(digest), data: packReceipt(receipt), expiresAt: idExpiry(config, now) };
    if (await table.putIf(item, undefined)) return { status: 'accepted', event, receipt, subscription };
  }

  // An event that was taken once stays taken, even if it would be rejected today.
  const earlier = await table.get<StoredReceipt>(receiptKey(digest));
  if (!earlier && 'code' in subscription) return subscription;
  if (!earlier) throw new Error('A receipt expired between two reads.');
  const receipt = unpackReceipt(earlier);
  if ('sameAs' in receipt) return admit(ports, request, { ...event, ...receipt.sameAs });
  const pinned = held.find(({ id }) => id === receipt.subscriptionId);
  // A sender who starts to name the subscription still means the same event, and a new id would bill it twice.
  const spellings = [event, ...(pinned ? respellings(config, event, pinned) : [])];
  const isRepeat = spellings.some((spelling) => contentOf(spelling) === receipt.content);
  return isRepeat ? { status: 'duplicate', event, receipt, subscription: pinned } : 'conflict';
}

/**
 * Its headers may or may not have been percent-encoded. The undecoded identity is made an alias of the decoded
 * one, unless an event has it already, so that a repeat under either counts once.
 */
async function admitAmbiguous(
  ports: BillingPorts,
  request: IngestRequest,
  { asSent: _, ...decoded }: UsageEvent,
  asSent: NonNullable<UsageEvent['asSent']>,
): Promise<Verdict> {
  const { table, config } = ports;
  const customer = request.subscriptions.get(decoded.customer)?.length ? decoded.customer : asSent.customer;
  const undecoded = { ...decoded, ...asSent, customer };
  if (digestOf(undecoded) !== digestOf(decoded)) {
    const data: Alias = { sameAs: { id: decoded.id, source: decoded.source } };
    await table.putIf(
      { ...receiptKey(digestOf(undecoded)), data, expiresAt: idExpiry(config, request.now) },
      undefined,
    );
  }
  return admit(ports, request, undecoded);
}

function idExpiry(
  { eventRetentionDays, idRetentionDays = eventRetentionDays }: BillingConfig,
  now: number,
): number {
  return now + idRetentionDays * DAY;
}
