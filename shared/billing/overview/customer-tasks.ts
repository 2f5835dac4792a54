import type { Money } from '../../api/money.ts';
import type { Task } from '../../api/overview.ts';
import { buyerOf, NEARLY_USED } from '../../api/views.ts';
import { amountOf, decimalOf, total } from '../../base/amount.ts';
import { distinct, groupBy } from '../../base/collections.ts';
import { DAY, isoTime, isoTimeOrNull } from '../../base/time.ts';
import { checkAccess } from '../access/access.ts';
import { creditOf } from '../metering/correct/credit.ts';
import { contractChargesOf } from '../metering/explain/charges.ts';
import { journalKey } from '../metering/ledger/ledger.ts';
import { worthOf } from '../metering/ledger/worth.ts';
import { onwardFrom, type Tenure, tenuresOf } from '../metering/owed/tenures.ts';
import type { BillingPorts } from '../ports.ts';
import { dimensionOf, productByCode } from '../products.ts';
import { endOf, type Subscription, statusAt, termAt } from '../subscriptions/subscription.ts';
import { productNameOf } from '../subscriptions/view.ts';

/** The longest that AWS allows. */
const LONGEST_TRIAL = 90 * DAY;
const NEAR_ITS_END = 30 * DAY;
/** So that a contract of a month is not near its end from its first day. */
const LAST_PART_OF_A_TERM = 1 / 4;

/** What one customer's subscriptions need that no lane lists. */
export async function readCustomerTasks(ports: BillingPorts, held: readonly Subscription[]): Promise<Task[]> {
  const now = ports.clock.now();
  const tenures = [...groupBy(held, (subscription) => journalKey(subscription).pk).values()].flatMap(
    tenuresOf,
  );
  const tasks: Task[] = [];
  for (const subscription of held) {
    const onward = tenures
      .filter((each) => each.subscription === subscription)
      .flatMap((each) => onwardFrom(each));
    if (onward.every(({ closesAt }) => closesAt <= now))
      tasks.push(...(await refundsDue(ports, subscription)));
    else if (isPaidContract(subscription, now)) tasks.push(...nearItsEnd(ports, subscription, onward));
    else tasks.push(...overdueTrial(ports, subscription));
  }
  return [
    ...tasks,
    ...(await nearTheirLimit(
      ports,
      held.filter((each) => isPaidContract(each, now)),
    )),
  ];
}

function isPaidContract(subscription: Subscription, now: number): boolean {
  const isPaid = statusAt(subscription, now) === 'active' && !termAt(subscription, now)?.trial;
  return (
    isPaid &&
    (contractWorthOf(subscription, now).length > 0 ||
      subscription.entitlementHistory.some(({ entitlements }) => entitlements.length > 0))
  );
}

function contractWorthOf(subscription: Subscription, now: number): Money[] {
  const { agreementId } = termAt(subscription, now) ?? {};
  return worthOf(
    contractChargesOf(subscription)
      .filter((charge) => charge.agreementId === agreementId)
      .map(({ amount, currency }) => ({ units: amountOf(1), price: amount, currency })),
  );
}

function taskOf(
  { config }: BillingPorts,
  { id, customer, accountId, productCode }: Subscription,
  task: Pick<Task, 'kind' | 'explanation' | 'worth' | 'at'> & Partial<Task>,
): Task {
  return {
    id,
    customer: customer ?? null,
    accountId,
    subscription: id,
    product: productNameOf(config, productCode),
    dimension: null,
    quantity: null,
    limit: null,
    ...task,
  };
}

/** No later usage can be set against a credit once the subscription and its renewals are over. */
async function refundsDue(ports: BillingPorts, subscription: Subscription): Promise<Task[]> {
  const credits = await creditOf(ports, subscription);
  const [dimension, ...others] = distinct(credits.map((credit) => credit.dimension));
  if (dimension === undefined) return [];
  const { per } = dimensionOf(productByCode(ports.config, subscription.productCode), dimension) ?? {};
  const units = total(credits.map((credit) => credit.units));
  return [
    taskOf(ports, subscription, {
      kind: 'refund_due',
      explanation: 'AWS took more than was owed, and the subscription has ended. Refund the difference.',
      ...(others.length === 0 && { dimension, quantity: per ? decimalOf(units.mul(per)) : null }),
      worth: worthOf(credits),
      at: isoTimeOrNull(subscription.lives.at(-1)?.until),
    }),
  ];
}

function nearItsEnd(ports: BillingPorts, subscription: Subscription, onward: readonly Tenure[]): Task[] {
  const now = ports.clock.now();
  const endsAt = endOf(subscription);
  const { purchase, agreementId } = termAt(subscription, now) ?? {};
  const term = endsAt - (purchase?.from ?? 0);
  const goesOn =
    subscription.agreements(agreementId).terms?.autoRenews ||
    onward.some((tenure) => tenure.subscription !== subscription);
  if (goesOn || endsAt - now > Math.min(NEAR_ITS_END, term * LAST_PART_OF_A_TERM)) return [];
  return [
    taskOf(ports, subscription, {
      kind: 'contract_ending',
      explanation: 'The contract ends soon, and no renewal is known. Send the buyer an offer.',
      worth: contractWorthOf(subscription, now),
      at: isoTime(endsAt),
    }),
  ];
}

/** A resale cannot be read from AWS, so nothing else shows that the word of its conversion was lost. */
function overdueTrial(ports: BillingPorts, subscription: Subscription): Task[] {
  const now = ports.clock.now();
  const term = termAt(subscription, now);
  if (!term?.trial || statusAt(subscription, now) !== 'active' || now - term.from <= LONGEST_TRIAL) return [];
  return [
    taskOf(ports, subscription, {
      kind: 'trial_overdue',
      explanation:
        'The free trial seems to last longer than AWS allows. Find out when it turned paid, and state that.',
      worth: [],
      at: isoTime(term.from + LONGEST_TRIAL),
    }),
  ];
}

async function nearTheirLimit(ports: BillingPorts, contracts: readonly Subscription[]): Promise<Task[]> {
  const [first] = contracts;
  if (!first) return [];
  const { entitlements } = await checkAccess(ports, { customer: buyerOf(first) });
  return entitlements.flatMap(({ subscription: id, dimension, value, used, remaining }) => {
    const subscription = contracts.find((each) => each.id === id);
    if (!subscription || !Number(used) || Number(used) < Number(value) * NEARLY_USED) return [];
    const endsAt = endOf(subscription);
    return taskOf(ports, subscription, {
      kind: 'contract_limit',
      explanation:
        remaining === '0'
          ? 'The entitlement is used up, so more usage is billed as overage.'
          : 'The entitlement is nearly used up. Usage beyond it is billed as overage.',
      dimension,
      quantity: used,
      limit: decimalOf(amountOf(used ?? 0).add(amountOf(remaining ?? 0))),
      worth: contractWorthOf(subscription, ports.clock.now()),
      at: Number.isFinite(endsAt) ? isoTime(endsAt) : null,
    });
  });
}
