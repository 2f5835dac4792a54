import { FOR_USAGE } from '../../api/refund-reasons.ts';
import type { InvoiceView, Refunding, RefundResolving, RefundView } from '../../api/refunds.ts';
import { amountOf, isPositive } from '../../base/amount.ts';
import { sameData } from '../../base/collections.ts';
import { digest } from '../../base/digest.ts';
import { quoted } from '../../base/input/schema.ts';
import { Refusal } from '../../base/refusal.ts';
import { addMonths } from '../../base/time.ts';
import { useCreditFor } from '../metering/correct/credit.ts';
import type { BillingPorts } from '../ports.ts';
import { isResale } from '../subscriptions/agreements.ts';
import { getSubscription } from '../subscriptions/listing.ts';
import type { Subscription } from '../subscriptions/subscription.ts';
import { type InvoicePorts, invoicesOf, smallestUnitOf } from './invoices.ts';
import { changeRefund, type Refund, refundKey, refundViewOf } from './refund.ts';

/** ISO 4217's code for it. */
const NO_CURRENCY = 'XXX';

type Wish = Pick<
  Refund,
  'id' | 'subscriptionId' | 'invoiceId' | 'amount' | 'reason' | 'usesCredit' | 'madeElsewhere'
>;

/** Stores the refund, for the schedule to make. */
export async function requestRefund(
  ports: InvoicePorts,
  request: Refunding,
  by: string,
): Promise<RefundView> {
  const { table, clock, chance, log } = ports;
  const {
    id,
    subscription: subscriptionId,
    invoiceId,
    amount,
    reason,
    note,
    usesCredit = FOR_USAGE.includes(reason),
    madeElsewhere = false,
  } = request;
  const wish: Wish = { id, subscriptionId, invoiceId, amount, reason, usesCredit, madeElsewhere };
  const stored = async (): Promise<Refund | undefined> => (await table.get<Refund>(refundKey(id)))?.data;

  let refund = await stored();
  if (!refund) {
    // A repeat that ran beside this one may be what has used up the invoice.
    const terms = await (madeElsewhere ? noted : checked)(ports, wish).catch(
      async (error: unknown) => (await stored()) ?? Promise.reject(error),
    );
    const requested = { by, note, at: clock.now() };
    const fresh: Refund = {
      ...terms,
      ...wish,
      token: digest([chance.token(16)], 32),
      attempts: 0,
      requested,
    };
    refund = (await changeRefund(ports, id, (current) => (current ? undefined : fresh))) ?? fresh;
  }
  if (!sameData({ ...refund, ...wish }, refund))
    throw new Refusal(
      'refund_conflict',
      `The id ${quoted(id)} was used for another refund. Give this one an id of its own.`,
    );

  if (madeElsewhere) await takeCredit(ports, refund);
  // Now, since later usage would be set against the credit. The schedule makes sure of it before it asks AWS.
  if (refund.status === 'queued')
    await takeCredit(ports, refund).catch((error: unknown) =>
      log.warn('A credit will be used up by the schedule.', { id, error }),
    );
  return refundViewOf(refund);
}

export async function takeCredit(ports: BillingPorts, refund: Refund): Promise<void> {
  if (!refund.usesCredit) return;
  const { id, subscriptionId, amount, currency, requested, agreementId, month } = refund;
  const until = Math.min(requested.at, month ? addMonths(Date.parse(month), 1) : Infinity);
  const repayment = {
    invoice: { agreementId, month },
    unspent: amountOf(amount),
    currency,
    until,
    rounding: smallestUnitOf(currency),
  };
  await useCreditFor(ports, await getSubscription(ports, subscriptionId), id, repayment);
}

type Terms = Pick<Refund, 'agreementId' | 'currency' | 'month' | 'status' | 'reported'>;

/** The invoice of a resale cannot be read, and the price of its credit is unknown, so any currency serves. */
async function noted(ports: InvoicePorts, { subscriptionId, invoiceId }: Wish): Promise<Terms> {
  const subscription = await getSubscription(ports, subscriptionId);
  const resale = subscription.purchases.findLast(({ agreementId }) =>
    isResale(subscription.agreements(agreementId)),
  );
  const invoice = await findInvoice(ports, subscription, invoiceId);
  const agreementId = (invoice ?? resale)?.agreementId;
  if (!agreementId) throw noInvoice(subscriptionId, invoiceId);
  return {
    agreementId,
    currency: invoice?.currency ?? NO_CURRENCY,
    month: invoice?.month,
    status: 'completed',
    reported: 'completed',
  };
}

async function findInvoice(
  ports: InvoicePorts,
  subscription: Subscription,
  wanted: string,
): Promise<InvoiceView | undefined> {
  return (await invoicesOf(ports, subscription)).find(({ id, type }) => id === wanted && type === 'invoice');
}

function noInvoice(subscriptionId: string, invoiceId: string): Refusal {
  return new Refusal(
    'invoice_not_found',
    `${subscriptionId} has no invoice ${quoted(invoiceId)}. AWS invoices usage in the next month, and only the reseller can refund a resale.`,
  );
}

async function checked(ports: InvoicePorts, { subscriptionId, invoiceId, amount }: Wish): Promise<Terms> {
  const { maxAmount } = ports.config.refunds ?? {};
  if (maxAmount === undefined)
    throw new Refusal(
      'refunds_off',
      'Refunds are off. Set refunds.maxAmount in the configuration, and deploy.',
    );
  const wanted = amountOf(amount);
  if (!isPositive(wanted)) throw new Refusal('invalid_request', 'amount is 0. Give the amount to pay back.');
  if (wanted.gt(amountOf(String(maxAmount))))
    throw new Refusal('refund_too_large', `${amount} is above refunds.maxAmount, which is ${maxAmount}.`);

  const invoice = await findInvoice(ports, await getSubscription(ports, subscriptionId), invoiceId);
  if (!invoice) throw noInvoice(subscriptionId, invoiceId);
  const { agreementId, currency, month, refundable } = invoice;
  if (!wanted.divisible(smallestUnitOf(currency)))
    throw new Refusal(
      'invalid_request',
      `amount is ${amount}, which has more decimal places than ${currency} has.`,
    );
  if (wanted.gt(amountOf(refundable)))
    throw new Refusal(
      'refund_too_large',
      `Only ${refundable} ${currency} of invoice ${invoiceId} can still be refunded.`,
    );
  return { agreementId, currency, month, status: 'queued' };
}

/** A person has looked at AWS's own list. Neither answer has anything sent again. */
export async function resolveRefund(
  ports: BillingPorts,
  id: string,
  { action, note }: RefundResolving,
  by: string,
): Promise<RefundView> {
  const status = action === 'mark-refunded' ? 'completed' : 'failed';
  const resolved = { by, note, at: ports.clock.now() };
  const refund = await changeRefund(ports, id, (current) =>
    current?.status === 'unconfirmed' ? { ...current, status, resolved } : undefined,
  );
  if (!refund) throw new Refusal('refund_not_found', `There is no refund ${quoted(id)}.`);
  if (refund.status !== status)
    throw new Refusal(
      'not_resolvable',
      `The refund is ${refund.status}. Only an unconfirmed one can be resolved.`,
    );
  return refundViewOf(refund);
}
