/**
 * Moves on the publications that come in thousands. One run at a time takes those that are due, so they share one
 * pace towards their target and hold one function, and the other publications never queue behind them.
 */
import pMap from 'p-map';
import { collect } from '../../base/collections.ts';
import type { TimeLeft } from '../../base/ports.ts';
import { withLease } from '../../base/store/lease.ts';
import { getInOrder, readLanes } from '../../base/store/reading.ts';
import type { Key, Table } from '../../base/store/table.ts';
import { MINUTE, SECOND } from '../../base/time.ts';
import {
  type Backlog,
  type BacklogEntry,
  BULK_LANES,
  backlogAt,
  type Due,
  isAbandoned,
  leaveBacklog,
  setDue,
} from './backlog.ts';
import { moveOn, type PipelinePorts } from './moving.ts';
import { endBulkRun, laneOf, nudge, requestBulkRun } from './nudges.ts';
import { isFinished, isStuck } from './publication.ts';
import { readPublication } from './store.ts';

/** How many entities one batch takes from each lane. Planning one can take a second. */
const BATCH_SIZES = { first: 24, rest: 8 };
/** More than a batch, since the index may still list those of the batch before. */
const CANDIDATES = 64;
const TIME_FOR_A_BATCH = 35 * SECOND;
/** Lets the index catch up, and keeps the next run's first call apart from this one's last. */
const PAUSE_AT_THE_END = SECOND;
const PAUSE_AFTER_TROUBLE = MINUTE;
const LONGEST_PAUSE_WHEN_BUSY = 6 * MINUTE;
/** At a second each, this many take as long to plan as that pause lasts. */
const LONG_QUEUE = LONGEST_PAUSE_WHEN_BUSY / SECOND;

interface Visit {
  readonly backlog: string;
  readonly entry: BacklogEntry;
  readonly due: Due;
}

export async function runBulk(ports: PipelinePorts, timeLeft: TimeLeft): Promise<void> {
  const work = async (): Promise<void> => {
    for (let hasPaused = false; ; ) {
      const hasWorked = timeLeft() > TIME_FOR_A_BATCH && (await runBatch(ports, timeLeft));
      if (!hasWorked && hasPaused) return;
      if (!hasWorked) await ports.clock.sleep(PAUSE_AT_THE_END);
      hasPaused = !hasWorked;
    }
  };
  if ((await withLease(ports, 'bulk-publications', timeLeft(), work)) === 'held') return;
  await endBulkRun(ports);
  const dueAt = await nextBulkDue(ports.table);
  if (dueAt !== undefined) await requestBulkRun(ports, dueAt);
}

/** When the first bulk publication is or was due. */
export async function nextBulkDue(table: Table): Promise<number | undefined> {
  const [first] = await collect(readLanes(table, Object.values(BULK_LANES), { pageSize: 1 }), 1);
  return first && Date.parse(first.place.slice(0, first.place.indexOf('#')));
}

/** False when nothing is due. */
async function runBatch(ports: PipelinePorts, timeLeft: TimeLeft): Promise<boolean> {
  const [first, rest] = await Promise.all([dueIn(ports, 'first'), dueIn(ports, 'rest')]);
  const shortestPause = rest[0] ? await queueingTime(ports, rest[0].due) : 0;
  const visits = [...first, ...rest];
  await pMap(visits, (each) => visit(ports, each, shortestPause, timeLeft), { stopOnError: false });
  return visits.length > 0;
}

/**
 * While other publications are waiting, a call that will probably find nothing new is better not made. So nothing is
 * looked at again before the queue has been gone through once. That takes as long as the oldest has waited, or as
 * long as a long queue is sure to need.
 */
async function queueingTime(ports: PipelinePorts, oldest: Due): Promise<number> {
  const waited = ports.clock.now() - oldest.at;
  const isLong =
    waited >= LONGEST_PAUSE_WHEN_BUSY || (await dueKeys(ports, 'rest', LONG_QUEUE)).length === LONG_QUEUE;
  return isLong ? LONGEST_PAUSE_WHEN_BUSY : waited;
}

function dueKeys({ table, clock }: PipelinePorts, lane: Due['lane'], limit: number): Promise<Key[]> {
  return collect(readLanes(table, [BULK_LANES[lane]], { dueBy: clock.now(), pageSize: limit }), limit);
}

/** The index only says where to look, and each backlog itself decides. */
async function dueIn(ports: PipelinePorts, lane: Due['lane']): Promise<Visit[]> {
  const now = ports.clock.now();
  const keys = await dueKeys(ports, lane, CANDIDATES);
  const visits: Visit[] = [];
  let size = 0;
  for (const item of await getInOrder<Backlog>(ports.table, keys)) {
    const entry = item.data.find(({ due }) => due?.lane === lane && due.at <= now);
    if (!entry?.due) continue;
    size += entry.claims.length;
    if (size > BATCH_SIZES[lane] && visits.length > 0) break;
    visits.push({ backlog: backlogAt(item), entry, due: entry.due });
  }
  return visits;
}

/** Ends with the entry gone or due later, so that one which fails cannot hold up the others. */
async function visit(
  ports: PipelinePorts,
  { backlog, entry, due }: Visit,
  shortestPause: number,
  timeLeft: TimeLeft,
): Promise<void> {
  const { table, clock, log, metrics } = ports;
  const member = { id: entry.id, backlog };
  let next: Due = { at: clock.now() + PAUSE_AFTER_TROUBLE, lane: due.lane };
  try {
    const known = await readPublication(table, entry.id);
    // A request can die before it stores its publication, or lose its id to one for another backlog.
    if (known ? known.backlog !== backlog : isAbandoned(entry, clock.now())) {
      return await nudge(ports, await leaveBacklog(ports, member, entry.joinedAt));
    }
    const moved = known && (await moveOn(ports, entry.id, timeLeft));
    if (moved) {
      const { publication, lookAgainInMs, isWaiting } = moved;
      if (isFinished(publication)) return;
      const now = clock.now();
      if (!isWaiting && isStuck(publication, now)) metrics.count('PublicationsStuck');
      const pause = lookAgainInMs ?? Math.max(publication.dueAt - now, PAUSE_AFTER_TROUBLE);
      next = { at: now + Math.max(pause, publication.basis ? 0 : shortestPause), lane: laneOf(publication) };
    }
  } catch (error) {
    log.warn('A publication met an error, and will be tried again.', { id: entry.id, error });
  }
  await setDue(ports, member, next, due);
}
