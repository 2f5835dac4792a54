import { createBatchMeterUsage } from '../shared/billing/metering/send/batch-meter-usage.ts';
import { type SendPorts, send } from '../shared/billing/metering/send/send.ts';
import { requiredVariable } from '../shared/runtime/config/deployed.ts';
import { createEventBus } from '../shared/runtime/lambda/event-bus.ts';
import { lambdaPorts, type ScheduledHandler, scheduledHandler } from '../shared/runtime/lambda/lambda.ts';

const ports: SendPorts = {
  ...lambdaPorts(),
  batchMeterUsage: createBatchMeterUsage(),
  bus: createEventBus(requiredVariable('EVENT_BUS_NAME')),
};

export const handler: ScheduledHandler = scheduledHandler((timeLeft) => send(ports, timeLeft));
