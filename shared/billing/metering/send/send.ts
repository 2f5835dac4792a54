import pMap from 'p-map';
import { inChunks, unlessEmpty } from '../../../base/collections.ts';
import { createPacer } from '../../../base/pacing.ts';
import type { TimeLeft } from '../../../base/ports.ts';
import { withLease } from '../../../base/store/lease.ts';
import { getInOrder, isEmptyWithAnnexes, readLanes } from '../../../base/store/reading.ts';
import type { Item, Key } from '../../../base/store/table.ts';
import { HOUR, SECOND } from '../../../base/time.ts';
import { windowEndOf } from '../ledger/deadlines.ts';
import { markerKey, subscriptionIdOf } from '../ledger/markers.ts';
import { readPausedRecords } from '../ledger/pauses.ts';
import type { LedgerRecord } from '../ledger/record.ts';
import { changeRecord, FOLLOW_UP_LANE, readAllocations, statusLanes } from '../ledger/records.ts';
import { makeAttempt, type Sendable, storeOutcomes } from './attempt.ts';
import { MeteringCaller, type MeteringPorts } from './caller.ts';
import { type FollowUpPorts, followUp } from './follow-up.ts';
import { Heartbeat } from './heartbeat.ts';
import { type Packable, packCalls } from './packing.ts';
import { isExpired, withExpiry } from './transitions.ts';
import { isOverdue, watchForWaiting } from './watch.ts';
import { toWire } from './wire.ts';

/** Enough to keep the quota full while each call's records are noted and stored. */
const CALLS_UNDER_WAY = 8;
/** Small, so that the first call need not wait for a long list. */
const RECORDS_A_READ = 100;
/** Noting them all at once would hold up the first, and the calls would reach AWS in a bunch. */
const CALLS_BEGUN_A_SECOND = 20;
const MAX_SUSPECTS = 2500;
const NEAR_DEADLINE = 2 * HOUR;
const TIME_TO_STOP = 20 * SECOND;

export type SendPorts = MeteringPorts & FollowUpPorts;

interface Run extends SendPorts {
  /** The records that had waited over an hour when this run came to them. */
  readonly overdue: Item<LedgerRecord>[];
}

type Unsent = Sendable & Packable;

/** Sends what is sealed, nearest deadline first. What it does not get to stays pending for the next run. */
export async function send(ports: SendPorts, timeLeft: TimeLeft): Promise<void> {
  const { table, metrics, log } = ports;
  const pending = await unlessEmpty(readLanes(table, statusLanes('pending'), { pageSize: RECORDS_A_READ }));
  const heartbeat = new Heartbeat(ports);
  const run: Run = { ...ports, batchMeterUsage: heartbeat.overhear(ports.batchMeterUsage), overdue: [] };
  try {
    const result =
      pending && (await withLease(ports, 'send', timeLeft(), () => sendPending(run, pending, timeLeft)));
    if (result === 'held') log.info('Another run is sending.');
  } finally {
    await heartbeat.saveAnswer();
    if (run.overdue.length > 0 || !(await isEmptyWithAnnexes(table, FOLLOW_UP_LANE))) {
      await followUp(ports, timeLeft);
      await watchForWaiting(ports, run.overdue, timeLeft);
    }
  }
  await heartbeat.saveRun();
  metrics.count('SendRuns');
}

async function sendPending(ports: Run, pending: AsyncIterable<Key>, timeLeft: TimeLeft): Promise<void> {
  const caller = new MeteringCaller(ports, timeLeft);
  const underWay = new Set<Promise<unknown>>();
  const failures: unknown[] = [];
  const stagger = createPacer(ports.clock, CALLS_BEGUN_A_SECOND);
  try {
    for await (const call of packCalls(unsentRecords(ports, pending, caller, timeLeft))) {
      const productCode = call[0]?.item.data.productCode ?? '';
      if (!caller.serves(productCode)) continue;
      await stagger();
      const attempt = makeAttempt(ports, caller, productCode, call);
      const sending: Promise<unknown> = attempt
        .then((made) => storeOutcomes(ports, made))
        .catch((error: unknown) => failures.push(error))
        .finally(() => underWay.delete(sending));
      underWay.add(sending);
      if (!caller.hasProven(productCode)) await Promise.allSettled([attempt]);
      if (underWay.size >= CALLS_UNDER_WAY) await Promise.race(underWay);
      // With the table failing, every further call would leave its records in doubt.
      if (failures.length >= CALLS_UNDER_WAY) break;
    }
  } finally {
    await Promise.all(underWay);
  }
  if (failures.length > 0) throw failures[0];
}

