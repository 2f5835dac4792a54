import pMap, { pMapIterable } from 'p-map';
import type { List } from '../../../api/lists.ts';
import type { Money } from '../../../api/money.ts';
import { bookmarkOf, type Candidate, pageOf } from '../../../api/paging.ts';
import { REASONS } from '../../../api/record-states.ts';
import type { SummaryQuery, SummaryView } from '../../../api/records.ts';
import { type Amount, decimalOf, isPositive, microsOf, total, ZERO } from '../../../base/amount.ts';
import { compare, groupBy } from '../../../base/collections.ts';
import { type Decimal, sum, toDecimal } from '../../../base/quantity.ts';
import { dayOf, isoTime } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { type Placed, subscriptionsIn } from '../../subscriptions/listing.ts';
import { productNameOf } from '../../subscriptions/view.ts';
import { readPauses } from '../ledger/pauses.ts';
import { worthOf } from '../ledger/worth.ts';
import { customerOf, hoursOf, readParts, type State, type UsagePart } from './parts.ts';
import { readTagSplits, requireFewRecords } from './tags.ts';

export const LEDGERS_AT_ONCE = 8;
const LINES_AT_ONCE = 4;
const ACCEPTED_STATES: readonly State[] = ['billed', 'pending', 'covered', 'unconfirmed', 'unbillable'];

/** One line for each subscription, customer and dimension that has usage in those hours. */
export async function summarize(ports: BillingPorts, query: SummaryQuery): Promise<List<SummaryView>> {
  const scope = hoursOf(query);
  if (query.tags) requireFewRecords(query, ports.clock.now());
  const [after] = bookmarkOf(query.cursor, 'summary', 1);
  const pauses = await readPauses(ports.table);

  const candidate = async ({ subscription, place }: Placed): Promise<Candidate<SummaryView>> => {
    const parts = await readParts(ports, subscription, pauses, scope);
    const groups = groupBy(parts, (part) =>
      JSON.stringify([
        part.line.dimension,
        customerOf(subscription, part),
        query.by && isoTime(dayOf(part.line.hour)),
      ]),
    );
    const lineOf = async ([name, own]: [string, UsagePart[]]): Promise<SummaryView> => {
      const [dimension, customer, start]: [string, string | null, string | null] = JSON.parse(name);
      const figures = figuresOf(own);
      const product = productNameOf(ports.config, subscription.productCode);
      return {
        subscription: subscription.id,
        product,
        customer,
        accountId: subscription.accountId,
        dimension,
        ...(start && { start }),
        ...figures,
        ...(query.tags && { tags: await readTagSplits(ports.table, own, figures.billed) }),
      };
    };
    const items = await pMap(
      [...groups].sort(([a], [b]) => compare(a, b)),
      lineOf,
      { concurrency: LINES_AT_ONCE },
    );
    return { items, bookmark: [place] };
  };
  const subscriptions = subscriptionsIn(ports.table, query, after);
  return pageOf('summary', pMapIterable(subscriptions, candidate, { concurrency: LEDGERS_AT_ONCE }), query);
}

function inEventUnits(parts: readonly UsagePart[]): Amount {
  return total(parts.map(({ units, line }) => units.mul(line.per)));
}

function figuresOf(parts: readonly UsagePart[]): Pick<SummaryView, State | 'accepted' | 'reasons' | 'worth'> {
  const accepted = parts.filter(({ state }) => ACCEPTED_STATES.includes(state));
  // Each is rounded as the difference of two running totals, so that the parts add up to the whole.
  let running = ZERO;
  const shown = [...groupBy(accepted, ({ state, reason }) => `${state} ${reason}`).values()].flatMap(
    (same) => {
      const [{ state, reason }] = same;
      const [before, amount] = [running, inEventUnits(same)];
      // Hours of a longer period can take back cover that lies before the first one counted.
      if (!isPositive(amount)) return [];
      running = running.add(amount);
      return { state, reason, micros: microsOf(running) - microsOf(before) };
    },
  );
  const quantityIn = (wanted: State): Decimal =>
    toDecimal(sum(shown.filter(({ state }) => state === wanted).map(({ micros }) => micros)));
  const inState = (wanted: State): UsagePart[] => parts.filter(({ state }) => state === wanted);
  const worthIn = (wanted: State): Money[] => worthOf(inState(wanted).filter(({ isFree }) => !isFree));
  return {
    accepted: decimalOf(running),
    billed: quantityIn('billed'),
    pending: quantityIn('pending'),
    covered: quantityIn('covered'),
    unconfirmed: quantityIn('unconfirmed'),
    unbillable: quantityIn('unbillable'),
    voided: decimalOf(inEventUnits(inState('voided'))),
    credit: decimalOf(inEventUnits(inState('credit'))),
    refunded: decimalOf(inEventUnits(inState('refunded'))),
    worth: {
      billed: worthIn('billed'),
      pending: worthIn('pending'),
      unconfirmed: worthIn('unconfirmed'),
      unbillable: worthIn('unbillable'),
      credit: worthIn('credit'),
      refunded: worthIn('refunded'),
    },
    reasons: shown.flatMap(({ state, reason, micros }) =>
      reason && micros > 0n
        ? {
            state: state as SummaryView['reasons'][number]['state'],
            reason,
            quantity: toDecimal(micros),
            explanation: REASONS[reason],
          }
        : [],
    ),
  };
}
