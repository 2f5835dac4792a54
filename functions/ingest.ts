import { ingest, isStored } from '../shared/billing/metering/ingest/ingest.ts';
import { type HttpHandler, httpHandler } from '../shared/runtime/http/handler.ts';
import { json } from '../shared/runtime/http/response.ts';
import { usageBodyOf } from '../shared/runtime/http/usage-body.ts';
import { type DeployedPorts, lambdaPorts } from '../shared/runtime/lambda/lambda.ts';

const ports: DeployedPorts = lambdaPorts();

export const handler: HttpHandler = httpHandler<'ingest'>(ports, {
  async recordUsage(request) {
    const results = await ingest(ports, usageBodyOf(request));
    return json({ results }, results.every(isStored) ? 200 : 422);
  },
});
