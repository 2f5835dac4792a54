import type { InvoiceView } from '../../../shared/api/refunds.ts';
import { type Amount, amountOf, isPositive, smaller } from '../../../shared/base/amount.ts';
import { collect } from '../../../shared/base/collections.ts';
import { quoted } from '../../../shared/base/input/schema.ts';
import { moneyOf } from '../../../shared/billing/metering/ledger/worth.ts';
import { chooseInvoice } from '../../../shared/billing/refunds/choose-invoice.ts';
import { smallestUnitOf } from '../../../shared/billing/refunds/invoices.ts';
import type { Money, StallkeeperClient, SubscriptionView } from '../../../shared/sdk/client/index.ts';
import { Failure } from '../../support/failure.ts';
import { LARGEST_PAGE } from '../../support/gathering.ts';
import { amountText, worthText } from '../../support/money.ts';

export interface Proposal {
  readonly invoice: InvoiceView;
  readonly amount: string;
  /** The subscription's, before this refund. */
  readonly credit: readonly Money[];
}

/** Fills in what was not given: the credit as the amount, and the invoice that charged it. */
export async function propose(
  client: StallkeeperClient,
  subscription: SubscriptionView,
  given: { readonly invoice?: string; readonly amount?: string },
): Promise<Proposal> {
  const { items, credit } = await client.refunds.invoices(subscription.id);
  const known = credit.filter(({ amount }) => amount !== null);
  if (given.amount === undefined && known.length === 0) {
    const cause = credit.length > 0 ? 'a credit whose price is unknown' : 'no credit to pay back';
    throw new Failure(
      'no_credit',
      `${subscription.id} has ${cause}. Give --amount for a refund all the same.`,
    );
  }
  const wantedOf = ({ currency }: InvoiceView): Amount => {
    if (given.amount !== undefined) return amountOf(given.amount);
    return amountOf(known.find((each) => each.currency === currency)?.amount ?? 0).roundTo(
      smallestUnitOf(currency),
    );
  };

  const open = items.filter(
    ({ id, type, refundable }) =>
      type === 'invoice' && id === (given.invoice ?? id) && isPositive(amountOf(refundable)),
  );
  const invoice = chooseInvoice(open.toReversed(), wantedOf, await monthsWithCredit(client, subscription));
  if (!invoice) {
    if (open.length > 0)
      throw new Failure(
        'no_credit',
        `The credit of ${worthText(credit)} comes to nothing in the invoices' currency.`,
      );
    const which = given.invoice === undefined ? 'invoice' : `invoice ${quoted(given.invoice)}`;
    const mend = `AWS invoices usage in the next month. "stallkeeper invoices ${subscription.id}" lists them.`;
    throw new Failure(
      'invoice_not_found',
      `${subscription.id} has no ${which} that can be refunded. ${mend}`,
    );
  }
  const { id, refundable, currency } = invoice;
  if (given.amount !== undefined && wantedOf(invoice).gt(amountOf(refundable)))
    throw new Failure(
      'refund_too_large',
      `Only ${amountText(refundable, currency)} of invoice ${id} can still be refunded.`,
    );
  return { invoice, amount: moneyOf(smaller(wantedOf(invoice), amountOf(refundable))), credit };
}

async function monthsWithCredit(
  { usage }: StallkeeperClient,
  { id, accountId }: SubscriptionView,
): Promise<string[]> {
  const rows = await collect(usage.revenue({ customer: accountId, limit: LARGEST_PAGE }));
  return rows
    .filter(({ subscription, credit }) => subscription === id && credit !== '0')
    .map(({ day }) => day.slice(0, 7));
}
