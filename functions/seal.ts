import type { SealPorts } from '../shared/billing/metering/seal/holding.ts';
import { readSealRequest, seal } from '../shared/billing/metering/seal/seal.ts';
import { requiredVariable } from '../shared/runtime/config/deployed.ts';
import { createEventBus } from '../shared/runtime/lambda/event-bus.ts';
import { lambdaPorts } from '../shared/runtime/lambda/lambda.ts';
import { type QueueHandler, queueHandler } from '../shared/runtime/lambda/queue-handler.ts';

const ports: SealPorts = { ...lambdaPorts(), bus: createEventBus(requiredVariable('EVENT_BUS_NAME')) };

export const handler: QueueHandler = queueHandler(ports, 5, (request, _record, timeLeft) =>
  seal(ports, readSealRequest(request), timeLeft),
);
