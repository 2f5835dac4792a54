import { readSealRequest, seal } from '../shared/billing/metering/seal/seal.ts';
import type { DeployedPorts } from '../shared/runtime/lambda/lambda.ts';
import { lambdaPorts } from '../shared/runtime/lambda/lambda.ts';
import { type QueueHandler, queueHandler } from '../shared/runtime/lambda/queue-handler.ts';

const ports: DeployedPorts = lambdaPorts();

export const handler: QueueHandler = queueHandler(ports, 5, (request) =>
  seal(ports, readSealRequest(request)),
);
