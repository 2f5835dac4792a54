import type { InvoiceList, InvoiceView } from '../../api/refunds.ts';
import { placesOf } from '../../api/views.ts';
import { type Amount, amountOf, isPositive, smaller } from '../../base/amount.ts';
import { moneyOf } from '../../billing/metering/ledger/worth.ts';
import { chooseInvoice } from '../../billing/refunds/choose-invoice.ts';

/** Newest first. */
export function refundableInvoices({ items }: InvoiceList): InvoiceView[] {
  return items
    .filter(({ type, refundable }) => type === 'invoice' && isPositive(amountOf(refundable)))
    .reverse();
}

/** To the cent. */
function creditIn({ credit }: InvoiceList, { currency }: InvoiceView): Amount {
  return amountOf(credit.find((each) => each.currency === currency)?.amount ?? 0).round(placesOf(currency));
}

/** The credit, as far as this invoice covers it. Empty if there is none in its currency. */
export function proposedAmount(invoices: InvoiceList, invoice: InvoiceView): string {
  const owed = creditIn(invoices, invoice);
  return isPositive(owed) ? moneyOf(smaller(owed, amountOf(invoice.refundable))) : '';
}

/** The one that the CLI would propose for the credit or, without any, the newest. */
export function proposedInvoice(
  invoices: InvoiceList,
  monthsWithCredit: readonly string[],
): InvoiceView | undefined {
  const open = refundableInvoices(invoices);
  return chooseInvoice(open, (invoice) => creditIn(invoices, invoice), monthsWithCredit) ?? open[0];
}

/** What is wrong with an amount, if anything is. */
export function amountFault(
  text: string,
  { currency, refundable }: InvoiceView,
  maxAmount: string,
): string | undefined {
  const places = placesOf(currency);
  if (!/^\d{1,15}(\.\d+)?$/.test(text) || !isPositive(amountOf(text))) {
    return 'Give an amount above zero, in digits and with a point for decimals.';
  }
  if (!amountOf(text).round(places).equals(amountOf(text)))
    return `${currency} has ${places} decimal places.`;
  if (amountOf(text).gt(amountOf(refundable))) return 'That is more than this invoice has left to refund.';
  return amountOf(text).gt(amountOf(maxAmount))
    ? `That is above refunds.maxAmount, which is ${maxAmount}.`
    : undefined;
}
