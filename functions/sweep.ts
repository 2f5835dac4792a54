import type { NudgePorts } from '../shared/publishing/pipeline/nudges.ts';
import { sweep } from '../shared/publishing/pipeline/pipeline.ts';
import { requiredVariable } from '../shared/runtime/config/deployed.ts';
import { lambdaPorts, type ScheduledHandler, scheduledHandler } from '../shared/runtime/lambda/lambda.ts';
import { createQueue } from '../shared/runtime/lambda/sqs-queue.ts';

const ports: NudgePorts = { ...lambdaPorts(), nudges: createQueue(requiredVariable('STATUS_QUEUE_URL')) };

export const handler: ScheduledHandler = scheduledHandler(() => sweep(ports));
