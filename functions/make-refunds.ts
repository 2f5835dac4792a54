import type { EventBus } from '../shared/base/ports.ts';
import { adjustmentApi, createAdjustmentClient } from '../shared/billing/refunds/adjustment-api.ts';
import { makeRefunds } from '../shared/billing/refunds/job.ts';
import { requiredVariable } from '../shared/runtime/config/deployed.ts';
import { createEventBus } from '../shared/runtime/lambda/event-bus.ts';
import {
  type DeployedPorts,
  lambdaPorts,
  type ScheduledHandler,
  scheduledHandler,
} from '../shared/runtime/lambda/lambda.ts';

const ports: DeployedPorts = lambdaPorts();
const bus: EventBus = createEventBus(requiredVariable('EVENT_BUS_NAME'));
const client = createAdjustmentClient();

export const handler: ScheduledHandler = scheduledHandler((timeLeft) =>
  makeRefunds({ ...ports, bus, adjustments: adjustmentApi(client, ports.clock) }, timeLeft),
);
