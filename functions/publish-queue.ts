import type { NudgePorts } from '../shared/publishing/pipeline/nudges.ts';
import type { TargetPorts } from '../shared/publishing/pipeline/planning.ts';
import { type QueueHandler, queueHandler } from '../shared/runtime/lambda/queue-handler.ts';
import { handlePublishMessage } from '../shared/runtime/publishing/messages.ts';
import { publishingPorts } from '../shared/runtime/publishing/ports.ts';

const ports: NudgePorts & TargetPorts = await publishingPorts();

// One at a time, so that a batch joins the backlog in its own order.
export const handler: QueueHandler = queueHandler(ports, 1, (body, { messageId }) =>
  handlePublishMessage(ports, body, messageId),
);
