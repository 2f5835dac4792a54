import pMap from 'p-map';
import { weightsOf } from '../../../base/allocations.ts';
import type { Item, Table } from '../../../base/store/table.ts';
import { DAY, HOUR } from '../../../base/time.ts';
import { type Subscription, termAt } from '../../subscriptions/subscription.ts';
import { forEachEntry } from '../ledger/entries.ts';
import { eventsTakenBy } from '../ledger/fingerprints.ts';
import { readAllocations, readTail } from '../ledger/ledger.ts';
import type { LedgerRecord } from '../ledger/record.ts';
import { Tally } from '../owed/tally.ts';
import type { Stream } from './drafting.ts';
import type { LedgerState } from './plan.ts';

/** Once it has read this many, a seal leaves the remaining hours to the next one. */
const MAX_ENTRIES = 1_000_000;
const HOURS_AT_ONCE = 4;

export interface TalliedHours {
  readonly hours: ReadonlySet<number>;
  readonly byDimension: ReadonlyMap<string, Tally[]>;
}

/** Adds up the given hours, in that order, for as many as a run can hold. */
export async function tallyHours(
  table: Table,
  subscription: Subscription,
  hours: readonly number[],
): Promise<TalliedHours> {
  const tallied = { hours: new Set<number>(), byDimension: new Map<string, Tally[]>() };
  let entries = 0;
  const tallyHour = async (hour: number): Promise<void> => {
    if (entries >= MAX_ENTRIES) return;
    const tallies = new Map<string, Tally>();
    await forEachEntry(table, subscription.id, hour, (item) => {
      const { dimension, time } = item.data;
      const tally = tallies.get(dimension) ?? new Tally(hour);
      tallies.set(dimension, tally);
      tally.add(item, { isTaken: false, term: termAt(subscription, time) });
      entries++;
    });
    tallied.hours.add(hour);
    for (const [dimension, tally] of tallies) {
      tallied.byDimension.set(dimension, [...(tallied.byDimension.get(dimension) ?? []), tally]);
    }
  };
  await pMap(hours, tallyHour, { concurrency: HOURS_AT_ONCE });
  return tallied;
}

export interface LedgerQuery {
  readonly tallies: readonly Tally[];
  readonly returnedSequences: readonly number[];
  /** Whether to reach back to every record that can still be pending. */
  readonly allPending: boolean;
}

/** Reads as much of a ledger as the plan needs. The items come along, for changes to pending records. */
export async function readLedgerState(
  table: Table,
  stream: Stream,
  { tallies, returnedSequences, allPending }: LedgerQuery,
): Promise<LedgerState & { items: Item<LedgerRecord>[] }> {
  const { subscription, dimension, calendar } = stream;
  // A returned record may want its own hour again, which lies at most a day before its sealing.
  const reachesADayBack = allPending || returnedSequences.length > 0;
  const earliestHour = Math.min(
    reachesADayBack ? Math.min(calendar.newestHour, calendar.now - DAY - HOUR) : calendar.newestHour,
    ...tallies.map(({ hour }) => hour),
  );
  const earliestSequence = Math.min(...returnedSequences);
  const items = await readTail(
    table,
    { subscriptionId: subscription.id, dimension },
    ({ running, sequence }) => running.horizon < earliestHour && sequence <= earliestSequence,
  );
  const tail = items.map(({ data }) => data);

  const lastBill = tail.at(-1)?.running.balance === '0' ? undefined : tail.findLast(({ bill }) => bill);
  const returned = tail.filter(({ sequence }) => returnedSequences.includes(sequence));
  return {
    items,
    tail,
    tallies: await pMap(tallies, (tally) => recount(table, stream, tail, tally), {
      concurrency: HOURS_AT_ONCE,
    }),
    returned: await pMap(
      returned,
      async (record) => ({ record, weights: weightsOf(await readAllocations(table, record)) }),
      {
        concurrency: HOURS_AT_ONCE,
      },
    ),
    balanceWeights: weightsOf(lastBill ? await readAllocations(table, lastBill) : []),
  };
}

/**
 * An hour that earlier records took from is read again, after the ledger. Only that order guarantees that the
 * total holds all that they took, and only now can its new events be told from theirs.
 */
async function recount(
  table: Table,
  stream: Stream,
  tail: readonly LedgerRecord[],
  first: Tally,
): Promise<Tally> {
  const { subscription, dimension } = stream;
  const takers = tail.filter(({ takes }) => takes.some(({ hour }) => hour === first.hour));
  if (takers.length === 0) return first;
  const isTaken = await eventsTakenBy(table, takers);
  const tally = new Tally(first.hour);
  await forEachEntry(table, subscription.id, first.hour, (item) => {
    if (item.data.dimension !== dimension) return;
    tally.add(item, { isTaken: isTaken(item), term: termAt(subscription, item.data.time) });
  });
  return tally;
}
