import {
  type AgreementInvoiceLineItemGroupSummary,
  ListAgreementInvoiceLineItemsCommand,
  type MarketplaceAgreementClient,
} from '@aws-sdk/client-marketplace-agreement';
import type { InvoiceView } from '../../api/refunds.ts';
import { unlessNotFound } from '../../base/aws-errors.ts';
import { collect } from '../../base/collections.ts';
import { createPacer } from '../../base/pacing.ts';
import { allPages, type Page } from '../../base/pages.ts';
import type { Clock } from '../../base/ports.ts';
import { isoTime } from '../../base/time.ts';

const CALLS_PER_SECOND = 5;
const PAGE_LIMIT = { name: 'ListAgreementInvoiceLineItems', maxPages: 100 };

export type Invoice = Omit<InvoiceView, 'subscription'>;

/** All that AWS has issued for an agreement. None if the Agreement API does not know it. */
export type InvoiceReader = (agreementId: string) => Promise<Invoice[]>;

export function invoiceReader(client: Pick<MarketplaceAgreementClient, 'send'>, clock: Clock): InvoiceReader {
  const pace = createPacer(clock, CALLS_PER_SECOND);
  const readPage = async (agreementId: string, nextToken?: string): Promise<Page<Invoice>> => {
    await pace();
    const page = await client
      .send(new ListAgreementInvoiceLineItemsCommand({ agreementId, groupBy: 'INVOICE_ID', nextToken }))
      .catch(unlessNotFound);
    const summaries = page?.agreementInvoiceLineItemGroupSummaries ?? [];
    return { items: summaries.map((it) => invoiceOf(agreementId, it)), token: page?.nextToken };
  };
  return (agreementId) => collect(allPages((token) => readPage(agreementId, token), PAGE_LIMIT));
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
