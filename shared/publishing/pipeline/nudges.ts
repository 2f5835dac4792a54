import type { Ports, Queue } from '../../base/ports.ts';
import type { Key } from '../../base/store/table.ts';
import { MINUTE, SECOND } from '../../base/time.ts';
import { type Due, setDue } from './backlog.ts';
import type { Publication } from './publication.ts';

/** Holds when the next bulk run was asked for, so that 10,000 publications do not send 10,000 messages. */
const NEXT_BULK_RUN: Key = { pk: 'sweep#bulk-publications', sk: 'next' };
/** A run that has not ended by then has died, or its message was lost. */
const LOST_AFTER = 2 * MINUTE;
/** SQS delays a message no longer. */
const LONGEST_DELAY = 15 * MINUTE;

/** Asks for work now, rather than at the next sweep: on one publication, or on all in bulk that are due. */
export type Nudge = { readonly nudgedPublicationId: string } | { readonly runsBulk: true };

export interface NudgePorts extends Ports {
  readonly nudges: Queue<Nudge>;
}

/** The sweep would get to them too, so a failure here only delays. */
export async function nudge(
  { nudges, log }: NudgePorts,
  ids: readonly string[],
  delaySeconds?: number,
): Promise<void> {
  await nudges
    .send(
      ids.map((nudgedPublicationId) => ({ nudgedPublicationId })),
      delaySeconds,
    )
    .catch((error: unknown) => {
      log.warn('Publications will wait for the sweep.', { ids, error });
    });
}

export function laneOf({ steps, basis }: Publication): Due['lane'] {
  return steps || basis ? 'first' : 'rest';
}

/** Has the bulk run take up this publication. As with a nudge, a failure only delays. */
export async function makeDue(ports: NudgePorts, publication: Publication): Promise<void> {
  const at = ports.clock.now();
  try {
    await setDue(ports, publication, { at, lane: laneOf(publication) });
    await requestBulkRun(ports, at);
  } catch (error) {
    ports.log.warn('Publications will wait for the sweep.', { ids: [publication.id], error });
  }
}

/** Sends nothing if a run is under way or comes sooner, since each run asks for the next when it ends. */
export async function requestBulkRun({ table, clock, nudges }: NudgePorts, dueAt: number): Promise<void> {
  const now = clock.now();
  const at = Math.min(Math.max(dueAt, now), now + LONGEST_DELAY);
  const next = (await table.get<{ at: number }>(NEXT_BULK_RUN))?.data.at ?? 0;
  if (next <= at && next > now - LOST_AFTER) return;
  await table.put({ ...NEXT_BULK_RUN, data: { at } });
  await nudges.send([{ runsBulk: true }], Math.ceil((at - now) / SECOND));
}

/** From here on, whoever has work must ask for a new run. */
export async function endBulkRun({ table, clock }: NudgePorts): Promise<void> {
  const next = (await table.get<{ at: number }>(NEXT_BULK_RUN))?.data.at ?? 0;
  if (next <= clock.now()) await table.put({ ...NEXT_BULK_RUN, data: { at: 0 } });
}
