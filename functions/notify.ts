import { memoized } from '../shared/base/collections.ts';
import { type Delivery, type FanOutPorts, fanOut } from '../shared/notifications/fan-out.ts';
import { queueVariableOf, receiversOf } from '../shared/notifications/receivers.ts';
import { requiredVariable } from '../shared/runtime/config/deployed.ts';
import { type DeployedPorts, lambdaPorts } from '../shared/runtime/lambda/lambda.ts';
import { type QueueHandler, queueHandler } from '../shared/runtime/lambda/queue-handler.ts';
import { createQueue } from '../shared/runtime/lambda/sqs-queue.ts';

const deployed: DeployedPorts = lambdaPorts();
const queueAt = memoized(createQueue<Delivery>);
const ports: FanOutPorts = {
  ...deployed,
  receivers: receiversOf(deployed.config.notifications),
  queueOf: ({ id }) => queueAt(requiredVariable(queueVariableOf(id))),
};

export const handler: QueueHandler = queueHandler(deployed, 10, (message) => fanOut(ports, message));
