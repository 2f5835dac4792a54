import { accessQuery } from '../shared/api/access.ts';
import { historyQuery } from '../shared/api/history.ts';
import { holdQuery } from '../shared/api/holds.ts';
import { revenueQuery } from '../shared/api/money.ts';
import { eventQuery, recordQuery, summaryQuery } from '../shared/api/records.ts';
import { invoiceQuery, refundQuery } from '../shared/api/refunds.ts';
import { subscriptionQuery } from '../shared/api/subscriptions.ts';
import { eventLookup } from '../shared/api/voids.ts';
import { checkAccess } from '../shared/billing/access/access.ts';
import { listHolds } from '../shared/billing/metering/correct/holds.ts';
import { lookUpEvent } from '../shared/billing/metering/explain/event.ts';
import { listRecordEvents } from '../shared/billing/metering/explain/record-events.ts';
import { getRecord, listRecords } from '../shared/billing/metering/explain/records.ts';
import { listRevenue } from '../shared/billing/metering/explain/revenue.ts';
import { summarize } from '../shared/billing/metering/explain/summary.ts';
import { readOverview } from '../shared/billing/overview/overview.ts';
import type { OverviewPorts } from '../shared/billing/overview/snapshots.ts';
import { invoiceReader } from '../shared/billing/refunds/invoice-api.ts';
import { listInvoices } from '../shared/billing/refunds/invoices.ts';
import { listRefunds } from '../shared/billing/refunds/refund.ts';
import { listHistory } from '../shared/billing/subscriptions/customer-history.ts';
import { getSubscription, listSubscriptions } from '../shared/billing/subscriptions/listing.ts';
import { createAgreementClient } from '../shared/billing/subscriptions/reconcile/agreement-client.ts';
import { viewOf } from '../shared/billing/subscriptions/view.ts';
import { type HttpHandler, httpHandler } from '../shared/runtime/http/handler.ts';
import { pathPart, queryOf } from '../shared/runtime/http/request.ts';
import { json } from '../shared/runtime/http/response.ts';
import { type DeployedPorts, lambdaPorts } from '../shared/runtime/lambda/lambda.ts';
import { createSurveyRequests } from '../shared/runtime/lambda/survey-requests.ts';

const ports: DeployedPorts & OverviewPorts = { ...lambdaPorts(), surveyRequests: createSurveyRequests() };
const readInvoices = invoiceReader(createAgreementClient(), ports.clock);

export const handler: HttpHandler = httpHandler<'query'>(ports, {
  checkAccess: async (request) => json(await checkAccess(ports, queryOf(request, accessQuery))),
  getOverview: async (_request, timeLeft) => json(await readOverview(ports, timeLeft)),
  listHistory: async (request) => json(await listHistory(ports, queryOf(request, historyQuery))),
  listSubscriptions: async (request) =>
    json(await listSubscriptions(ports, queryOf(request, subscriptionQuery))),
  getSubscription: async (request) =>
    json(viewOf(ports.config, await getSubscription(ports, pathPart(request, 'id')), ports.clock.now())),
  summarizeUsage: async (request) => json(await summarize(ports, queryOf(request, summaryQuery))),
  listHolds: async (request) => json(await listHolds(ports, queryOf(request, holdQuery))),
  getEvent: async (request) => json(await lookUpEvent(ports, queryOf(request, eventLookup))),
  listRevenue: async (request) => json(await listRevenue(ports, queryOf(request, revenueQuery))),
  listInvoices: async (request) =>
    json(await listInvoices({ ...ports, readInvoices }, queryOf(request, invoiceQuery))),
  listRefunds: async (request) => json(await listRefunds(ports, queryOf(request, refundQuery))),
  listRecords: async (request) => json(await listRecords(ports, queryOf(request, recordQuery))),
  getRecord: async (request) => json(await getRecord(ports, pathPart(request, 'id'))),
  listRecordEvents: async (request) =>
    json(await listRecordEvents(ports, pathPart(request, 'id'), queryOf(request, eventQuery))),
});
