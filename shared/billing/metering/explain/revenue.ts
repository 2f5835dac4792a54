import { pMapIterable } from 'p-map';
import type { List } from '../../../api/lists.ts';
import type { RevenueQuery, RevenueView } from '../../../api/money.ts';
import { bookmarkOf, type Candidate, pageOf } from '../../../api/paging.ts';
import { decimalOf, total } from '../../../base/amount.ts';
import { compare, groupBy } from '../../../base/collections.ts';
import { DAY, dayOf, isoTime } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { type Placed, subscriptionsIn } from '../../subscriptions/listing.ts';
import { customerAt, isCustomerAt, type Subscription } from '../../subscriptions/subscription.ts';
import { productNameOf } from '../../subscriptions/view.ts';
import { type Pause, readPauses } from '../ledger/pauses.ts';
import { moneyOf } from '../ledger/worth.ts';
import { contractChargesOf } from './charges.ts';
import { customerOf, type Hours, hoursOf, readParts, type State, type UsagePart } from './parts.ts';
import { LEDGERS_AT_ONCE } from './summary.ts';

const COUNTED: readonly State[] = ['billed', 'pending', 'unconfirmed', 'credit', 'refunded'];

type Row = Omit<RevenueView, 'subscription' | 'product' | 'accountId' | 'estimated'>;

/** It reads one item for each day of each ledger, and none of the records that AWS has taken. */
export async function listRevenue(ports: BillingPorts, query: RevenueQuery): Promise<List<RevenueView>> {
  const { from, to, customer } = hoursOf(query);
  const days = { from: dayOf(from), to: to === Infinity ? to : dayOf(to - 1) + DAY, customer };
  const [after] = bookmarkOf(query.cursor, 'revenue', 1);
  const pauses = await readPauses(ports.table);
  const candidate = async ({ subscription, place }: Placed): Promise<Candidate<RevenueView>> => ({
    items: await readRevenue(ports, subscription, pauses, days),
    bookmark: [place],
  });
  return pageOf(
    'revenue',
    pMapIterable(subscriptionsIn(ports.table, query, after), candidate, { concurrency: LEDGERS_AT_ONCE }),
    query,
  );
}

/** Of one subscription, by day and dimension. */
export async function readRevenue(
  ports: BillingPorts,
  subscription: Subscription,
  pauses: readonly Pause[],
  hours: Hours,
): Promise<RevenueView[]> {
  const { id, productCode, accountId } = subscription;
  const isInScope = (time: number): boolean =>
    time >= hours.from &&
    time < hours.to &&
    time <= ports.clock.now() &&
    isCustomerAt(subscription, hours.customer ?? accountId, time);
  const rows = [
    ...contractRows(subscription, isInScope),
    ...usageRows(subscription, await readParts(ports, subscription, pauses, hours)),
  ];
  const product = productNameOf(ports.config, productCode);
  return rows
    .sort((a, b) => compare(a.day, b.day) || compare(a.dimension ?? '', b.dimension ?? ''))
    .map((row) => ({ ...row, subscription: id, product, accountId, estimated: true }));
}

function dayNameOf(time: number): string {
  return isoTime(time).slice(0, 10);
}

function usageRows(subscription: Subscription, parts: readonly UsagePart[]): Row[] {
  const charged = parts.filter(
    ({ state, isFree, line }) => COUNTED.includes(state) && !isFree && !line.outside,
  );
  const groups = groupBy(charged, (part) =>
    JSON.stringify([
      dayOf(part.line.hour),
      part.line.dimension,
      part.currency,
      customerOf(subscription, part),
    ]),
  );
  return [...groups.values()].map((own): Row => {
    const [first] = own;
    const inStates = (...states: State[]): UsagePart[] => own.filter(({ state }) => states.includes(state));
    const worth = (...states: State[]): string | null =>
      first.currency === undefined
        ? null
        : moneyOf(total(inStates(...states).map(({ units, price }) => units.mul(price ?? 0))));
    return {
      day: dayNameOf(first.line.hour),
      kind: 'usage',
      customer: customerOf(subscription, first),
      dimension: first.line.dimension,
      quantity: decimalOf(total(inStates('billed').map(({ units }) => units))),
      currency: first.currency ?? null,
      amount: worth('billed'),
      pending: worth('pending', 'unconfirmed'),
      credit: worth('credit'),
      refunded: worth('refunded'),
    };
  });
}

function contractRows(subscription: Subscription, isInScope: (time: number) => boolean): Row[] {
  return contractChargesOf(subscription)
    .filter(({ at }) => isInScope(at))
    .map(({ at, amount, currency = null }) => ({
      day: dayNameOf(at),
      kind: 'contract',
      customer: customerAt(subscription, at) ?? null,
      dimension: null,
      quantity: null,
      currency,
      amount: amount ? moneyOf(amount) : null,
      pending: currency && '0',
      credit: currency && '0',
      refunded: currency && '0',
    }));
}
