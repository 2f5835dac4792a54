import {
  type AgreementInvoiceLineItemGroupSummary,
  ListAgreementInvoiceLineItemsCommand,
  type MarketplaceAgreementClient,
} from '@aws-sdk/client-marketplace-agreement';
import type { InvoiceView } from '../../api/refunds.ts';
import { createPacer } from '../../base/pacing.ts';
import type { Clock } from '../../base/ports.ts';
import { isoTime } from '../../base/time.ts';

const CALLS_PER_SECOND = 5;
const MAX_PAGES = 100;

export type Invoice = Omit<InvoiceView, 'subscription'>;

/** All that AWS has issued for an agreement. None if the Agreement API does not know it. */
export type InvoiceReader = (agreementId: string) => Promise<Invoice[]>;

export function invoiceReader(client: Pick<MarketplaceAgreementClient, 'send'>, clock: Clock): InvoiceReader {
  const pace = createPacer(clock, CALLS_PER_SECOND);
  return async (agreementId) => {
    const invoices: Invoice[] = [];
    let nextToken: string | undefined;
    for (let count = 0; count < MAX_PAGES; count++) {
      await pace();
      const page = await client
        .send(new ListAgreementInvoiceLineItemsCommand({ agreementId, groupBy: 'INVOICE_ID', nextToken }))
        .catch((error: Error) =>
          error.name === 'ResourceNotFoundException' ? undefined : Promise.reject(error),
        );
      invoices.push(
        ...(page?.agreementInvoiceLineItemGroupSummaries ?? []).map((it) => invoiceOf(agreementId, it)),
      );
      nextToken = page?.nextToken;
      if (!nextToken) return invoices;
    }
    throw new Error(`ListAgreementInvoiceLineItems did not end within ${MAX_PAGES} pages.`);
  };
}

function invoiceOf(agreementId: string, summary: AgreementInvoiceLineItemGroupSummary): Invoice {
  const { invoiceId: id, issuedTime, invoiceBillingPeriod: period, invoiceType } = summary;
  const { amount, currencyCode: currency, maxAdjustmentAmount = '0' } = summary.pricingCurrencyAmount ?? {};
  if (!id || !issuedTime || !amount || !currency)
    throw new Error(`AWS listed an invoice of ${agreementId} without its id, date or amount.`);
  const issuedAt = isoTime(issuedTime.getTime());
  return {
    id,
    agreementId,
    type: invoiceType === 'CREDIT_MEMO' ? 'credit-memo' : 'invoice',
    month: period?.year ? `${period.year}-${String(period.month).padStart(2, '0')}` : issuedAt.slice(0, 7),
    issuedAt,
    currency,
    amount,
    refundable: maxAdjustmentAmount,
  };
}
