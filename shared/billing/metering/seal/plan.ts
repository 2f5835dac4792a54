import type { Reason } from '../../../api/record-states.ts';
import type { Weights } from '../../../base/allocations.ts';
import { groupBy } from '../../../base/collections.ts';
import { hourOf } from '../../../base/time.ts';
import { dimensionOf } from '../../products.ts';
import { statusAt } from '../../subscriptions/subscription.ts';
import type { Slot } from '../ledger/calendar.ts';
import type { LedgerRecord } from '../ledger/record.ts';
import { coverOf } from '../owed/cover.ts';
import { canBeHeld, holdOn } from '../owed/holds.ts';
import { type Tally, takenFrom } from '../owed/tally.ts';
import { type Draft, Drafting, type Owed, type Returned, type Stream, type Unbilled } from './drafting.ts';

export interface LedgerState {
  /** The end of the ledger, oldest first, reaching back past every hour and record named here. */
  readonly tail: readonly LedgerRecord[];
  readonly tallies: readonly Tally[];
  readonly returned: readonly Returned[];
  /** How the last bill was tagged, for the excess that it carried on. */
  readonly balanceWeights: Weights;
}

export interface Plan {
  readonly dimension: string;
  readonly drafts: readonly Draft[];
  /** What has to be looked at again. */
  readonly waiting: readonly Unbilled[];
  readonly balanceIsBillable: boolean;
}

/** An hour to bill in, the reason never to bill, or not yet. */
type Destination = number | Reason | 'wait';

/** Decides the next records of one ledger. */
export function planRecords(stream: Stream, ledger: LedgerState): Plan {
  const { calendar } = stream;
  const freeSlot = freeSlots(stream, ledger.tail);
  const unbilled: Unbilled[] = [...owedHours(stream, ledger), ...notYetReclaimed(ledger)];
  const sorted = groupBy(unbilled, (usage) =>
    'tally' in usage
      ? destinationOfHour(stream, freeSlot, usage)
      : destinationOfReturned(stream, freeSlot, usage),
  );
  const waiting = sorted.get('wait') ?? [];

  const drafting = new Drafting(stream, ledger.tail.at(-1), ledger.balanceWeights);
  const hours = [...sorted.keys()].filter((destination) => typeof destination === 'number');
  for (const hour of hours.sort((a, b) => a - b)) {
    const slot = freeSlot(hour);
    if (slot) drafting.bill(slot, sorted.get(hour) ?? []);
  }
  const newest = hours.includes(calendar.newestHour) ? undefined : freeSlot(calendar.newestHour);
  // A zero would take the slot that the hour's held usage is waiting for.
  const isIdle = newest && reportsIdle(stream, newest.hour) && !holdOn(stream, newest.hour);
  if (newest && (drafting.balanceIsBillable || isIdle)) {
    drafting.bill(newest, []);
  }

  for (const [destination, lost] of sorted) {
    if (typeof destination === 'string' && destination !== 'wait') drafting.writeOff(destination, lost);
  }
  if (calendar.isClosed) drafting.closeBalance();
  return {
    dimension: stream.dimension,
    drafts: drafting.drafts,
    waiting,
    balanceIsBillable: drafting.balanceIsBillable,
  };
}

/**
 * Only a buyer who registered here or was adopted gets zeros. Any other may still be metered by an earlier
 * integration, whose usage a zero would shut out.
 */
export function reportsIdle(
  { subscription, product, calendar }: Omit<Stream, 'dimension'>,
  hour: number,
): boolean {
  const { registeredAt = Infinity } = subscription;
  const isActive = statusAt(subscription, calendar.now) === 'active';
  return product?.reportIdleHours === true && isActive && hour >= hourOf(registeredAt);
}

type FreeSlot = (hour: number) => Slot | undefined;

function freeSlots({ calendar, product, dimension }: Stream, tail: readonly LedgerRecord[]): FreeSlot {
  // AWS refused these outright, so their hours are still free there.
  const isVoid = ({ reason }: LedgerRecord): boolean => reason === 'tags_refused';
  const used = new Set(tail.filter((record) => !isVoid(record)).map(({ bill }) => bill?.hour));
  return (hour) => (dimensionOf(product, dimension) && !used.has(hour) ? calendar.slot(hour) : undefined);
}

function owedHours({ subscription, product, dimension }: Stream, { tallies, tail }: LedgerState): Owed[] {
  const rules = dimensionOf(product, dimension);
  return tallies
    .map((tally) => ({
      tally,
      taken: takenFrom(tail, tally.hour),
      cover: coverOf(subscription, dimension, rules, tally.hour),
    }))
    .filter(({ tally, taken }) => tally.total.value > taken)
    .sort((a, b) => a.tally.hour - b.tally.hour);
}

function notYetReclaimed({ returned, tail }: LedgerState): Returned[] {
  const reclaimed = new Set(tail.flatMap(({ reclaims }) => reclaims.map(({ sequence }) => sequence)));
  return returned.filter(({ record }) => record.status === 'carried' && !reclaimed.has(record.sequence));
}

function destinationOfHour(stream: Stream, freeSlot: FreeSlot, { tally, taken }: Owed): Destination {
  const { calendar, product } = stream;
  const { hour } = tally;
  const hold = holdOn(stream, hour);
  if (hold) return canBeHeld(calendar, hour) ? 'wait' : hold;
  if (calendar.isLost(hour)) return 'subscription_ended';

  const ownSlot = freeSlot(hour);
  if (!ownSlot && product?.lateUsage === 'drop' && !calendar.isOffTheEdge(hour)) return 'late';
  const slot = ownSlot ?? freeSlot(calendar.newestHour);
  const isPaid = tally.total.value - taken > tally.trialPart(taken);
  // In a trial's hour AWS would take it and charge nothing.
  return slot?.trial && isPaid ? 'subscription_ended' : (slot?.hour ?? 'wait');
}

function destinationOfReturned(stream: Stream, freeSlot: FreeSlot, { record }: Returned): Destination {
  const { calendar, product } = stream;
  const { bill, reason } = record;
  const wasTrial = calendar.wasTrial(bill);
  const ownSlot = bill && reason === 'tags_refused' ? freeSlot(bill.hour) : undefined;
  const slot = ownSlot ?? freeSlot(calendar.newestHour);
  const isLost = reason === 'rebilled' || !bill ? calendar.isClosed : calendar.isLost(bill.hour);

  if (wasTrial && (isLost || slot?.trial === false)) return 'free_trial';
  if (isLost || (slot?.trial && !wasTrial)) return 'subscription_ended';
  if (product?.lateUsage === 'drop' && (reason === 'deadline_passed' || reason === 'not_subscribed'))
    return 'late';
  return slot?.hour ?? 'wait';
}
