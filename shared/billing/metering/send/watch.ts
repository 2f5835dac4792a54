import pMap from 'p-map';
import { collect } from '../../../base/collections.ts';
import type { TimeLeft } from '../../../base/ports.ts';
import { readLanes } from '../../../base/store/reading.ts';
import type { Item } from '../../../base/store/table.ts';
import { HOUR, SECOND } from '../../../base/time.ts';
import { HOLD_LANE } from '../ledger/ledger.ts';
import type { LedgerRecord } from '../ledger/record.ts';
import { changeRecord, UNSETTLED_LANE } from '../ledger/records.ts';
import { announce, type FollowUpPorts } from './follow-up.ts';

/** An alarm needs only to know that there are some. */
const MOST_COUNTED = 1000;
const ANNOUNCEMENTS_A_RUN = 100;
const TIME_TO_STOP = 10 * SECOND;

/** Whether a record that bills anything has waited over an hour for AWS to take it. */
export function isOverdue({ status, amount, sealedAt }: LedgerRecord, now: number): boolean {
  return status === 'pending' && amount !== '0' && now - sealedAt > HOUR;
}

/**
 * Keeps the alarms on for as long as usage waits for a person. `waited` are the records that this run found overdue.
 * A count of zero is not sent, since CloudWatch charges for a metric only in the hours when it has data.
 */
export async function watchForWaiting(
  ports: FollowUpPorts,
  waited: readonly Item<LedgerRecord>[],
  timeLeft: TimeLeft,
): Promise<void> {
  const { table, clock, metrics, log } = ports;
  const now = clock.now();
  const count = async (lane: string): Promise<number> =>
    (await collect(readLanes(table, [lane], { dueBy: now, pageSize: MOST_COUNTED }), MOST_COUNTED)).length;
  const [holds, unsettled, latest] = await Promise.all([
    count(HOLD_LANE),
    count(UNSETTLED_LANE),
    table.getMany<LedgerRecord>(waited.slice(0, MOST_COUNTED)),
  ]);
  const overdue = latest.filter(({ data }) => isOverdue(data, now));
  if (holds + overdue.length > 0) metrics.count('UsageHeld', holds + overdue.length);
  if (unsettled > 0) metrics.count('RecordsUnsettled', unsettled);

  const tell = async (item: Item<LedgerRecord>): Promise<void> => {
    if (timeLeft() < TIME_TO_STOP) return;
    await announce(ports, item.data);
    await changeRecord(ports, item, (record) => (record.overdue ? record : { ...record, overdue: true }));
  };
  await pMap(overdue.filter(({ data }) => !data.overdue).slice(0, ANNOUNCEMENTS_A_RUN), tell, {
    concurrency: 10,
  }).catch((error: unknown) =>
    log.error('A waiting record could not be announced, and will be tried again.', { error }),
  );
}
