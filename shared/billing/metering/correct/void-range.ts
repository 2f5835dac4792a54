import { compare, distinct } from '../../../base/collections.ts';
import type { TimeLeft } from '../../../base/ports.ts';
import { HOUR, SECOND } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { getSubscription } from '../../subscriptions/listing.ts';
import { isCustomerAt, type Subscription } from '../../subscriptions/subscription.ts';
import type { EventTest } from '../events/event.ts';
import { shardsOf } from '../events/reading.ts';
import { Ledger } from '../ledger/ledger.ts';
import { type Marker, markerFor, readMarkers, subscriptionIdOf, type VoidRange } from '../ledger/markers.ts';
import { upgrade } from '../ledger/upgrade.ts';
import { Findings, findSelected, type Selection, stopSending, writeVoids } from './voiding.ts';

/** Enough for an hour of a million events. */
export const TIME_FOR_AN_HOUR = 12 * SECOND;

/** The hours of the range that have events, oldest first. */
export async function selectRange(
  ports: BillingPorts,
  subscription: Subscription,
  range: VoidRange,
): Promise<Selection[]> {
  const { customer, dimension, from, to, acceptedBy } = range;
  // An hour with events has a marker, or else is in the ledger by the time that its marker is gone.
  const markers = await readMarkers(ports.table, subscription.id);
  const ledger = await Ledger.read(ports, subscription, 'preview');
  await upgrade(ports, ledger);
  await ledger.days.loadBetween(from, to);
  const recorded = [...ledger.days.usage.values(), ...ledger.state.staleHours].filter(
    ({ subscriptionId }) => subscriptionId === subscription.id,
  );
  const marked = markers.flatMap(({ data }) => (data.kind === 'hour' ? data : []));

  const includes: EventTest = (event) =>
    event.dimension === dimension &&
    event.time >= from &&
    event.time < to &&
    event.receivedAt <= acceptedBy &&
    isCustomerAt(subscription, customer, event.time);
  return distinct([...recorded, ...marked].map(({ hour }) => hour))
    .filter((hour) => hour + HOUR > from && hour < to)
    .sort(compare)
    .map((hour) => ({
      subscription,
      hour,
      shards: shardsOf({ subscriptionId: subscription.id, hour }),
      includes,
    }));
}

/**
 * Works on the range that a marker holds, and says whether it got to the end. The marker stays until then, so the
 * next seal goes on with it after a crash, and bills nothing before it is done.
 */
export async function continueVoiding(
  ports: BillingPorts,
  marker: Marker,
  timeLeft: TimeLeft,
  findings = new Findings(),
  acceptedBy?: number,
): Promise<boolean> {
  const { table, chance, clock } = ports;
  const { data: job } = marker;
  if (job.kind !== 'voiding') return true;
  const subscription = await getSubscription(ports, subscriptionIdOf(marker));
  const { by, note, at } = job.range;
  await stopSending(ports, subscription);

  for (const selection of await selectRange(ports, subscription, {
    ...job.range,
    acceptedBy: acceptedBy ?? job.range.acceptedBy,
  })) {
    if (timeLeft() < TIME_FOR_AN_HOUR) {
      const rest = { ...job, range: { ...job.range, from: Math.max(selection.hour, job.range.from) } };
      await table.putIf(
        markerFor(chance, subscription.id, rest, { at: clock.now(), urgent: true }),
        marker.revision,
      );
      return false;
    }
    for (const shard of selection.shards) {
      const digests = await findSelected(ports, selection, shard, (event) => findings.add(event, shard));
      if (digests) await writeVoids(ports, selection, shard, digests, { by, note, at });
    }
  }
  await stopSending(ports, subscription);
  await table.deleteIf(marker, marker.revision);
  return true;
}
