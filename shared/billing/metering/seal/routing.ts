import { isPositive, total } from '../../../base/amount.ts';
import { DAY, HOUR, hourOf } from '../../../base/time.ts';
import { statusAt } from '../../subscriptions/subscription.ts';
import type { Slot } from '../ledger/calendar.ts';
import type { Ledger } from '../ledger/ledger.ts';
import { hasNewEvents } from '../ledger/line.ts';
import type { Tenure } from '../owed/tenures.ts';
import type { Drafts } from './drafts.ts';
import type { Entry } from './entry.ts';

/**
 * Only a buyer who registered here or was adopted gets zeros. Any other may still be metered by an earlier
 * integration, whose usage a zero would shut out.
 */
export function reportsIdle({ product, calendar }: Ledger, tenure: Tenure, hour: number): boolean {
  const { subscription } = tenure;
  const isActive = statusAt(subscription, calendar.now) === 'active' && tenure.until === Infinity;
  return (
    product?.reportIdleHours === true && isActive && hour >= hourOf(subscription.registeredAt ?? Infinity)
  );
}

/** Finds the hour of AWS's that takes each line of one dimension and one run of renewals, and bills it there. */
export class Routing {
  private readonly ledger: Ledger;
  private readonly drafts: Drafts;
  private readonly dimension: string;
  private readonly bySlot = new Map<string, { readonly slot: Slot; readonly entries: Entry[] }>();

  constructor(ledger: Ledger, drafts: Drafts, dimension: string) {
    this.ledger = ledger;
    this.drafts = drafts;
    this.dimension = dimension;
  }

  /** `later` while the line's hour is open or held back. */
  ownSlotOf({ line }: Entry): Slot | 'later' | undefined {
    return this.freeSlot(line.subscriptionId, line.hour);
  }

  /** The newest hour that has closed, if it is free and charged: of the line's own licence, or else of a successor. */
  nextSlotOf({ tenures }: Entry): Slot | undefined {
    const { calendar } = this.ledger;
    for (const tenure of tenures.filter((each) => !calendar.isClosed(each))) {
      const newest = calendar.newestHour(tenure);
      // Where a trial has followed, the last paid hour is the only one that can still be charged.
      for (let hour = newest; hour > newest - DAY; hour -= HOUR) {
        const slot = calendar.slotAt(tenure.subscription.id, this.dimension, hour);
        if (typeof slot === 'object' && !slot.charged) continue;
        if (typeof slot === 'object' && this.drafts.isFree(slot, this.dimension)) return slot;
        break;
      }
    }
    return undefined;
  }

  bill(entries: readonly Entry[], idle: readonly Tenure[]): void {
    const remainders = entries.filter((entry) => entry.isRemainder);
    for (const entry of entries.filter((each) => !each.isRemainder)) this.add(this.slotFor(entry), entry);
    for (const tenure of idle)
      this.add(this.freeSlot(tenure.subscription.id, this.ledger.calendar.newestHour(tenure)));

    let carried = remainders;
    for (const { slot, entries: own } of [...this.bySlot.values()].sort(
      (a, b) => a.slot.timestamp - b.slot.timestamp,
    )) {
      const joining = carried.filter((entry) => this.canJoin(entry, slot));
      this.drafts.bill(slot, this.dimension, [...joining, ...own]);
      carried = [...carried, ...own].filter((entry) => entry.isRemainder);
    }
    // What one record could not hold, or fractions that have come to a whole unit.
    const due = carried.filter(({ billable }) => isPositive(billable));
    const slot =
      due[0] && total(due.map(({ billable }) => billable)).gte(this.drafts.step)
        ? this.nextSlotOf(due[0])
        : undefined;
    if (slot)
      this.drafts.bill(
        slot,
        this.dimension,
        due.filter((entry) => this.canJoin(entry, slot)),
      );
  }

  private slotFor(entry: Entry): Slot | 'later' | undefined {
    const own = this.ownSlotOf(entry);
    if (isPositive(entry.billable)) return own === 'later' || own?.charged ? own : this.nextSlotOf(entry);
    return entry.held.length === 0 && hasNewEvents(entry.line) ? own : undefined;
  }

  /** A fraction never crosses between a trial and a paid term, in either direction. */
  private canJoin({ billable, position, tenures, line }: Entry, { charged, tenure }: Slot): boolean {
    const isOwn = tenure.subscription.id === line.subscriptionId && tenure.chain === tenures[0]?.chain;
    return charged
      ? isPositive(billable) && (isOwn || tenures.includes(tenure))
      : isOwn && !isPositive(position.unbilled) && isPositive(position.unreported);
  }

  private add(slot: Slot | 'later' | undefined, ...entries: Entry[]): void {
    if (typeof slot !== 'object') return;
    const name = `${slot.tenure.subscription.id} ${slot.hour}`;
    const planned = this.bySlot.get(name) ?? { slot, entries: [] };
    planned.entries.push(...entries);
    this.bySlot.set(name, planned);
  }

  private freeSlot(subscriptionId: string, hour: number): Slot | 'later' | undefined {
    const slot = this.ledger.calendar.slotAt(subscriptionId, this.dimension, hour);
    return typeof slot === 'object' && !this.drafts.isFree(slot, this.dimension) ? undefined : slot;
  }
}
