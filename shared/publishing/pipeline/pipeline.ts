import type { PublicationEventDetail } from '../../api/events.ts';
import { distinct } from '../../base/collections.ts';
import type { EventBus, TimeLeft } from '../../base/ports.ts';
import { withLease } from '../../base/store/lease.ts';
import { DAY, HOUR, isoTime, SECOND } from '../../base/time.ts';
import { aheadOf, joinBacklog, leaveBacklog, readBacklog } from './backlog.ts';
import { type Nudge, type NudgePorts, nudge } from './intake.ts';
import type { TargetPorts } from './planning.ts';
import { isFinished, type Publication } from './publication.ts';
import { PublicationRun } from './run.ts';
import { changePublication, publicationKey, readPublication, readWatchers } from './store.ts';
import { publicationViewOf } from './view.ts';

const MAX_MOVES = 100;
const TIME_FOR_A_MOVE = 20 * SECOND;
const LEASE_WAITS = 10;
/** An event holds 256 KB. The publication itself keeps them all. */
const ERRORS_IN_AN_EVENT = 20;
/** A place in the backlog without a publication is left by a request that died, once it is this old. */
const ABANDONED_AFTER = HOUR / 4;
/** A review by people can take 37 days. */
const STUCK_AFTER = { queued: DAY, submitted: 38 * DAY };

export interface PipelinePorts extends NudgePorts, TargetPorts {
  readonly bus: EventBus;
}

/** An event is only a prompt to read the real state, so an early, repeated or foreign one does no harm. */
export async function advanceWatchers(
  ports: PipelinePorts,
  marks: readonly string[],
  timeLeft: TimeLeft,
): Promise<void> {
  const watchers = await Promise.all(marks.map((mark) => readWatchers(ports.table, mark)));
  for (const id of distinct(watchers.flat())) await advance(ports, id, timeLeft);
}

/** Moves a publication as far as it can go now. It may be called at any time, any number of times. */
export async function advance(ports: PipelinePorts, id: string, timeLeft: TimeLeft): Promise<void> {
  const work = async (): Promise<void> => {
    const known = await readPublication(ports.table, id);
    const publication = known && !isFinished(known) ? await runPublication(ports, known, timeLeft) : known;
    if (publication && isFinished(publication)) await close(ports, publication);
  };
  // The holder may have read the state just before the news that brought us here.
  for (let wait = 0; wait < LEASE_WAITS; wait++) {
    if ((await withLease(ports, `publication#${id}`, timeLeft(), work)) !== 'held') return;
    await ports.clock.sleep(SECOND / 2);
  }
  ports.log.info('A publication is busy, and is left to the sweep.', { id });
}

async function runPublication(
  ports: PipelinePorts,
  publication: Publication,
  timeLeft: TimeLeft,
): Promise<Publication> {
  const { id, claims } = publication;
  const run = new PublicationRun(ports, publication);
  const ahead = aheadOf(await joinBacklog(ports, id, claims), id);
  if (ahead) await run.pause(`Publication ${ahead.id}, which changes the same entity.`);
  for (let move = 0; !ahead && move < MAX_MOVES && timeLeft() > TIME_FOR_A_MOVE; move++) {
    if (!(await run.move())) break;
  }
  if (run.lookAgainInMs) await nudge(ports, [id], Math.ceil(run.lookAgainInMs / SECOND));
  return run.publication;
}

/** It stays in the backlog until it is announced, so after a crash the sweep finds it and the event is not lost. */
async function close(ports: PipelinePorts, publication: Publication): Promise<void> {
  const { id, status, finishedAt = 0, announced } = publication;
  if (!announced) {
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
  await nudge(ports, await leaveBacklog(ports, id));
}

/** Covers lost events, and all that waits for time alone. */
export async function sweep(ports: NudgePorts): Promise<void> {
  const { table, clock, metrics, nudges } = ports;
  const now = clock.now();
  const backlog = await readBacklog(table);
  const stored = await table.getMany<Publication>(backlog.map(({ id }) => publicationKey(id)));
  const publications = new Map(stored.map(({ data }) => [data.id, data]));

  const due: Nudge[] = [];
  for (const { id, joinedAt } of backlog) {
    const publication = publications.get(id);
    if (!publication && now - joinedAt > ABANDONED_AFTER) {
      await nudge(ports, await leaveBacklog(ports, id, joinedAt));
    }
    if (!publication) continue;
    const isFirst = !aheadOf(backlog, id);
    if (isFinished(publication) || (isFirst && publication.dueAt <= now))
      due.push({ nudgedPublicationId: id });
    if (isFirst && isStuck(publication, now)) metrics.count('PublicationsStuck');
  }
  await nudges.send(due);
}

function isStuck({ attempt, createdAt }: Publication, now: number): boolean {
  return (
    now - (attempt?.startedAt ?? createdAt) > (attempt?.handle ? STUCK_AFTER.submitted : STUCK_AFTER.queued)
  );
}
