import type { EventBus } from '../shared/base/ports.ts';
import { billingReviews } from '../shared/billing/metering/ledger/reviews.ts';
import {
  createEntitlementClient,
  entitlementPacer,
  entitlementReader,
} from '../shared/billing/subscriptions/entitlement-api.ts';
import { agreementApi } from '../shared/billing/subscriptions/reconcile/agreement-api.ts';
import { createAgreementClient } from '../shared/billing/subscriptions/reconcile/agreement-client.ts';
import { reconcile } from '../shared/billing/subscriptions/reconcile/reconcile.ts';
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
const clients = { agreements: createAgreementClient(), entitlements: createEntitlementClient() };

export const handler: ScheduledHandler = scheduledHandler((timeLeft) =>
  reconcile(
    {
      ...ports,
      bus,
      reviews: billingReviews(ports),
      agreementApi: agreementApi(clients.agreements, ports.clock),
      getEntitlements: entitlementReader(clients.entitlements, entitlementPacer(ports.clock, 'reconcile')),
    },
    timeLeft,
  ),
);
