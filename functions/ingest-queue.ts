import { ingest, isStored } from '../shared/billing/metering/ingest/ingest.ts';
import { type DeployedPorts, lambdaPorts } from '../shared/runtime/lambda/lambda.ts';
import { type QueueHandler, queueHandler } from '../shared/runtime/lambda/queue-handler.ts';

const REJECTIONS_LOGGED = 20;
const ports: DeployedPorts = lambdaPorts();

export const handler: QueueHandler = queueHandler(ports, 2, async (body, { messageId, attributes }) => {
  const results = await ingest(ports, body, Number(attributes.SentTimestamp) || undefined);
  const rejected = results.filter((result) => !isStored(result));
  if (rejected.length === 0) return;
  // A queue cannot answer its sender. Failing keeps the message: a late claim may mend it, or else it ends up
  // among the dead letters. Its good events are stored already.
  ports.log.warn('Events were rejected.', { messageId, rejected: rejected.slice(0, REJECTIONS_LOGGED) });
  throw new Error(`${rejected.length} of its ${results.length} events were rejected.`);
});
