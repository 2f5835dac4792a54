import { refundRequest, refundResolution } from '../shared/api/refunds.ts';
import { invoiceReader } from '../shared/billing/refunds/invoice-api.ts';
import { requestRefund, resolveRefund } from '../shared/billing/refunds/request.ts';
import { createAgreementClient } from '../shared/billing/subscriptions/reconcile/agreement-client.ts';
import { type HttpHandler, httpHandler } from '../shared/runtime/http/handler.ts';
import { bodyOf, callerOf, pathPart } from '../shared/runtime/http/request.ts';
import { json } from '../shared/runtime/http/response.ts';
import { type DeployedPorts, lambdaPorts } from '../shared/runtime/lambda/lambda.ts';

const ports: DeployedPorts = lambdaPorts();
const readInvoices = invoiceReader(createAgreementClient(), ports.clock);

export const handler: HttpHandler = httpHandler<'refunds'>(ports, {
  requestRefund: async (request) =>
    json(
      await requestRefund({ ...ports, readInvoices }, bodyOf(request, refundRequest), callerOf(request)),
      202,
    ),
  resolveRefund: async (request) =>
    json(
      await resolveRefund(
        ports,
        pathPart(request, 'id'),
        bodyOf(request, refundResolution),
        callerOf(request),
      ),
    ),
});
