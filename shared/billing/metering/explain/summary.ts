import { pMapIterable } from 'p-map';
import type { List } from '../../../api/fields.ts';
import type { Money } from '../../../api/money.ts';
import { bookmarkOf, type Candidate, pageOf } from '../../../api/paging.ts';
import { REASONS } from '../../../api/record-states.ts';
import type { SummaryQuery, SummaryView } from '../../../api/records.ts';
import { type Amount, decimalOf, isPositive, microsOf, total, ZERO } from '../../../base/amount.ts';
import { compare, groupBy } from '../../../base/collections.ts';
import { type Decimal, sum, toDecimal } from '../../../base/quantity.ts';
import { Refusal } from '../../../base/refusal.ts';
import { hourOf } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { type Placed, subscriptionsIn } from '../../subscriptions/listing.ts';
import { productNameOf } from '../../subscriptions/view.ts';
import { readPauses } from '../ledger/pauses.ts';
import { worthOf } from '../ledger/worth.ts';
import { customerOf, readParts, type State, type UsagePart } from './parts.ts';

export const LEDGERS_AT_ONCE = 8;
const ACCEPTED_STATES: readonly State[] = ['billed', 'pending', 'covered', 'unconfirmed', 'unbillable'];

/** One line for each subscription, customer and dimension that has usage in those hours. */
export async function summarize(ports: BillingPorts, query: SummaryQuery): Promise<List<SummaryView>> {
  const scope = { from: hourOf(query.from ?? 0), to: query.to ?? Infinity, customer: query.customer };
  if ((query.from ?? 0) > scope.to) throw new Refusal('invalid_request', 'from is later than to. Swap them.');
  const [after] = bookmarkOf(query.cursor, 'summary', 1);
  const pauses = await readPauses(ports.table);

  const candidate = async ({ subscription, place }: Placed): Promise<Candidate<SummaryView>> => {
    const parts = await readParts(ports, subscription, pauses, scope);
    const groups = groupBy(parts, (part) =>
      JSON.stringify([part.line.dimension, customerOf(subscription, part)]),
    );
    const items = [...groups]
      .sort(([a], [b]) => compare(a, b))
      .map(([name, own]): SummaryView => {
        const [dimension, customer]: [string, string | null] = JSON.parse(name);
        const product = productNameOf(ports.config, subscription.productCode);
        return {
          subscription: subscription.id,
          product,
          customer,
          accountId: subscription.accountId,
          dimension,
          ...figuresOf(own),
        };
      });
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
      const [{ state, reason }] = same as [UsagePart];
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
