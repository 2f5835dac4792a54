import type { PipelinePorts } from '../shared/publishing/pipeline/moving.ts';
import { requiredVariable } from '../shared/runtime/config/deployed.ts';
import { createEventBus } from '../shared/runtime/lambda/event-bus.ts';
import { type QueueHandler, queueHandler } from '../shared/runtime/lambda/queue-handler.ts';
import { handleStatusMessage } from '../shared/runtime/publishing/messages.ts';
import { publishingPorts } from '../shared/runtime/publishing/ports.ts';

const ports: PipelinePorts = {
  ...(await publishingPorts()),
  bus: createEventBus(requiredVariable('EVENT_BUS_NAME')),
};

export const handler: QueueHandler = queueHandler(ports, 1, (body, _record, timeLeft) =>
  handleStatusMessage(ports, body, timeLeft),
);
