import type { InvoiceView } from '../../api/refunds.ts';
import { type Amount, amountOf, isPositive } from '../../base/amount.ts';

/** Of invoices that are newest first: one that covers what is wanted, and of a month with credit if any is. */
export function chooseInvoice(
  invoices: readonly InvoiceView[],
  wantedOf: (invoice: InvoiceView) => Amount,
  monthsWithCredit: readonly string[],
): InvoiceView | undefined {
  const useful = invoices.filter((invoice) => isPositive(wantedOf(invoice)));
  const covering = useful.filter((invoice) => wantedOf(invoice).lte(amountOf(invoice.refundable)));
  return covering.find(({ month }) => monthsWithCredit.includes(month)) ?? covering[0] ?? useful[0];
}
