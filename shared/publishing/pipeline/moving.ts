import type { PublicationEventDetail } from '../../api/events.ts';
import type { EventBus, TimeLeft } from '../../base/ports.ts';
import { withLease } from '../../base/store/lease.ts';
import { isoTime, SECOND } from '../../base/time.ts';
import { aheadOf, type BacklogEntry, joinBacklog, leaveBacklog, readBacklog } from './backlog.ts';
import { trackFailures } from './failures.ts';
import { type NudgePorts, nudge } from './nudges.ts';
import type { TargetPorts } from './planning.ts';
import { isFinished, type Publication } from './publication.ts';
import { PublicationRun } from './run.ts';
import { changePublication, readPublication } from './store.ts';
import { publicationViewOf } from './view.ts';

const MAX_MOVES = 100;
const TIME_FOR_A_MOVE = 20 * SECOND;
const LEASE_WAITS = 10;
/** An event holds 256 KB. The publication itself keeps them all. */
const ERRORS_IN_AN_EVENT = 20;

export interface PipelinePorts extends NudgePorts, TargetPorts {
  readonly bus: EventBus;
}

interface Moved {
  readonly publication: Publication;
  /** Whether an earlier publication for the same entity holds it up. */
  readonly isWaiting?: boolean;
  /** Set when it is worth looking again at a certain time, and not only when the publication is due. */
  readonly lookAgainInMs?: number;
}

/** Moves a publication as far as it can go now. It gives nothing for one that does not exist, or is busy. */
export async function moveOn(
  ports: PipelinePorts,
  id: string,
  timeLeft: TimeLeft,
): Promise<Moved | undefined> {
  const work = async (): Promise<Moved | undefined> => {
    const publication = await readPublication(ports.table, id);
    if (!publication) return undefined;
    const moved = isFinished(publication)
      ? { publication }
      : await runPublication(ports, publication, timeLeft);
    if (isFinished(moved.publication)) await close(ports, moved.publication);
    return moved;
  };
  // The holder may have read the state just before the news that brought us here.
  for (let wait = 0; wait < LEASE_WAITS; wait++) {
    const moved = await withLease(ports, `publication#${id}`, timeLeft(), work);
    if (moved !== 'held') return moved;
    await ports.clock.sleep(SECOND / 2);
  }
  ports.log.info('A publication is busy, and is left to the sweep.', { id });
  return undefined;
}

async function runPublication(
  ports: PipelinePorts,
  publication: Publication,
  timeLeft: TimeLeft,
): Promise<Moved> {
  const run = new PublicationRun(ports, publication);
  const ahead = await firstAhead(ports, publication);
  if (ahead) {
    await run.pause(`Publication ${ahead.id}, which changes the same entity.`);
    return { publication: run.publication, isWaiting: true };
  }
  for (let move = 0; move < MAX_MOVES && timeLeft() > TIME_FOR_A_MOVE; move++) {
    if (!(await run.move())) return { publication: run.publication, lookAgainInMs: run.lookAgainInMs };
  }
  return { publication: run.publication, lookAgainInMs: SECOND };
}

async function firstAhead(ports: PipelinePorts, publication: Publication): Promise<BacklogEntry | undefined> {
  const { id, claims, backlog } = publication;
  const own = await joinBacklog(ports, publication);
  if (!backlog) return aheadOf(own, id);
  // The first release kept every publication in the main backlog. Those that it left there came earlier.
  const earlier = (await readBacklog(ports.table)).filter((entry) => !own.some((it) => it.id === entry.id));
  return aheadOf(own, id) ?? earlier.find((entry) => entry.claims.some((claim) => claims.includes(claim)));
}

/** It stays in the backlog until it is announced, so after a crash the sweep finds it and the event is not lost. */
async function close(ports: PipelinePorts, publication: Publication): Promise<void> {
  const { id, status, finishedAt = 0, announced } = publication;
  if (!announced) {
    await trackFailures(ports, publication);
    const view = await publicationViewOf(ports.table, publication);
    const errors = view.errors
      .slice(0, ERRORS_IN_AN_EVENT)
      .map((error) => ({ ...error, message: error.message.slice(0, 2000) }));
    const detail: PublicationEventDetail = {
      id: `${id}.${status}`,
      occurredAt: isoTime(finishedAt),
      publication: { ...view, errors },
    };
    await ports.bus.publish([
      { type: `Publication ${status.charAt(0).toUpperCase()}${status.slice(1)}`, detail },
    ]);
    if (status === 'failed') ports.metrics.count('PublicationsFailed');
    ports.log.info('A publication finished.', { id, status });
    await changePublication(ports, id, (current) => current && { ...current, announced: true });
  }
  // During an upgrade, a function of the release before may have put a bulk publication in the main backlog too.
  if (publication.backlog) await nudge(ports, await leaveBacklog(ports, { id }));
  await nudge(ports, await leaveBacklog(ports, publication));
}
