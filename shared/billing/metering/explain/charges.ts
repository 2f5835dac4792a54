import { type Amount, amountOf, isPositive, total, ZERO } from '../../../base/amount.ts';
import type { BillingPorts } from '../../ports.ts';
import type { Agreement } from '../../subscriptions/agreements.ts';
import { readingsOf } from '../../subscriptions/contracts/readings.ts';
import { type Subscription, termAt } from '../../subscriptions/subscription.ts';
import type { Purchase } from '../../subscriptions/timeline.ts';
import { readAsItStands } from '../ledger/current.ts';
import { positionOf } from '../ledger/line.ts';
import { priced } from '../ledger/worth.ts';

/** Something that AWS should invoice. Without an amount, its price is unknown. */
export interface Charged {
  readonly agreementId: string | undefined;
  readonly at: number;
  readonly amount?: Amount;
  readonly currency?: string;
  /** Absent for a contract. */
  readonly dimension?: string;
}

/** Each charge of each contract that began, at the time when it fell due. */
export function contractChargesOf(subscription: Subscription): Charged[] {
  return subscription.purchases.flatMap((purchase) => {
    const { agreementId, until = Infinity } = purchase;
    const agreement = subscription.agreements(agreementId);
    const { terms, startsAt = purchase.from } = agreement;
    // A contract that begins as a trial is charged when it turns paid.
    const own = subscription.terms.filter((term) => term.purchase === purchase);
    const paidFrom = own[0]?.trial ? (own.find(({ trial }) => !trial)?.from ?? Infinity) : startsAt;
    const isUnknown = terms?.grants
      ? terms.charges?.length === 0
      : !terms && hasEntitlements(subscription, purchase);
    const charges = isUnknown
      ? [{ at: paidFrom, amount: undefined }]
      : [...instalmentsOf(agreement), ...upfrontChargesOf(agreement, paidFrom)];
    return charges
      .filter(({ at, amount }) => at <= until && at < Infinity && (!amount || isPositive(amount)))
      .map(({ at, amount }) =>
        amount && terms?.currency
          ? { agreementId, at, amount, currency: terms.currency }
          : { agreementId, at },
      );
  });
}

type Due = Pick<Charged, 'at' | 'amount'>;

function instalmentsOf({ terms }: Agreement): Due[] {
  return (terms?.charges ?? []).flatMap(({ amount, dueAt }) =>
    dueAt === undefined ? [] : { at: dueAt, amount: amountOf(amount) },
  );
}

/** An amendment is charged what it adds, when it is made. */
function upfrontChargesOf({ readings, amendedAt }: Agreement, paidFrom: number): Due[] {
  let charged: Amount = ZERO;
  return readings.map(({ at: readAt, charges = [] }, index): Due => {
    const at =
      index === 0 ? paidFrom : Math.max(paidFrom, amendedAt.findLast((time) => time <= readAt) ?? readAt);
    const upfront = charges.filter(({ dueAt }) => dueAt === undefined);

    const amount = total(upfront.map((charge) => amountOf(charge.amount))).sub(charged);
    if (isPositive(amount)) charged = charged.add(amount);
    return { at, amount };
  });
}

/** The terms of a resale cannot be read, so only its entitlements show that it is a contract. */
function hasEntitlements(subscription: Subscription, purchase: Purchase): boolean {
  return readingsOf(subscription, purchase).some(({ rows }) => rows.length > 0);
}

/** The usage that AWS took under a subscription, by the time that it was sent with. Credits and refunds change none of it. */
export async function readUsageCharges(ports: BillingPorts, subscription: Subscription): Promise<Charged[]> {
  const {
    ledger: { days, history },
  } = await readAsItStands(ports, subscription, { from: 0, to: Infinity });
  return [...days.lines.values()].flatMap((line) =>
    [...positionOf(history, line).paid, ...line.lots.filter(({ refund }) => refund)]
      .filter(({ subscriptionId }) => subscriptionId === subscription.id)
      .map((lot): Charged => {
        const { price, currency } = priced(history, line, lot.amount, lot);
        const at = lot.timestamp ?? line.hour;
        const { agreementId } = termAt(subscription, at) ?? {};
        return { agreementId, at, amount: price?.mul(lot.amount), currency, dimension: line.dimension };
      }),
  );
}
