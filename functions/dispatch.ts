import { type DispatchPorts, dispatch } from '../shared/billing/metering/seal/dispatch.ts';
import { requiredVariable } from '../shared/runtime/config/deployed.ts';
import { lambdaPorts, type ScheduledHandler, scheduledHandler } from '../shared/runtime/lambda/lambda.ts';
import { createQueue } from '../shared/runtime/lambda/sqs-queue.ts';

const ports: DispatchPorts = { ...lambdaPorts(), sealQueue: createQueue(requiredVariable('SEAL_QUEUE_URL')) };

export const handler: ScheduledHandler = scheduledHandler((timeLeft) => dispatch(ports, timeLeft));
