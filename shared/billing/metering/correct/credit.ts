import { type Amount, above, amountOf, isPositive, smaller } from '../../../base/amount.ts';
import { distinct } from '../../../base/collections.ts';
import { dayOf } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import type { Subscription } from '../../subscriptions/subscription.ts';
import { readAsItStands, readStatuses } from '../ledger/current.ts';
import { type Ledger, Overtaken } from '../ledger/ledger.ts';
import { amountIn, type Line, type Lot, positionOf, withoutCredit } from '../ledger/line.ts';
import { billingReviews } from '../ledger/reviews.ts';
import { type Priced, priced } from '../ledger/worth.ts';
import { chargeKeyOf } from '../owed/owed.ts';

const ATTEMPTS = 5;

interface CreditRefund {
  readonly id: string;
  readonly amount: string;
  readonly currency: string;
  /** The currency's smallest unit. A refund that is short by less has paid the credit off. */
  readonly rounding: Amount;
}

/** What AWS charged under this subscription beyond what is owed, and that later usage has not used up. */
export async function creditOf(
  ports: BillingPorts,
  subscription: Subscription,
): Promise<(Priced & { readonly dimension: string })[]> {
  const ledger = await readWithCredits(ports, subscription, 'preview');
  return creditsIn(ledger, subscription).map(({ line, lot }) => ({
    ...priced(ledger.history, line, lot.amount, lot),
    dimension: line.dimension,
  }));
}

/**
 * Uses up as much credit as the refund is worth, the oldest first, so that later usage is no longer set against it.
 * Credit at an unknown price is used up whole. Call it before AWS is asked. It is safe to repeat.
 */
export function useCreditFor(
  ports: BillingPorts,
  subscription: Subscription,
  { id, amount, currency, rounding }: CreditRefund,
): Promise<void> {
  return changeCredits(ports, subscription, (ledger) => {
    const { state, days, history } = ledger;
    if (Object.hasOwn(state.refunds, id)) return false;
    const used: number[] = [];
    let left = amountOf(amount);
    for (const { line: found, lot } of creditsIn(ledger, subscription)) {
      const { price, currency: own = currency } = priced(history, found, lot.amount, lot);
      if (own !== currency || (price && !isPositive(price))) continue;
      const isWhole = !price || lot.amount.mul(price).sub(left).lt(rounding);
      const units: Amount = isWhole ? lot.amount : smaller(lot.amount, left.div(price));
      if (!isPositive(units)) break;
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
      left = above(left, units.mul(price ?? 0));
      used.push(dayOf(line.hour));
    }
    state.refunds = { ...state.refunds, [id]: distinct(used) };
    return true;
  });
}

/** For a refund that is known not to have been made. It is safe to repeat. */
export async function restoreCreditOf(
  ports: BillingPorts,
  subscription: Subscription,
  id: string,
): Promise<void> {
  await changeCredits(ports, subscription, async ({ state, days }) => {
    if (!Object.hasOwn(state.refunds, id)) return false;
    await days.load(state.refunds[id] ?? []);
    for (const line of days.lines.values()) {
      const amount = amountIn(line.lots.filter(({ refund }) => refund === id));
      const lots = line.lots.map((lot) => (lot.refund === id ? { ...lot, refund: undefined } : lot));
      if (isPositive(amount)) days.setLine({ ...line, lots, credited: amount.add(line.credited ?? 0) });
    }
    state.refunds = { ...state.refunds, [id]: [] };
    return true;
  });
}

async function changeCredits(
  ports: BillingPorts,
  subscription: Subscription,
  decide: (ledger: Ledger) => boolean | Promise<boolean>,
): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      const ledger = await readWithCredits(ports, subscription, 'change');
      if (await decide(ledger)) await ledger.save();
      return await billingReviews(ports).request(subscription.id, false);
    } catch (error) {
      if (!(error instanceof Overtaken) || attempt === ATTEMPTS) throw error;
    }
  }
}

async function readWithCredits(
  ports: BillingPorts,
  subscription: Subscription,
  purpose: 'change' | 'preview',
): Promise<Ledger> {
  const now = ports.clock.now();
  const { ledger } = await readAsItStands(ports, subscription, { from: now, to: Infinity }, purpose);
  await ledger.days.load(ledger.state.openDays);
  await readStatuses(ports, ledger, ({ status }) => status === 'pending' || status === 'unconfirmed');
  return ledger;
}

function creditsIn({ days, history }: Ledger, { id }: Subscription): { line: Line; lot: Lot }[] {
  return [...days.lines.values()]
    .sort((a, b) => a.hour - b.hour)
    .flatMap((line) => {
      const position = positionOf(history, line);
      return withoutCredit(line, position, position.credit).removed.map((lot) => ({ line, lot }));
    })
    .filter(({ lot }) => lot.subscriptionId === id);
}
