import type { InvoiceList, InvoiceView } from '../../api/refunds.ts';
import { amountOf, isPositive, smaller } from '../../base/amount.ts';
import { moneyOf } from '../../billing/metering/ledger/worth.ts';
import { placesOf } from './format.ts';

/** Newest first. */
export function refundableInvoices({ items }: InvoiceList): InvoiceView[] {
  return items
    .filter(({ type, refundable }) => type === 'invoice' && isPositive(amountOf(refundable)))
    .reverse();
}

/** The credit, to the cent, as far as this invoice covers it. Empty if there is none in its currency. */
export function proposedAmount({ credit }: InvoiceList, { currency, refundable }: InvoiceView): string {
  const owed = amountOf(credit.find((each) => each.currency === currency)?.amount ?? 0).round(
    placesOf(currency),
  );
  return isPositive(owed) ? moneyOf(smaller(owed, amountOf(refundable))) : '';
}

/** The newest of those that cover the most of the credit. */
export function proposedInvoice(invoices: InvoiceList): InvoiceView | undefined {
  const covered = (invoice: InvoiceView): number => Number(proposedAmount(invoices, invoice));
  return refundableInvoices(invoices).sort((a, b) => covered(b) - covered(a))[0];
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