/** Reads the lane as far as the sending gets. Records that AWS has refused before go last. */
async function* unsentRecords(
  ports: Run,
  pending: AsyncIterable<Key>,
  caller: MeteringCaller,
  timeLeft: TimeLeft,
): AsyncGenerator<Unsent> {
  const suspects: Item<LedgerRecord>[] = [];
  for await (const keys of inChunks(pending, RECORDS_A_READ)) {
    for (const item of await readDue(ports, keys)) {
      if (item.data.retryAt === undefined) yield* await prepared(ports, caller, item);
      else if (suspects.length < MAX_SUSPECTS) suspects.push(item);
    }
    if (caller.hasStopped || timeLeft() < TIME_TO_STOP) return;
  }
  for (const item of suspects) yield* await prepared(ports, caller, item);
}

/** Those that may be sent now. It expires what it meets too late. */
async function readDue(ports: Run, keys: readonly Key[]): Promise<Item<LedgerRecord>[]> {
  const now = ports.clock.now();
  // The index lags, so only the items themselves say what is still pending.
  const items = (await getInOrder<LedgerRecord>(ports.table, keys)).filter(
    ({ data }) => data.status === 'pending',
  );
  const expired = items.filter(({ data }) => isExpired(data, now));
  await pMap(expired, (item) => changeRecord(ports, item, (record) => withExpiry(record, now)), {
    concurrency: 25,
  });
  ports.metrics.count('RecordsNearDeadline', items.filter(({ data }) => isNearDeadline(data, now)).length);
  ports.overdue.push(...items.filter(({ data }) => isOverdue(data, now)));
  return unlessStopped(
    ports,
    items.filter(({ data }) => !isExpired(data, now) && now >= (data.retryAt ?? 0)),
  );
}

/** A pause stops every record. A void stops those that a seal can still withdraw, until one has seen it. */
async function unlessStopped(
  { table }: SendPorts,
  items: Item<LedgerRecord>[],
): Promise<Item<LedgerRecord>[]> {
  if (items.length === 0) return items;
  const [isPaused, markers] = await Promise.all([
    readPausedRecords(table),
    table.getMany(items.map(({ data }) => markerKey(data.subscriptionId, { kind: 'voided' }))),
  ]);
  const voided = new Set(markers.map(subscriptionIdOf));
  return items.filter(
    ({ data }) => !isPaused(data) && !(voided.has(data.subscriptionId) && data.doubts.length === 0),
  );
}

async function prepared(
  { table, clock }: SendPorts,
  caller: MeteringCaller,
  item: Item<LedgerRecord>,
): Promise<Unsent[]> {
  const { bill, productCode, dimension, sendBy = Infinity, retryAt } = item.data;
  if (!bill || !caller.serves(productCode)) return [];
  const wire = toWire(item.data, bill, await readAllocations(table, item.data));
  const apart = [caller.hasRefused(productCode, dimension) && dimension, retryAt !== undefined];
  const group = [productCode, Object.keys(bill.identity).sort(), ...apart].join(' ');
  const bytes = Buffer.byteLength(JSON.stringify(wire)) + 1;
  return [{ item, wire, group, bytes, urgent: sendBy - clock.now() <= HOUR }];
}

/** A last hour's records are always near theirs, so they count only once an attempt has failed. */
function isNearDeadline({ bill, sendBy = Infinity, amount, attempts }: LedgerRecord, now: number): boolean {
  if (!bill || amount === '0' || sendBy - now > NEAR_DEADLINE) return false;
  return attempts > 0 || windowEndOf(bill.timestamp) - now <= NEAR_DEADLINE / 4;
}
