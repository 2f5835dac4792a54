import pMap from 'p-map';
import type { UsageEventDetail } from '../../../api/events.ts';
import type { RecordStatus } from '../../../api/record-states.ts';
import { inChunks } from '../../../base/collections.ts';
import type { EventBus, TimeLeft } from '../../../base/ports.ts';
import { getInOrder, readLanes } from '../../../base/store/reading.ts';
import type { Item } from '../../../base/store/table.ts';
import { isoTime, SECOND } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { readSubscription } from '../../subscriptions/store.ts';
import { viewOf } from '../../subscriptions/view.ts';
import { markerFor } from '../ledger/markers.ts';
import { isUnsettled, type LedgerRecord, recordId } from '../ledger/record.ts';
import { recordViewOf } from '../ledger/record-view.ts';
import { changeRecord, FOLLOW_UP_LANE } from '../ledger/records.ts';

const TIME_TO_STOP = 10 * SECOND;

export interface FollowUpPorts extends BillingPorts {
  readonly bus: EventBus;
}

/**
 * Passes on what became of records that were not billed. The flag that brings a record here is written with its
 * status and cleared only afterwards, so a crash repeats the news and never loses it.
 */
export async function followUp(ports: FollowUpPorts, timeLeft: TimeLeft): Promise<void> {
  const attempt = (item: Item<LedgerRecord>): Promise<void> =>
    followUpOn(ports, item).catch((error: unknown) => {
      ports.log.error('A record could not be followed up, and will be tried again.', {
        record: recordId(item.data),
        error,
      });
    });
  for await (const keys of inChunks(readLanes(ports.table, [FOLLOW_UP_LANE]), 50)) {
    if (timeLeft() < TIME_TO_STOP) return;
    await pMap(await getInOrder<LedgerRecord>(ports.table, keys), attempt, { concurrency: 10 });
  }
}

async function followUpOn(ports: FollowUpPorts, item: Item<LedgerRecord>): Promise<void> {
  const { table, chance, clock } = ports;
  const { followUp: isOwed, status, subscriptionId, dimension, sequence, resolution } = item.data;
  if (!isOwed) return;
  if (status === 'carried' || status === 'billed' || resolution) {
    await table.put(
      markerFor(chance, subscriptionId, { kind: 'returned', dimension, sequence }, { at: clock.now() }),
    );
  } else {
    await announce(ports, item.data);
  }
  await changeRecord(ports, item, (record) =>
    record.followUp && record.status === status && record.resolution?.at === resolution?.at
      ? { ...record, followUp: undefined }
      : record,
  );
}

const EVENT_TYPES: Partial<Record<RecordStatus, string>> = {
  pending: 'Usage Held',
  unconfirmed: 'Usage Unconfirmed',
  credited: 'Usage Credited',
};

export async function announce(
  { table, config, clock, bus, log, metrics }: FollowUpPorts,
  record: LedgerRecord,
): Promise<void> {
  const subscription = await readSubscription(table, record.subscriptionId);
  if (!subscription) throw new Error(`There is no subscription ${record.subscriptionId}.`);
  const { status, reason, amount } = record;
  if (isUnsettled(record)) {
    log.warn('Usage is not billed.', { record: recordId(record), status, reason, amount });
    metrics.count(status === 'unconfirmed' ? 'RecordsUnconfirmed' : 'RecordsUnbillable');
  }
  const detail: UsageEventDetail = {
    id: `${recordId(record)}.${status}`,
    occurredAt: isoTime(record.answer?.at ?? record.sealedAt),
    subscription: viewOf(config, subscription, clock.now()),
    record: recordViewOf(config, subscription, record),
  };
  await bus.publish([{ type: EVENT_TYPES[status] ?? 'Usage Unbillable', detail }]);
}
