/** Invoices, and ListAgreementInvoiceLineItems. They follow from the agreements and the bill, so none is stored. */
import { createHash } from 'node:crypto';
import * as z from 'zod/mini';
import { parseRequest } from '../aws-json.ts';
import { agreementIdMember, MAX_PAGE, pagingMembers, proposedAgreement } from './agreements.ts';
import type { Context } from './context.ts';
import type { Metering } from './metering.ts';
import {
  contractCharges,
  currencyOf,
  formatMoney,
  lineAmount,
  parseMoney,
  total,
  usagePrices,
} from './money.ts';
import { Pages } from './paging.ts';
import { toMillionths } from './quantity.ts';
import { type Agreement, acceptedAt } from './registry.ts';
import { iso } from './time.ts';

/** Of the next month. By then AWS takes no more usage for the month, so an invoice never changes. */
const USAGE_INVOICE_DAY = 3;

const requestSchema = z.object({
  agreementId: agreementIdMember,
  groupBy: z.literal('INVOICE_ID'),
  invoiceId: z.optional(z.string()),
  invoiceType: z.optional(z.enum(['INVOICE', 'CREDIT_MEMO'])),
  invoiceBillingPeriod: z.optional(z.object({ month: z.int().check(z.gte(1), z.lte(12)), year: z.int() })),
  beforeIssuedTime: z.optional(z.number()),
  afterIssuedTime: z.optional(z.number()),
  ...pagingMembers,
});

/** What an invoice needs to know of a refund. */
export interface Adjustment {
  id: string;
  invoiceId: string;
  amount: string;
  status: 'PENDING' | 'COMPLETED' | 'VALIDATION_FAILED';
  updatedAt: number;
}

export interface Invoice {
  id: string;
  agreementId: string;
  kind: 'usage' | 'contract' | 'credit-memo';
  /** The billing period, such as `2026-12`. */
  month: string;
  issuedAt: string;
  currency: string;
  /** Positive on a credit memo too. */
  amount: string;
  refundable: string;
}

interface InvoiceSummary {
  agreementId: string;
  invoiceId: string;
  pricingCurrencyAmount: { amount: string; maxAdjustmentAmount: string; currencyCode: string };
  invoiceBillingPeriod: { month: number; year: number };
  issuedTime: number;
  invoiceType: 'INVOICE' | 'CREDIT_MEMO';
  invoicingEntity: { legalName: string };
}

export interface ListInvoicesResult {
  agreementInvoiceLineItemGroupSummaries: InvoiceSummary[];
  nextToken: string | undefined;
}

interface Due {
  /** Tells it from the agreement's other invoices. */
  key: string;
  kind: Invoice['kind'];
  month: string;
  at: number;
  amount: bigint;
}

export class Invoices {
  readonly #context: Context;
  readonly #metering: Metering;

  constructor(context: Context, metering: Metering) {
    this.#context = context;
    this.#metering = metering;
  }

