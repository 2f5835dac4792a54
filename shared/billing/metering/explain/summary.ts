import pMap, { pMapIterable } from 'p-map';
import type { List } from '../../../api/fields.ts';
import { bookmarkOf, type Candidate, pageOf } from '../../../api/paging.ts';
import { REASONS } from '../../../api/record-states.ts';
import type { SummaryQuery, SummaryView } from '../../../api/records.ts';
import { distinct, groupBy } from '../../../base/collections.ts';
import { excess, sum, toDecimal } from '../../../base/quantity.ts';
import { Refusal } from '../../../base/refusal.ts';
import { hourOf } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { productByCode } from '../../products.ts';
import { type Placed, subscriptionsIn } from '../../subscriptions/listing.ts';
import type { Subscription } from '../../subscriptions/subscription.ts';
import { productNameOf } from '../../subscriptions/view.ts';
import { forEachEntry } from '../ledger/entries.ts';
import { readLedgerDimensions, readTail } from '../ledger/ledger.ts';
import { readMarkers } from '../ledger/markers.ts';
import type { LedgerRecord } from '../ledger/record.ts';
import { holdOn } from '../owed/holds.ts';
import { Total, takenFrom } from '../owed/tally.ts';
import { type Share, type State, sharesOf } from './shares.ts';

const READS_AT_ONCE = 8;

interface Hours {
  readonly from: number;
  readonly to: number;
}

export function summarize(ports: BillingPorts, query: SummaryQuery): Promise<List<SummaryView>> {
  const hours = { from: hourOf(query.from ?? 0), to: query.to ?? Infinity };
  if ((query.from ?? 0) > hours.to) throw new Refusal('invalid_request', 'from is later than to. Swap them.');
  const [after] = bookmarkOf(query.cursor, 'summary', 1);
  const candidate = async ({ subscription, place }: Placed): Promise<Candidate<SummaryView>> => ({
    items: await summarizeSubscription(ports, subscription, hours),
    bookmark: [place],
  });
  const subscriptions = subscriptionsIn(ports.table, query, after);
  return pageOf('summary', pMapIterable(subscriptions, candidate, { concurrency: READS_AT_ONCE }), query);
}

/** One line for each dimension that has usage in those hours. */
async function summarizeSubscription(
  ports: BillingPorts,
  subscription: Subscription,
  hours: Hours,
): Promise<SummaryView[]> {
  const { table, config } = ports;
  const isWanted = (hour: number): boolean => hour >= hours.from && hour < hours.to;
  // Markers, ledgers, entries: in this order a seal that runs meanwhile can neither hide usage nor double it.
  const markers = await readMarkers(table, subscription.id);
  const ledgers = await readLedgers(ports, subscription.id, hours);
  const unsealedHours = distinct(markers.map(({ data }) => (data.kind === 'hour' ? data.hour : undefined)));
  const totals = (
    await pMap(unsealedHours.filter(isWanted), (hour) => totalsOf(ports, subscription.id, hour), {
      concurrency: READS_AT_ONCE,
    })
  ).flat();

  const product = productByCode(config, subscription.productCode);
  return distinct([...ledgers.keys(), ...totals.map(({ dimension }) => dimension)])
    .sort()
    .flatMap((dimension) => {
      const records = ledgers.get(dimension) ?? [];
      const unsealed = totals
        .filter((found) => found.dimension === dimension)
        .map(({ hour, total }): Share => {
          const reason = holdOn({ subscription, product, dimension }, hour) ?? 'not_sealed';
          const amount = excess(total.value, takenFrom(records, hour));
          return { hour, amount, state: 'pending', reason };
        });
      const shares = [...sharesOf(records), ...unsealed].filter(
        ({ hour, amount }) => isWanted(hour) && amount > 0n,
      );
      if (shares.length === 0) return [];
      return {
        subscription: subscription.id,
        product: productNameOf(config, subscription.productCode),
        customer: subscription.customer ?? null,
        accountId: subscription.accountId,
        dimension,
        ...figuresOf(shares),
      };
    });
}

async function readLedgers(
  { table }: BillingPorts,
  subscriptionId: string,
  { from }: Hours,
): Promise<Map<string, LedgerRecord[]>> {
  const read = async (dimension: string): Promise<[string, LedgerRecord[]]> => {
    const tail = await readTail(
      table,
      { subscriptionId, dimension },
      ({ running }) => running.horizon < from,
    );
    return [dimension, tail.map(({ data }) => data)];
  };
  return new Map(
    await pMap(await readLedgerDimensions(table, subscriptionId), read, { concurrency: READS_AT_ONCE }),
  );
}

async function totalsOf(
  { table }: BillingPorts,
  subscriptionId: string,
  hour: number,
): Promise<{ dimension: string; hour: number; total: Total }[]> {
  const totals = new Map<string, Total>();
  await forEachEntry(table, subscriptionId, hour, ({ data }) => {
    const total = totals.get(data.dimension) ?? new Total();
    totals.set(data.dimension, total);
    total.add(data);
  });
  return [...totals].map(([dimension, total]) => ({ dimension, hour, total }));
}

function figuresOf(shares: readonly Share[]): Pick<SummaryView, State | 'accepted' | 'reasons'> {
  const quantityOf = (some: readonly Share[]): string => toDecimal(sum(some.map(({ amount }) => amount)));
  const inState = (wanted: State): string => quantityOf(shares.filter(({ state }) => state === wanted));
  const reasons = [...groupBy(shares, ({ state, reason }) => `${state} ${reason}`).values()].flatMap(
    (group) => {
      const { state = 'billed', reason } = group[0] ?? {};
      return state !== 'billed' && reason
        ? { state, reason, quantity: quantityOf(group), explanation: REASONS[reason] }
        : [];
    },
  );
  return {
    accepted: quantityOf(shares),
    billed: inState('billed'),
    pending: inState('pending'),
    covered: inState('covered'),
    unconfirmed: inState('unconfirmed'),
    unbillable: inState('unbillable'),
    reasons,
  };
}
