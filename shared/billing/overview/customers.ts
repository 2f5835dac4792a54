import pMap from 'p-map';
import type { Money, RevenueView } from '../../api/money.ts';
import type { RevenueDay } from '../../api/overview.ts';
import type { SubscriptionStatus } from '../../api/subscription-states.ts';
import { buyerOf } from '../../api/views.ts';
import { collect, distinct, sortedBy } from '../../base/collections.ts';
import { addMonths, isoTime, monthOf } from '../../base/time.ts';
import { readRevenue } from '../metering/explain/revenue.ts';
import { LEDGERS_AT_ONCE } from '../metering/explain/summary.ts';
import { type Pause, readPauses } from '../metering/ledger/pauses.ts';
import { addWorth } from '../metering/ledger/worth.ts';
import type { BillingPorts } from '../ports.ts';
import { subscriptionsIn } from '../subscriptions/listing.ts';
import { readSubscriptionsByCustomer } from '../subscriptions/store.ts';
import { type Subscription, takesUsage } from '../subscriptions/subscription.ts';
import { viewOf } from '../subscriptions/view.ts';
import { readCustomerTasks } from './customer-tasks.ts';
import { type Figures, figuresOfTasks } from './figures.ts';
import type { Findings } from './survey.ts';

const SUBSCRIPTIONS_A_PAGE = 25;
const FURTHEST_FROM_THE_END: readonly SubscriptionStatus[] = [
  'active',
  'pending',
  'ending',
  'ended',
  'failed',
];

/** One customer's subscriptions, oldest first. */
type Held = [Subscription, ...Subscription[]];

/** A customer is counted whole at their oldest subscription, so no page has to remember who was on the earlier ones. */
export async function surveyCustomers(ports: BillingPorts, asOf: number, after?: string): Promise<Findings> {
  const { table } = ports;
  const page = await collect(subscriptionsIn(table, {}, after), SUBSCRIPTIONS_A_PAGE);
  const names = distinct(page.map(({ subscription }) => buyerOf(subscription)));
  const [byName, pauses] = await Promise.all([readSubscriptionsByCustomer(table, names), readPauses(table)]);
  const customers = [...byName]
    .map(([name, found]) => oldestFirst(found.filter((each) => buyerOf(each) === name)))
    .filter((held): held is Held => page.some(({ subscription }) => subscription.id === held[0]?.id));
  return {
    figures: await pMap(customers, (held) => figuresOf(ports, held, pauses, asOf), {
      concurrency: LEDGERS_AT_ONCE,
    }),
    next: page[SUBSCRIPTIONS_A_PAGE - 1]?.place,
  };
}

function oldestFirst(subscriptions: readonly Subscription[]): Subscription[] {
  return sortedBy(subscriptions, (each) => [each.createdAt, each.accountId, each.productCode, each.id]);
}

async function figuresOf(
  ports: BillingPorts,
  held: Held,
  pauses: readonly Pause[],
  asOf: number,
): Promise<Figures> {
  const [{ customer = null, accountId }] = held;
  const month = monthOf(asOf);
  const hours = { from: addMonths(month, -1), to: addMonths(month, 1) };
  const recent = held.filter((each) => takesUsage(each, hours.from));
  const rows = (
    await pMap(recent, (each) => readRevenue(ports, each, pauses, hours), { concurrency: 1 })
  ).flat();
  // An account that left can have returned as another customer.
  const own = rows.filter((row) => row.customer === customer);
  const isThisMonth = ({ day }: RevenueView): boolean => day >= isoTime(month).slice(0, 10);

  const views = held.map((subscription) => viewOf(ports.config, subscription, ports.clock.now()));
  const status =
    FURTHEST_FROM_THE_END.find((wanted) => views.some((view) => view.status === wanted)) ?? 'failed';
  const active = views.filter((view) => view.status === 'active');
  const freeTrial = active.length > 0 && active.every((view) => view.freeTrial);
  const entry = {
    customer,
    accountId,
    company: held.findLast(({ contact }) => contact)?.contact?.company ?? null,
    status,
    freeTrial,
    thisMonth: worthOf(own.filter(isThisMonth)),
    lastMonth: worthOf(own.filter((row) => !isThisMonth(row))),
  };
  return {
    ...figuresOfTasks(await readCustomerTasks(ports, held)),
    days: rows.flatMap(dayOf),
    unknownPrices: distinct(rows.filter(({ amount }) => amount === null).map((row) => row.subscription))
      .length,
    customers: { total: 1, active: Number(active.length > 0), freeTrial: Number(freeTrial), top: [entry] },
  };
}

function worthOf(rows: readonly RevenueView[]): Money[] {
  return addWorth(rows.filter(({ amount }) => amount !== '0'));
}

function dayOf({ day, kind, currency, amount, pending, credit }: RevenueView): RevenueDay[] {
  if (currency === null || amount === null) return [];
  const [usage, contracts] = kind === 'usage' ? [amount, '0'] : ['0', amount];
  return [{ day, currency, usage, contracts, pending: pending ?? '0', credit: credit ?? '0' }];
}