  /** Those issued so far, oldest first, with a credit memo for each completed refund. */
  of(agreement: Agreement, refunds: readonly Adjustment[]): Invoice[] {
    const now = this.#context.world.now();
    const currency = currencyOf(agreement);
    const show = ({ key, kind, month, at, amount }: Due, refundable: bigint): Invoice => ({
      id: invoiceId(agreement, key),
      agreementId: agreement.id,
      kind,
      month,
      issuedAt: iso(at),
      currency,
      amount: formatMoney(amount, currency),
      refundable: formatMoney(refundable, currency),
    });
    return [...contractDues(agreement), ...this.#usageDues(agreement)]
      .filter(({ at, amount }): boolean => at <= now && amount > 0n)
      .flatMap((due): Invoice[] => {
        const memos = creditMemos(due.month, invoiceId(agreement, due.key), refunds);
        const refunded = total(memos.map(({ amount }): bigint => amount));
        return [show(due, due.amount - refunded), ...memos.map((memo): Invoice => show(memo, 0n))];
      })
      .sort((a, b): number => Date.parse(a.issuedAt) - Date.parse(b.issuedAt));
  }

  list(input: unknown, refunds: readonly Adjustment[]): ListInvoicesResult {
    const { maxResults = MAX_PAGE, nextToken, ...query } = parseRequest(requestSchema, input);
    const { invoiceBillingPeriod: period, beforeIssuedTime = Infinity, afterIssuedTime = -Infinity } = query;
    const matches = this.of(proposedAgreement(this.#context, query.agreementId), refunds)
      .map(summaryOf)
      .filter(
        ({ invoiceId, invoiceType, invoiceBillingPeriod: { month, year }, issuedTime }): boolean =>
          invoiceId === (query.invoiceId ?? invoiceId) &&
          invoiceType === (query.invoiceType ?? invoiceType) &&
          (!period || (period.month === month && period.year === year)) &&
          issuedTime > afterIssuedTime &&
          issuedTime < beforeIssuedTime,
      );
    const page = new Pages(query).take(matches, maxResults, nextToken);
    return { agreementInvoiceLineItemGroupSummaries: page.items, nextToken: page.nextToken };
  }

  #usageDues(agreement: Agreement): Due[] {
    const { registry } = this.#context;
    const prices = usagePrices(agreement, registry.listingOf(registry.licenseOf(agreement)));
    const months = new Map<string, Map<string, bigint>>();
    for (const { hour, dimension, quantity, charged } of this.#metering.itemsOf(agreement.id)) {
      if (!charged) continue;
      const used = months.get(monthOf(hour)) ?? new Map<string, bigint>();
      months.set(monthOf(hour), used.set(dimension, (used.get(dimension) ?? 0n) + toMillionths(quantity)));
    }
    return [...months].map(([month, used]): Due => {
      const lines = Object.entries(prices).map(([dimension, price]): bigint =>
        lineAmount(used.get(dimension) ?? 0n, price, currencyOf(agreement)),
      );
      const issued = new Date(month);
      issued.setUTCMonth(issued.getUTCMonth() + 1, USAGE_INVOICE_DAY);
      return { key: month, kind: 'usage', month, at: issued.getTime(), amount: total(lines) };
    });
  }
}

/**
 * Nothing is invoiced before the buyer accepts, or after the agreement ends. A trial is free, so the price of its
 * contract waits for its end. Instalments have dates of their own.
 */
function contractDues(agreement: Agreement): Due[] {
  const { trial, instalments, endTime, status } = agreement;
  const ranOutInTrial = trial && trial.endsAt === endTime && status !== 'CANCELLED';
  if (ranOutInTrial && !instalments) return [];
  const earliest = trial && !instalments ? trial.endsAt : acceptedAt(agreement);
  return contractCharges(agreement).flatMap(({ at: planned, amount }, index): Due[] => {
    const at = Math.max(planned, earliest);
    if (at > (endTime ?? at)) return [];
    return [{ key: `contract ${index}`, kind: 'contract', month: monthOf(iso(at)), at, amount }];
  });
}

function creditMemos(month: string, id: string, refunds: readonly Adjustment[]): Due[] {
  return refunds
    .filter((refund): boolean => refund.invoiceId === id && refund.status === 'COMPLETED')
    .map(
      (refund): Due => ({
        key: refund.id,
        kind: 'credit-memo',
        month,
        at: refund.updatedAt,
        amount: parseMoney(refund.amount),
      }),
    );
}

function summaryOf({
  id,
  agreementId,
  kind,
  month,
  issuedAt,
  currency,
  amount,
  refundable,
}: Invoice): InvoiceSummary {
  return {
    agreementId,
    invoiceId: id,
    pricingCurrencyAmount: { amount, maxAdjustmentAmount: refundable, currencyCode: currency },
    invoiceBillingPeriod: { month: Number(month.slice(5)), year: Number(month.slice(0, 4)) },
    issuedTime: Date.parse(issuedAt) / 1000,
    invoiceType: kind === 'credit-memo' ? 'CREDIT_MEMO' : 'INVOICE',
    invoicingEntity: { legalName: 'Amazon Web Services, Inc.' },
  };
}

function monthOf(time: string): string {
  return time.slice(0, 7);
}

/** Ten digits, like AWS's. */
function invoiceId(agreement: Agreement, key: string): string {
  const hash = createHash('sha256').update(`${agreement.id} ${key}`).digest();
  return String(1e9 + (hash.readUIntBE(0, 6) % 9e9));
}
