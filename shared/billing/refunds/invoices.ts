import pMap from 'p-map';
import { bookmarkOf, pageOf } from '../../api/paging.ts';
import type { InvoicedMonthView, InvoiceList, InvoiceQuery, InvoiceView } from '../../api/refunds.ts';
import { placesOf } from '../../api/views.ts';
import { type Amount, above, amountOf, total } from '../../base/amount.ts';
import { compare, distinct, groupBy } from '../../base/collections.ts';
import { digest } from '../../base/digest.ts';
import { addMonths, DAY, isoTime, sortableTime } from '../../base/time.ts';
import { creditOf } from '../metering/correct/credit.ts';
import { type Charged, contractChargesOf, readUsageCharges } from '../metering/explain/charges.ts';
import { moneyOf, worthOf } from '../metering/ledger/worth.ts';
import type { BillingPorts } from '../ports.ts';
import { isResale } from '../subscriptions/agreements.ts';
import { getSubscription } from '../subscriptions/listing.ts';
import type { Subscription } from '../subscriptions/subscription.ts';
import type { Invoice, InvoiceReader } from './invoice-api.ts';
import { isOnItsWay, readOpenRefunds } from './refund.ts';

/** AWS invoices a month's usage in the first days of the next. */
const INVOICED_WITHIN = 7 * DAY;
const AGREEMENTS_AT_ONCE = 4;

export interface InvoicePorts extends BillingPorts {
  readonly readInvoices: InvoiceReader;
}

export async function listInvoices(ports: InvoicePorts, query: InvoiceQuery): Promise<InvoiceList> {
  const [after = ''] = bookmarkOf(query.cursor, 'invoices', 1);
  const subscription = await getSubscription(ports, query.subscription);
  const now = ports.clock.now();
  const [invoices, usage, credit] = await Promise.all([
    invoicesOf(ports, subscription),
    readUsageCharges(ports, subscription),
    creditOf(ports, subscription),
  ]);
  const charges = [...contractChargesOf(subscription), ...usage].filter(
    ({ at, agreementId }) => at <= now && isReadable(subscription, agreementId),
  );
  async function* candidates(): AsyncGenerator<{ items: InvoiceView[]; bookmark: string[] }> {
    for (const invoice of invoices)
      if (placeOf(invoice) > after) yield { items: [invoice], bookmark: [placeOf(invoice)] };
  }
  const page = await pageOf('invoices', candidates(), query);
  return { ...page, months: monthsOf(invoices, charges, now), credit: worthOf(credit) };
}

/** Of all its agreements, oldest first. */
export async function invoicesOf(
  { table, readInvoices }: InvoicePorts,
  subscription: Subscription,
): Promise<InvoiceView[]> {
  const agreementIds = distinct(subscription.purchases.map(({ agreementId }) => agreementId));
  // In this order, a refund that completes meanwhile is taken off twice rather than not at all.
  const refunds = (await readOpenRefunds(table)).filter(isOnItsWay);
  const invoices = await pMap(
    agreementIds.filter((id) => isReadable(subscription, id)),
    (id) => readInvoices(id),
    { concurrency: AGREEMENTS_AT_ONCE },
  );
  return invoices
    .flat()
    .sort((a, b) => compare(placeOf(a), placeOf(b)))
    .map((invoice) => {
      const own = refunds.filter(
        ({ agreementId, invoiceId }) => agreementId === invoice.agreementId && invoiceId === invoice.id,
      );
      const refundable =
        own.length > 0 ? moneyOf(above(amountOf(invoice.refundable), sumOf(own))) : invoice.refundable;
      return { ...invoice, subscription: subscription.id, refundable };
    });
}

/** The invoices of a resale are the reseller's. */
function isReadable({ agreements }: Subscription, agreementId: string | undefined): boolean {
  return agreementId !== undefined && !isResale(agreements(agreementId));
}

function placeOf({ issuedAt, agreementId, id }: Invoice): string {
  return `${sortableTime(Date.parse(issuedAt))}#${digest([agreementId, id], 8)}`;
}

function sumOf(entries: readonly { readonly amount?: string | Amount }[]): Amount {
  return total(entries.map(({ amount = '0' }) => (typeof amount === 'string' ? amountOf(amount) : amount)));
}

function monthsOf(
  invoices: readonly Invoice[],
  charges: readonly Charged[],
  now: number,
): InvoicedMonthView[] {
  const issued = groupBy(
    invoices.filter(({ type }) => type === 'invoice'),
    ({ month, agreementId }) => `${month} ${agreementId}`,
  );
  const expected = groupBy(charges, ({ at, agreementId }) => `${isoTime(at).slice(0, 7)} ${agreementId}`);
  return distinct([...issued.keys(), ...expected.keys()])
    .sort(compare)
    .map((name) => {
      const [month, agreementId] = name.split(' ') as [string, string];
      const own = issued.get(name) ?? [];
      const endsAt = addMonths(Date.parse(month), 1);
      const final =
        now >= endsAt + INVOICED_WITHIN || own.some(({ issuedAt }) => Date.parse(issuedAt) >= endsAt);
      return { month, agreementId, ...compared(own, expected.get(name) ?? [], final) };
    });
}

function compared(
  invoices: readonly Invoice[],
  charges: readonly Charged[],
  final: boolean,
): Omit<InvoicedMonthView, 'month' | 'agreementId'> {
  const [currency, ...others] = distinct([...invoices, ...charges].map((entry) => entry.currency));
  const invoiced = sumOf(invoices);
  const shown = { currency: currency ?? null, invoiced: moneyOf(invoiced), final };
  if (!currency || others.length > 0 || charges.some(({ amount }) => !amount))
    return { ...shown, estimate: null, differs: null };

  // Each line of an invoice may be rounded by one of the currency's smallest units.
  const lines = distinct(charges.map(({ dimension, at }) => dimension ?? at)).length;
  const rounding = smallestUnitOf(currency).mul(Math.max(lines, 1));
  const estimate = sumOf(charges);
  // Until the month is final, any of its charges may still be waiting for its invoice.
  const gap = final ? invoiced.sub(estimate).abs() : invoiced.sub(estimate);
  return { ...shown, estimate: moneyOf(estimate), differs: gap.gt(rounding) };
}

export function smallestUnitOf(currency: string): Amount {
  return amountOf(1).div(10 ** placesOf(currency));
}
