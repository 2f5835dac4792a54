import { isPositive, ZERO } from '../../../base/amount.ts';
import type { BillingPorts } from '../../ports.ts';
import type { Subscription } from '../../subscriptions/subscription.ts';
import { creditsIn, spend, spendRefunds } from '../ledger/credit.ts';
import { readAsItStands, readStatuses } from '../ledger/current.ts';
import { type Ledger, Overtaken } from '../ledger/ledger.ts';
import { amountIn } from '../ledger/line.ts';
import { billingReviews } from '../ledger/reviews.ts';
import type { Repayment } from '../ledger/state.ts';
import { type Priced, priced } from '../ledger/worth.ts';

const ATTEMPTS = 5;

/** What AWS charged under this subscription beyond what is owed, and that later usage has not used up. */
export async function creditOf(
  ports: BillingPorts,
  subscription: Subscription,
): Promise<(Priced & { readonly dimension: string })[]> {
  const ledger = await readWithCredits(ports, subscription, 'preview');
  return creditsIn(ledger, subscription.id)
    .filter(({ lot }) => lot.subscriptionId === subscription.id)
    .map(({ line, lot }) => ({
      ...priced(ledger.history, line, lot.amount, lot),
      dimension: line.dimension,
    }));
}

/** What finds no credit now waits for one of the charges up to `refund.until`. Call it before AWS is asked. It is safe to repeat. */
export function useCreditFor(
  ports: BillingPorts,
  subscription: Subscription,
  id: string,
  refund: Omit<Repayment, 'subscriptionId' | 'days'>,
): Promise<void> {
  return changeCredits(ports, subscription, (ledger) => {
    const { state } = ledger;
    if (Object.hasOwn(state.refunds, id)) return false;
    const spent = spend(ledger, id, {
      ...refund,
      subscriptionId: subscription.id,
      days: [],
      until: Infinity,
    });
    state.refunds = { ...state.refunds, [id]: { ...spent, until: refund.until } };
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
    const repayment = Object.hasOwn(state.refunds, id) ? state.refunds[id] : undefined;
    if (!repayment) return false;
    await days.load(repayment.days);
    for (const line of days.lines.values()) {
      const amount = amountIn(line.lots.filter(({ refund }) => refund === id));
      const lots = line.lots.map((lot) => (lot.refund === id ? { ...lot, refund: undefined } : lot));
      if (isPositive(amount)) days.setLine({ ...line, lots, credited: amount.add(line.credited ?? 0) });
    }
    state.refunds = { ...state.refunds, [id]: { ...repayment, days: [], unspent: ZERO } };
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
  spendRefunds(ledger);
  return ledger;
}
