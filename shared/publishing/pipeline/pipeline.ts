import { distinct } from '../../base/collections.ts';
import type { TimeLeft } from '../../base/ports.ts';
import { SECOND } from '../../base/time.ts';
import { aheadOf, isAbandoned, leaveBacklog, readBacklog } from './backlog.ts';
import { nextBulkDue } from './bulk.ts';
import { moveOn, type PipelinePorts } from './moving.ts';
import { makeDue, type Nudge, type NudgePorts, nudge } from './nudges.ts';
import { isFinished, isStuck, type Publication } from './publication.ts';
import { publicationKey, readPublication, readWatchers } from './store.ts';

/** An event is only a prompt to read the real state, so an early, repeated or foreign one does no harm. */
export async function advanceWatchers(
  ports: PipelinePorts,
  marks: readonly string[],
  timeLeft: TimeLeft,
): Promise<void> {
  const watchers = await Promise.all(marks.map((mark) => readWatchers(ports.table, mark)));
  for (const id of distinct(watchers.flat())) await advance(ports, id, timeLeft);
}

/** Moves a publication on, or has the bulk run do so. It may be called at any time, any number of times. */
export async function advance(ports: PipelinePorts, id: string, timeLeft: TimeLeft): Promise<void> {
  const known = await readPublication(ports.table, id);
  if (known?.backlog && !isFinished(known)) return makeDue(ports, known);
  const { lookAgainInMs } = (known && (await moveOn(ports, id, timeLeft))) ?? {};
  if (lookAgainInMs) await nudge(ports, [id], Math.ceil(lookAgainInMs / SECOND));
}

/** Covers lost events, and all that waits for time alone. */
export async function sweep(ports: NudgePorts): Promise<void> {
  await ports.nudges.send([...(await dueInMainBacklog(ports)), ...(await dueInBulk(ports))]);
}

async function dueInMainBacklog(ports: NudgePorts): Promise<Nudge[]> {
  const { table, clock, metrics } = ports;
  const now = clock.now();
  const backlog = await readBacklog(table);
  const stored = await table.getMany<Publication>(backlog.map(({ id }) => publicationKey(id)));
  const publications = new Map(stored.map(({ data }) => [data.id, data]));

  const due: Nudge[] = [];
  for (const entry of backlog) {
    const { id, joinedAt } = entry;
    const publication = publications.get(id);
    if (!publication && isAbandoned(entry, now))
      await nudge(ports, await leaveBacklog(ports, { id }, joinedAt));
    if (!publication) continue;
    const isFirst = !aheadOf(backlog, id);
    if (isFinished(publication) || (isFirst && publication.dueAt <= now))
      due.push({ nudgedPublicationId: id });
    if (isFirst && isStuck(publication, now)) metrics.count('PublicationsStuck');
  }
  return due;
}

/** It reads only the front of the lanes, however many are waiting. */
async function dueInBulk({ table, clock, metrics }: NudgePorts): Promise<Nudge[]> {
  const dueAt = await nextBulkDue(table);
  if (dueAt === undefined || dueAt > clock.now()) return [];
  if (isStuck({ createdAt: dueAt }, clock.now())) metrics.count('PublicationsStuck');
  return [{ runsBulk: true }];
}
