import { type Amount, above, amountOf, isPositive, smaller } from '../../../base/amount.ts';
import { distinct } from '../../../base/collections.ts';
import { dayOf, isoTime } from '../../../base/time.ts';
import { termAt } from '../../subscriptions/subscription.ts';
import type { History } from '../owed/history.ts';
import { chargeKeyOf } from '../owed/owed.ts';
import type { Ledger } from './ledger.ts';
import { type Line, type Lot, positionOf, tenureOf, withoutCredit } from './line.ts';
import type { Repayment } from './state.ts';
import { priced } from './worth.ts';

/** What AWS took beyond what is owed, through a subscription's whole run of renewals. Its own comes first. */
export function creditsIn({ days, history }: Ledger, subscriptionId: string): { line: Line; lot: Lot }[] {
  const chains = history.tenuresOf(subscriptionId).map(({ chain }) => chain);
  const isOther = (lot: Lot): number => Number(lot.subscriptionId !== subscriptionId);
  return [...days.lines.values()]
    .flatMap((line) => {
      const position = positionOf(history, line);
      return withoutCredit(line, position, position.credit).removed.map((lot) => ({ line, lot }));
    })
    .filter(({ line, lot }) => !isOther(lot) || chains.includes(tenureOf(history, line).chain))
    .sort((a, b) => isOther(a.lot) - isOther(b.lot) || a.line.hour - b.line.hour);
}

/**
 * Uses up as much credit as each refund is worth, so that later usage is no longer set against it. A buyer is often
 * refunded before the wrong events are voided, so what finds no credit waits for one.
 */
export function spendRefunds(ledger: Ledger): void {
  const { state } = ledger;
  for (const [id, repayment] of Object.entries(state.refunds))
    if (isPositive(repayment.unspent))
      state.refunds = { ...state.refunds, [id]: spend(ledger, id, repayment) };
}

export function spend(ledger: Ledger, id: string, repayment: Repayment): Repayment {
  const { days, history } = ledger;
  const { subscriptionId, currency, until, rounding } = repayment;
  const used = [...repayment.days];
  let { unspent } = repayment;
  const isElsewhere = ({ lot }: { lot: Lot }): number => Number(!isOnInvoice(history, lot, repayment));
  const credits = creditsIn(ledger, subscriptionId).sort((a, b) => isElsewhere(a) - isElsewhere(b));
  for (const { line: found, lot } of credits) {
    const { price, currency: own = currency } = priced(history, found, lot.amount, lot);
    if (own !== currency || (price && !isPositive(price)) || (lot.timestamp ?? 0) >= until) continue;
    if (!isPositive(unspent)) break;
    const isWhole = !price || lot.amount.mul(price).sub(unspent).lt(rounding);
    const units: Amount = isWhole ? lot.amount : smaller(lot.amount, unspent.div(price));
    const line = days.lines.get(chargeKeyOf(found)) ?? found;
    const paid = line.lots.filter(
      (other) =>
        !other.refund && other.subscriptionId === lot.subscriptionId && other.sequence === lot.sequence,
    );
    const { kept, removed } = withoutCredit(line, { paid }, units);
    days.setLine({
      ...line,
      lots: [...kept, ...removed.map((part) => ({ ...part, refund: id }))],
      credited: line.credited && above(line.credited, units),
    });
    unspent = above(unspent, units.mul(price ?? 0));
    used.push(dayOf(line.hour));
  }
  // Credit at an unknown price is paid off whole, and nobody can say what is left of the refund.
  const isSpent = used.length > repayment.days.length && unspent.equals(repayment.unspent);
  return {
    ...repayment,
    days: distinct(used),
    unspent: isSpent || unspent.lt(rounding) ? amountOf(0) : unspent,
  };
}

function isOnInvoice(
  history: History,
  { subscriptionId, timestamp = 0 }: Lot,
  { invoice }: Repayment,
): boolean {
  const { agreementId } = termAt(history.tenureAt(subscriptionId, timestamp).subscription, timestamp) ?? {};
  return agreementId === invoice?.agreementId && isoTime(timestamp).startsWith(invoice?.month ?? '');
}
