import { publishRequest } from '../../api/publications.ts';
import { isObject } from '../../base/input/json.ts';
import { describeIssues } from '../../base/input/schema.ts';
import type { TimeLeft } from '../../base/ports.ts';
import { runBulk } from '../../publishing/pipeline/bulk.ts';
import { acceptPublication } from '../../publishing/pipeline/intake.ts';
import type { PipelinePorts } from '../../publishing/pipeline/moving.ts';
import type { NudgePorts } from '../../publishing/pipeline/nudges.ts';
import { advance, advanceWatchers } from '../../publishing/pipeline/pipeline.ts';
import type { TargetPorts } from '../../publishing/pipeline/planning.ts';
import { TARGETS } from '../config/targets.ts';

/** Takes the body of `POST /v1/publications`, or a bare document. The message's id makes a redelivery a repeat. */
export async function handlePublishMessage(
  ports: NudgePorts & TargetPorts,
  body: unknown,
  messageId: string,
): Promise<void> {
  const isRequest = isObject(body) && 'document' in body;
  const { data: request, error } = publishRequest.safeParse(isRequest ? body : { document: body });
  // No publication can stand for it, so it is kept among the dead letters.
  if (error) throw new Error(describeIssues(error, 'The message').slice(0, 5).join(' '));
  await acceptPublication(ports, request, 'store', messageId);
}

/** Takes nudges and AWS's events. */
export async function handleStatusMessage(
  ports: PipelinePorts,
  body: unknown,
  timeLeft: TimeLeft,
): Promise<void> {
  const message = isObject(body) ? body : {};
  const { nudgedPublicationId, runsBulk }: { nudgedPublicationId?: string; runsBulk?: boolean } = message;
  if (runsBulk) return runBulk(ports, timeLeft);
  if (nudgedPublicationId !== undefined) {
    const { error } = publishRequest.shape.id.safeParse(nudgedPublicationId);
    if (error) throw new Error(describeIssues(error, 'nudgedPublicationId').join(' '));
    return advance(ports, nudgedPublicationId, timeLeft);
  }
  const marks = TARGETS.flatMap(({ marksOf }) => marksOf?.(message) ?? []);
  if (marks.length === 0) ports.log.info('A message that concerns no change set was skipped.');
  await advanceWatchers(ports, marks, timeLeft);
}
