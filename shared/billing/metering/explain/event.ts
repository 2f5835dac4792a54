import type { EventFateView } from '../../../api/voids.ts';
import { quoted } from '../../../base/input/schema.ts';
import { Refusal } from '../../../base/refusal.ts';
import type { Table } from '../../../base/store/table.ts';
import { HOUR, isoTime } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { getSubscription } from '../../subscriptions/listing.ts';
import type { EventIdentity, ShardRef, StoredEvent } from '../events/event.ts';
import { readShard } from '../events/reading.ts';
import { locateEvents } from '../events/receipts.ts';
import { Ledger } from '../ledger/ledger.ts';
import { recordId } from '../ledger/record.ts';
import { readRecords } from '../ledger/records.ts';
import { upgrade } from '../ledger/upgrade.ts';
import { eventViewOf, isTakenBy } from './record-events.ts';

/** What became of one event. */
export async function lookUpEvent(ports: BillingPorts, identity: EventIdentity): Promise<EventFateView> {
  const { table } = ports;
  const [place] = await locateEvents(table, [identity]);
  const event = place && (await findIn(table, place.shard, place.digest));
  if (!event) {
    const mend = identity.source === undefined ? ' For a CloudEvent, give its source too.' : '';
    throw new Refusal(
      'event_not_found',
      `No event ${quoted(identity.id)} is stored. It was never accepted, or has expired.${mend}`,
    );
  }

  const ledger = await Ledger.read(
    ports,
    await getSubscription(ports, place.shard.subscriptionId),
    'preview',
  );
  await upgrade(ports, ledger);
  const { stretch, hour } = ledger.history.place(place.shard.subscriptionId, event.time, event.customer);
  await ledger.days.loadBetween(hour, place.shard.hour + HOUR);
  const lines = [...ledger.days.lines.values()].filter(
    (line) => line.dimension === event.dimension && [hour, place.shard.hour].includes(line.hour),
  );
  const takers = await readRecords(
    table,
    lines.flatMap(({ takers = [], dimension }) => takers.map((taker) => ({ ...taker, dimension }))),
  );
  const records: EventFateView['records'] = [];
  for (const { data } of takers.sort((a, b) => a.data.sealedAt - b.data.sealedAt)) {
    if ((await isTakenBy(table, [data]))(event)) records.push({ id: recordId(data), status: data.status });
  }
  return {
    ...eventViewOf(event),
    subscription: stretch.tenure.subscription.id,
    hour: isoTime(hour),
    status: event.voided ? 'voided' : records.length > 0 ? 'recorded' : 'pending',
    records,
  };
}

async function findIn(table: Table, shard: ShardRef, digest: string): Promise<StoredEvent | undefined> {
  for await (const { events } of readShard(table, shard)) {
    const event = events.find((each) => each.digest === digest);
    if (event) return event;
  }
  return undefined;
}
