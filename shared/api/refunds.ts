import * as z from 'zod/mini';
import { exactObject, oneOf, patterned } from '../base/input/schema.ts';
import { described, flagInput, label, noteInput, quantityInput } from './fields.ts';
import { listQuery } from './lists.ts';
import { moneyOutput, worth } from './money.ts';
import { signatureOutput, timeOutput } from './outputs.ts';
import { REFUND_REASONS } from './refund-reasons.ts';

const REFUND_STATUSES = ['queued', 'submitted', 'completed', 'failed', 'unconfirmed'] as const;

const month = described('The billing period, such as 2026-12.', z.string());

export const invoiceQuery = listQuery({ subscription: label(100) });
export type InvoiceQuery = z.output<typeof invoiceQuery>;

const invoiceView = z.object({
  id: z.string(),
  subscription: z.string(),
  agreementId: z.string(),
  type: z.enum(['invoice', 'credit-memo']),
  month,
  issuedAt: timeOutput,
  currency: z.string(),
  amount: described('Before tax.', moneyOutput),
  refundable: described(
    "What AWS would still refund, less this deployment's refunds on their way.",
    moneyOutput,
  ),
});
export type InvoiceView = z.output<typeof invoiceView>;

const invoicedMonthView = z.object({
  month,
  agreementId: z.string(),
  currency: z.nullable(z.string()),
  invoiced: described("The sum of the month's invoices, credit memos left out.", moneyOutput),
  estimate: described(
    'Contract charges, and the usage that AWS took in that month. Null where a price is unknown.',
    z.nullable(moneyOutput),
  ),
  final: described('False until AWS has invoiced the usage, or has had a week to.', z.boolean()),
  differs: described('By more than rounding. Null where there is no estimate.', z.nullable(z.boolean())),
});
export type InvoicedMonthView = z.output<typeof invoicedMonthView>;

export const invoiceList = z.object({
  items: described('Oldest first.', z.array(invoiceView)),
  cursor: z.optional(described('Absent on the last page.', z.string())),
  months: described('All of them, on every page.', z.array(invoicedMonthView)),
  credit: described('What AWS took beyond what is owed, and has not been made good.', worth),
});
export type InvoiceList = z.output<typeof invoiceList>;

export const refundRequest = exactObject({
  id: described(
    'Your own. The same id is the same refund, however often it is sent.',
    patterned(/^\w[\w.:-]{0,99}$/, 'up to 100 letters, digits and _ . : -'),
  ),
  subscription: label(100),
  invoiceId: label(255),
  amount: described("In the invoice's currency, before tax.", quantityInput),
  reason: oneOf(REFUND_REASONS),
  usesCredit: z.optional(
    described(
      "Whether it pays off the subscription's credit. By default it does for INCORRECT_METERING and TEST_ENVIRONMENT_CHARGES.",
      flagInput,
    ),
  ),
  madeElsewhere: z.optional(
    described(
      "It was paid in AWS's portal, by AWS or by a reseller. It is only noted, also when refunds are off.",
      flagInput,
    ),
  ),
  note: noteInput,
});
export type Refunding = z.output<typeof refundRequest>;

export const refundResolution = exactObject({
  action: oneOf(['mark-refunded', 'mark-failed']),
  note: noteInput,
});
export type RefundResolving = z.output<typeof refundResolution>;

export const refundQuery = listQuery({
  subscription: z.optional(label(100)),
  status: z.optional(oneOf(REFUND_STATUSES)),
});
export type RefundQuery = z.output<typeof refundQuery>;

export const refundView = z.object({
  id: z.string(),
  status: described(
    'An unconfirmed one may or may not have been made, and waits for a person.',
    z.enum(REFUND_STATUSES),
  ),
  subscription: z.string(),
  agreementId: z.string(),
  invoiceId: z.string(),
  amount: moneyOutput,
  currency: z.string(),
  reason: z.enum(REFUND_REASONS),
  usesCredit: z.boolean(),
  madeElsewhere: z.boolean(),
  reference: described('Its description at AWS, which the buyer sees too.', z.string()),
  adjustmentId: described("AWS's id for it.", z.nullable(z.string())),
  error: described('Why it failed, or has not gone through yet.', z.nullable(z.string())),
  requested: signatureOutput,
  resolved: z.nullable(signatureOutput),
});
export type RefundView = z.output<typeof refundView>;
