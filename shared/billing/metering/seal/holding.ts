import type { HoldEventDetail } from '../../../api/events.ts';
import { decimalOf, total } from '../../../base/amount.ts';
import { groupBy } from '../../../base/collections.ts';
import type { EventBus } from '../../../base/ports.ts';
import { isoTime } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { viewOf } from '../../subscriptions/view.ts';
import { holdViewOf } from '../ledger/hold-view.ts';
import { holdIdOf } from '../ledger/holds.ts';
import type { Ledger } from '../ledger/ledger.ts';
import { alarmTimeOf, type Hold } from '../ledger/state.ts';
import { priced, worthOf } from '../ledger/worth.ts';
import type { Plan } from './plan.ts';

export interface SealPorts extends BillingPorts {
  readonly bus: EventBus;
}

export function holdsOf({ history, calendar, state }: Ledger, { held }: Plan): Hold[] {
  const named = held.map((part) => {
    const {
      line: { subscriptionId, dimension, hour, release },
      cause,
      limit,
    } = part;
    const ofHour = limit && { hour, limit: decimalOf(limit), releases: release?.count };
    const ref = { subscriptionId, dimension, cause, ...ofHour };
    return { ...part, ref, id: holdIdOf(ref) };
  });
  return [...groupBy(named, ({ id }) => id)].map(([id, parts]) => {
    const { since = calendar.now, announced } = state.holds.find((known) => known.id === id) ?? {};
    const quantity = decimalOf(total(parts.map(({ line, amount }) => amount.mul(line.per))));
    const worth = worthOf(parts.map(({ line, amount }) => priced(history, line, amount)));
    return { id, ...parts[0].ref, quantity, worth, since, announced };
  });
}

/** Tells the seller of holds that need a person. That is noted only afterwards, so a crash repeats the news and never loses it. */
export async function announceHolds(
  { config, bus, log, metrics }: SealPorts,
  { history, calendar: { now } }: Ledger,
  holds: readonly Hold[],
): Promise<readonly Hold[]> {
  const due = holds.filter((hold) => !hold.announced && alarmTimeOf(hold) <= now);
  if (due.length === 0) return holds;
  const events = due.map((hold) => {
    const { subscription } = history.tenureAt(hold.subscriptionId, now);
    const detail: HoldEventDetail = {
      id: `${hold.id}.${isoTime(hold.since)}`,
      occurredAt: isoTime(hold.since),
      subscription: viewOf(config, subscription, now),
      hold: holdViewOf(config, subscription, hold, now),
    };
    return { type: 'Usage Held', detail };
  });
  metrics.count('UsageHeld', due.length);
  try {
    await bus.publish(events);
    return holds.map((hold) => (due.includes(hold) ? { ...hold, announced: true } : hold));
  } catch (error) {
    // The buyer's other usage must not wait for EventBridge.
    log.warn('A hold could not be announced, and will be at the next seal.', {
      holds: due.map(({ id }) => id),
      error,
    });
    return holds;
  }
}
