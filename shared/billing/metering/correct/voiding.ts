import type { VoidView } from '../../../api/voids.ts';
import { compare, distinct, sortedBy } from '../../../base/collections.ts';
import { type Micros, sum, toDecimal, toMicros } from '../../../base/quantity.ts';
import { Refusal } from '../../../base/refusal.ts';
import type { Signature } from '../../../base/signature.ts';
import { DAY, HOUR, hourOf, isoTime } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { readHoldingsOf } from '../../subscriptions/store.ts';
import { type Subscription, takesUsage } from '../../subscriptions/subscription.ts';
import type { EventTest, ShardRef, StoredEvent } from '../events/event.ts';
import { readShard } from '../events/reading.ts';
import { voidItemsOf } from '../events/voids.ts';
import { dueOf } from '../ledger/deadlines.ts';
import { markerFor } from '../ledger/markers.ts';
import { streamNameOf } from '../ledger/state.ts';
import { periodOf, type Rules } from '../owed/usage.ts';

/** A void must outlast its events, even if retention has been shortened since they came. */
const KEPT_FOR = 3700 * DAY;
const LARGEST_SHOWN = 5;

/** Some events of one hour. */
export interface Selection {
  readonly subscription: Subscription;
  readonly hour: number;
  readonly shards: readonly ShardRef[];
  readonly includes: EventTest;
}

/** What a void has found so far. */
export class Findings {
  alreadyVoided = 0;
  lastAcceptedAt?: number;
  private largest: StoredEvent[] = [];
  private readonly totals = new Map<
    string,
    { subscription: string; dimension: string; events: number; quantity: Micros }
  >();

  add(event: StoredEvent, { subscriptionId }: ShardRef): void {
    const { dimension, quantity, voided } = event;
    if (voided) {
      this.alreadyVoided++;
      return;
    }
    const name = streamNameOf({ subscriptionId, dimension });
    const total = this.totals.get(name) ?? {
      subscription: subscriptionId,
      dimension,
      events: 0,
      quantity: 0n,
    };
    this.lastAcceptedAt = Math.max(this.lastAcceptedAt ?? 0, event.receivedAt);
    total.events++;
    total.quantity += toMicros(quantity);
    this.totals.set(name, total);
    const last = this.largest[LARGEST_SHOWN - 1];
    if (!last || bySize(event, last) < 0)
      this.largest = [...this.largest, event].sort(bySize).slice(0, LARGEST_SHOWN);
  }

  get view(): Pick<VoidView, 'events' | 'alreadyVoided' | 'quantity' | 'totals' | 'largest'> {
    const totals = sortedBy([...this.totals.values()], (each) => [each.dimension, each.subscription]);
    const isOneUnit = distinct(totals.map(({ dimension }) => dimension)).length <= 1;
    return {
      events: totals.reduce((count, { events }) => count + events, 0),
      alreadyVoided: this.alreadyVoided,
      largest: this.largest.map(({ id, source, quantity, time }) => ({
        id,
        source,
        quantity,
        timestamp: isoTime(time),
      })),
      quantity: isOneUnit ? toDecimal(sum(totals.map(({ quantity }) => quantity))) : null,
      totals: totals.map((total) => ({ ...total, quantity: toDecimal(total.quantity) })),
    };
  }
}

/** Shards are read side by side, so a tie must not go to the event that was found first. */
function bySize(a: StoredEvent, b: StoredEvent): number {
  return (
    Number(b.quantity) - Number(a.quantity) ||
    a.time - b.time ||
    compare(a.id, b.id) ||
    compare(a.digest, b.digest)
  );
}

/** The first hour that can still be worked out again. That takes all of its events and, to count keys, of its period. */
export function firstVoidableHour({ config, clock }: BillingPorts, rules: Rules | undefined): number {
  const oldest = hourOf(clock.now() - config.eventRetentionDays * DAY);
  return rules?.aggregate === 'unique' ? periodOf(rules, oldest).until : oldest + HOUR;
}

export function tooOld(what: string, firstHour: number): Refusal {
  return new Refusal(
    'events_expired',
    `${what} before ${isoTime(firstHour)}. Events of that time may have expired, so its bill cannot be worked out again. Nothing was voided. Refund that usage instead.`,
  );
}

/** Gives the digests of the selected events that are not voided yet, or undefined if the shard holds none at all. */
export async function findSelected(
  { table }: BillingPorts,
  { includes }: Selection,
  shard: ShardRef,
  visit: (event: StoredEvent) => void,
): Promise<string[] | undefined> {
  let digests: string[] | undefined;
  for await (const { events } of readShard(table, shard)) {
    for (const event of events.filter((each) => includes(each, shard))) {
      digests ??= [];
      if (!event.voided) digests.push(event.digest);
      visit(event);
    }
  }
  return digests;
}

/** The marker is written even if there is nothing new to void, since the request that wrote the void may have died before it. */
export async function writeVoids(
  { table, chance, clock, config }: BillingPorts,
  { subscription }: Selection,
  shard: ShardRef,
  digests: readonly string[],
  signature: Signature,
): Promise<void> {
  const now = clock.now();
  await table.putMany(voidItemsOf(chance, shard, digests, signature, now + KEPT_FOR));
  await table.put(
    markerFor(
      chance,
      subscription.id,
      { kind: 'hour', hour: shard.hour },
      dueOf(config, subscription, shard.hour, now),
    ),
  );
}

/** Keeps unsent records from going out until a seal has seen the void. A successor's can hold the usage too. */
export async function stopSending(
  { table, chance, clock }: BillingPorts,
  subscription: Subscription,
): Promise<void> {
  const now = clock.now();
  const held = subscription.hasSiblings ? await readHoldingsOf(table, subscription) : [subscription];
  const affected = held.filter((each) => each.id === subscription.id || takesUsage(each, now));
  await table.putMany(
    affected.map(({ id }) => markerFor(chance, id, { kind: 'voided' }, { at: now, urgent: true })),
  );
}
