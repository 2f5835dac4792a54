import { eventQuery, recordQuery, summaryQuery } from '../shared/api/records.ts';
import { subscriptionQuery } from '../shared/api/subscriptions.ts';
import { listRecordEvents } from '../shared/billing/metering/explain/record-events.ts';
import { getRecord, listRecords } from '../shared/billing/metering/explain/records.ts';
import { summarize } from '../shared/billing/metering/explain/summary.ts';
import { getSubscription, listSubscriptions } from '../shared/billing/subscriptions/listing.ts';
import { viewOf } from '../shared/billing/subscriptions/view.ts';
import { type HttpHandler, httpHandler } from '../shared/runtime/http/handler.ts';
import { pathPart, queryOf } from '../shared/runtime/http/request.ts';
import { json } from '../shared/runtime/http/response.ts';
import type { DeployedPorts } from '../shared/runtime/lambda/lambda.ts';
import { lambdaPorts } from '../shared/runtime/lambda/lambda.ts';

const ports: DeployedPorts = lambdaPorts();

export const handler: HttpHandler = httpHandler<'query'>(ports, {
  listSubscriptions: async (request) =>
    json(await listSubscriptions(ports, queryOf(request, subscriptionQuery))),
  getSubscription: async (request) =>
    json(viewOf(ports.config, await getSubscription(ports, pathPart(request, 'id')), ports.clock.now())),
  summarizeUsage: async (request) => json(await summarize(ports, queryOf(request, summaryQuery))),
  listRecords: async (request) => json(await listRecords(ports, queryOf(request, recordQuery))),
  getRecord: async (request) => json(await getRecord(ports, pathPart(request, 'id'))),
  listRecordEvents: async (request) =>
    json(await listRecordEvents(ports, pathPart(request, 'id'), queryOf(request, eventQuery))),
});
