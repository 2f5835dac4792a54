import { resolveRequest } from '../shared/api/records.ts';
import { adoptRequest, claimRequest } from '../shared/api/subscriptions.ts';
import { resolveRecord } from '../shared/billing/metering/resolve.ts';
import { adopt } from '../shared/billing/registration/adopt.ts';
import { claim } from '../shared/billing/registration/claim.ts';
import type { PromptPorts } from '../shared/billing/subscriptions/purchases.ts';
import { viewOf } from '../shared/billing/subscriptions/view.ts';
import { requiredVariable } from '../shared/runtime/config/deployed.ts';
import { type HttpHandler, httpHandler } from '../shared/runtime/http/handler.ts';
import { bodyOf, callerOf, pathPart } from '../shared/runtime/http/request.ts';
import { json } from '../shared/runtime/http/response.ts';
import type { DeployedPorts } from '../shared/runtime/lambda/lambda.ts';
import { lambdaPorts } from '../shared/runtime/lambda/lambda.ts';
import { createQueue } from '../shared/runtime/lambda/sqs-queue.ts';

const ports: DeployedPorts & PromptPorts = {
  ...lambdaPorts(),
  prompts: createQueue(requiredVariable('LIFECYCLE_QUEUE_URL')),
};

export const handler: HttpHandler = httpHandler<'manage'>(ports, {
  async claimRegistration(request) {
    const subscription = await claim(
      ports,
      pathPart(request, 'code'),
      bodyOf(request, claimRequest).customer,
    );
    return json(viewOf(ports.config, subscription, ports.clock.now()));
  },
  async adoptSubscription(request) {
    const subscription = await adopt(ports, bodyOf(request, adoptRequest));
    return json(viewOf(ports.config, subscription, ports.clock.now()));
  },
  async resolveRecord(request) {
    return json(
      await resolveRecord(ports, pathPart(request, 'id'), bodyOf(request, resolveRequest), callerOf(request)),
    );
  },
});
