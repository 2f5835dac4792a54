import { billingReviews } from '../shared/billing/metering/ledger/reviews.ts';
import {
  createEntitlementClient,
  entitlementPacer,
  entitlementReader,
} from '../shared/billing/subscriptions/entitlement-api.ts';
import { handleLifecycleMessage, type LifecyclePorts } from '../shared/billing/subscriptions/lifecycle.ts';
import { requiredVariable } from '../shared/runtime/config/deployed.ts';
import { createEventBus } from '../shared/runtime/lambda/event-bus.ts';
import { type DeployedPorts, lambdaPorts } from '../shared/runtime/lambda/lambda.ts';
import { type QueueHandler, queueHandler } from '../shared/runtime/lambda/queue-handler.ts';

const common: DeployedPorts = lambdaPorts();
const ports: LifecyclePorts = {
  ...common,
  reviews: billingReviews(common),
  bus: createEventBus(requiredVariable('EVENT_BUS_NAME')),
  getEntitlements: entitlementReader(createEntitlementClient(), entitlementPacer(common.clock, 'lifecycle')),
};

// One at a time: a purchase's events come together, and would only collide on the account.
export const handler: QueueHandler = queueHandler(ports, 1, (message) =>
  handleLifecycleMessage(ports, message),
);
