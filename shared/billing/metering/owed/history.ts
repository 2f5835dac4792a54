import { stringifyExact } from '../../../base/amount.ts';
import { groupBy } from '../../../base/collections.ts';
import { digest } from '../../../base/digest.ts';
import { DAY, hourOf } from '../../../base/time.ts';
import { contractsOf } from '../../subscriptions/contracts/contracts.ts';
import type { Subscription } from '../../subscriptions/subscription.ts';
import { isPriced, type Stretch, stretchesOf, type UnpinnedRules } from './stretches.ts';
import { customerOf, handoverOf, lastHourOf, standInAt, type Tenure, tenuresOf } from './tenures.ts';

/** Where an event counts. */
export interface Placement {
  readonly stretch: Stretch;
  readonly hour: number;
}

/** By a digest of each stretch, the time at which it starts. */
export type Outline = Readonly<Record<string, number>>;

/** What is known today of one account's purchases of one product. */
export class History {
  readonly subscriptions: readonly Subscription[];
  /** Oldest first. */
  readonly tenures: readonly Tenure[];
  private readonly bySubscription: ReadonlyMap<string, readonly Tenure[]>;
  private readonly stretches = new Map<Tenure, readonly Stretch[]>();

  constructor(subscriptions: readonly Subscription[], now: number, unpinnedRules: UnpinnedRules) {
    this.subscriptions = subscriptions;
    this.tenures = tenuresOf(subscriptions);
    this.bySubscription = groupBy(this.tenures, ({ subscription }) => subscription.id);
    for (const subscription of subscriptions) {
      const contracts = contractsOf(subscription);
      for (const tenure of this.tenuresOf(subscription.id))
        this.stretches.set(tenure, stretchesOf(tenure, contracts, now + DAY, unpinnedRules));
    }
  }

  tenuresOf(subscriptionId: string): readonly Tenure[] {
    return this.bySubscription.get(subscriptionId) ?? [];
  }

  tenureAt(subscriptionId: string, time: number): Tenure {
    const tenures = this.tenuresOf(subscriptionId);
    const tenure = tenures.findLast(({ from }) => from <= time) ?? tenures[0];
    if (!tenure) throw new Error(`There is usage of ${subscriptionId}, but no purchase of it.`);
    return tenure;
  }

  stretchesOf(tenure: Tenure): readonly Stretch[] {
    return this.stretches.get(tenure) ?? [];
  }

  stretchAt(tenure: Tenure, time: number): Stretch {
    return this.stretchesOf(tenure).findLast(({ from }) => from <= time) as Stretch;
  }

  /** An event belongs to the licence in force at its own time, whichever subscription it was filed under. */
  place(filedUnder: string, time: number, reportedFor?: string): Placement {
    const filed = this.tenureAt(filedUnder, time);
    let tenure = standInAt(filed, time, reportedFor) ?? filed;
    while (time < tenure.from && tenure.previous && time < tenure.previous.closesAt) tenure = tenure.previous;
    while (tenure.next && time >= handoverOf(tenure)) tenure = tenure.next;
    const stretch = this.stretchAt(tenure, time);
    return { stretch, hour: stretch.phase === 'last-hour' ? lastHourOf(tenure) : hourOf(time) };
  }

  /** AWS takes a record of a trial, or of a dimension that the agreement does not price, and charges nothing. */
  charges(subscriptionId: string, dimension: string, timestamp: number): boolean {
    const stretch = this.stretchAt(this.tenureAt(subscriptionId, timestamp), timestamp);
    return !stretch.trial && isPriced(stretch, dimension);
  }

  /** Enough to tell later from what time on the history has changed. */
  get outline(): Outline {
    const entries = [...this.stretches.values()]
      .flat()
      .map(({ tenure, from, phase, trial, terms, allowances }) => {
        const content = [
          tenure.chain,
          tenure.standIns
            ? [tenure, ...tenure.standIns].map((it) => [it.chain, customerOf(it)])
            : tenure.previous?.chain,
          tenure.from,
          from,
          phase,
          trial,
          terms?.pricedDimensions,
          allowances,
        ];
        // Before a tenure opens, only the time at which it does matters.
        return from === 0
          ? []
          : [[digest([tenure.subscription.id, stringifyExact(content)], 10), from] as const];
      });
    return Object.fromEntries(entries.flat());
  }
}

export function firstDifference(before: Outline, after: Outline): number {
  const onlyIn = (one: Outline, other: Outline): number[] =>
    Object.entries(one).flatMap(([stretch, from]) => (stretch in other ? [] : from));
  return Math.min(...onlyIn(before, after), ...onlyIn(after, before));
}
