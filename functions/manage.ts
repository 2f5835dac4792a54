import type * as z from 'zod/mini';
import { pauseRequest, releaseRequest } from '../shared/api/holds.ts';
import { resolveRequest } from '../shared/api/records.ts';
import {
  adoptRequest,
  claimRequest,
  conversionRequest,
  reassignRequest,
  statementRequest,
} from '../shared/api/subscriptions.ts';
import { voidRequest } from '../shared/api/voids.ts';
import type { HttpResponse } from '../shared/base/http-response.ts';
import { releaseHold } from '../shared/billing/metering/correct/holds.ts';
import { pauseBilling } from '../shared/billing/metering/correct/pause.ts';
import type { CorrectionPorts } from '../shared/billing/metering/correct/prompt.ts';
import { resolveRecord } from '../shared/billing/metering/correct/resolve.ts';
import { voidUsage } from '../shared/billing/metering/correct/void.ts';
import { adopt } from '../shared/billing/registration/adopt.ts';
import { claim } from '../shared/billing/registration/claim.ts';
import { stateConversion } from '../shared/billing/subscriptions/conversion.ts';
import { reassign, stateEntitlements } from '../shared/billing/subscriptions/corrections.ts';
import type { PromptPorts } from '../shared/billing/subscriptions/purchases.ts';
import type { Subscription } from '../shared/billing/subscriptions/subscription.ts';
import { viewOf } from '../shared/billing/subscriptions/view.ts';
import { requiredVariable } from '../shared/runtime/config/deployed.ts';
import { type HttpHandler, httpHandler, type Route } from '../shared/runtime/http/handler.ts';
import { bodyOf, callerOf, pathPart } from '../shared/runtime/http/request.ts';
import { json } from '../shared/runtime/http/response.ts';
import { type DeployedPorts, lambdaPorts } from '../shared/runtime/lambda/lambda.ts';
import { createQueue } from '../shared/runtime/lambda/sqs-queue.ts';

const ports: DeployedPorts & PromptPorts & CorrectionPorts = {
  ...lambdaPorts(),
  prompts: createQueue(requiredVariable('LIFECYCLE_QUEUE_URL')),
  sealQueue: createQueue(requiredVariable('SEAL_QUEUE_URL')),
};

const shown = (subscription: Subscription): HttpResponse =>
  json(viewOf(ports.config, subscription, ports.clock.now()));

/** A route by which the caller corrects the subscription in the path. */
function correction<Body>(
  schema: z.ZodMiniType<Body>,
  correct: (using: typeof ports, id: string, body: Body, by: string) => Promise<Subscription>,
): Route {
  return async (request) =>
    shown(await correct(ports, pathPart(request, 'id'), bodyOf(request, schema), callerOf(request)));
}

export const handler: HttpHandler = httpHandler<'manage'>(ports, {
  claimRegistration: async (request) =>
    shown(await claim(ports, pathPart(request, 'code'), bodyOf(request, claimRequest).customer)),
  adoptSubscription: async (request) => shown(await adopt(ports, bodyOf(request, adoptRequest))),
  reassignSubscription: correction(reassignRequest, reassign),
  stateEntitlements: correction(statementRequest, stateEntitlements),
  stateConversion: correction(conversionRequest, stateConversion),
  resolveRecord: async (request) =>
    json(
      await resolveRecord(ports, pathPart(request, 'id'), bodyOf(request, resolveRequest), callerOf(request)),
    ),
  async voidUsage(request, timeLeft) {
    const outcome = await voidUsage(ports, bodyOf(request, voidRequest), callerOf(request), timeLeft);
    return json(outcome, outcome.complete || outcome.dryRun ? 200 : 202);
  },
  pauseBilling: async (request) =>
    json(await pauseBilling(ports, bodyOf(request, pauseRequest), callerOf(request))),
  releaseHold: async (request, timeLeft) =>
    json(
      await releaseHold(
        ports,
        pathPart(request, 'id'),
        bodyOf(request, releaseRequest),
        callerOf(request),
        timeLeft,
      ),
    ),
});
