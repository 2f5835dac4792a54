import type { Reason } from '../../../api/record-states.ts';
import { type Amount, isZero, larger, smaller, ZERO } from '../../../base/amount.ts';
import { Refusal } from '../../../base/refusal.ts';
import { HOUR, hourOf } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { customerAt, isCustomerAt, type Subscription } from '../../subscriptions/subscription.ts';
import { readAsItStands } from '../ledger/current.ts';
import { heldPartsOf } from '../ledger/holds.ts';
import type { Ledger } from '../ledger/ledger.ts';
import { gainOf, type Line, type Lot, positionOf, withoutCredit } from '../ledger/line.ts';
import type { Pause } from '../ledger/pauses.ts';
import { streamNameOf } from '../ledger/state.ts';
import { type Priced, priced } from '../ledger/worth.ts';

/** The first five add up to what is accepted. */
export type State =
  'billed' | 'pending' | 'covered' | 'unconfirmed' | 'unbillable' | 'voided' | 'credit' | 'refunded';

/** Some of a line's usage, and what has become of it. */
export interface UsagePart extends Priced {
  readonly line: Line;
  readonly state: State;
  readonly reason?: Reason;
  /** Where a record holds it. */
  readonly lot?: Lot;
  /** AWS charges nothing for it, so it has no price, known or unknown. */
  readonly isFree?: boolean;
}

const COVERS = { entitled: 'entitlement', included: 'included', trial: 'free_trial' } as const;

function partsOf(ledger: Ledger, pauses: readonly Pause[], line: Line): UsagePart[] {
  const {
    history,
    state: { holds },
  } = ledger;
  const position = positionOf(history, line);
  const parts: UsagePart[] = [];
  const add = (state: State, units: Amount, reason?: Reason, lot?: Lot): void => {
    if (!isZero(units)) parts.push({ ...priced(history, line, units, lot), line, state, reason, lot });
  };
  const addFree = (state: State, units: Amount, reason?: Reason): void => {
    if (!isZero(units)) parts.push({ units, line, state, reason, isFree: true });
  };

  const { kept, removed } = withoutCredit({ ...line, lots: position.paid }, position, position.credit);
  for (const lot of kept) add('billed', lot.amount, undefined, lot);
  for (const lot of removed) add('credit', lot.amount, undefined, lot);
  for (const lot of line.lots.filter(({ refund }) => refund)) add('refunded', lot.amount, undefined, lot);

  // A record can hold more than is still owed, until AWS's answer shows whether that becomes a credit.
  let room = (line.shares.owed ?? ZERO).add(larger(line.shares.unknown ?? ZERO, ZERO)).sub(position.billed);
  for (const lot of position.open) {
    const units = smaller(room, lot.amount);
    room = room.sub(units);
    if (lot.status === 'pending') add('pending', units, lot.reason ?? 'not_sent', lot);
    else add(lot.status === 'unconfirmed' ? lot.status : 'unbillable', units, lot.reason, lot);
  }

  const held = heldPartsOf(ledger, pauses, line, position);
  for (const { cause, amount } of held) {
    add('pending', amount, cause);
    room = room.sub(amount);
  }
  const awaitsPaidTerm = holds.some(
    (hold) => hold.cause === 'paid_term_awaited' && streamNameOf(hold) === streamNameOf(line),
  );
  const waiting: [Amount, Reason | undefined][] = awaitsPaidTerm
    ? [[room, 'paid_term_awaited']]
    : [
        [line.carried ?? ZERO, 'carried_on'],
        ...(line.returned ?? []).map((lot): [Amount, Reason | undefined] => [lot.amount, lot.reason]),
        [room, 'not_sealed'],
      ];
  for (const [amount, reason] of waiting) {
    add('pending', smaller(room, amount), reason);
    room = room.sub(smaller(room, amount));
  }

  // What will be covered is pending like the rest until its hour is sealed or held.
  for (const [share, reason] of [...Object.entries(COVERS), ['unpriced', 'unpriced']] as [
    keyof typeof COVERS | 'unpriced',
    Reason,
  ][]) {
    const unsealed = held.length > 0 ? ZERO : smaller(gainOf(line, share), gainOf(line, 'accepted'));
    addFree('pending', unsealed, 'not_sealed');
    addFree(
      share === 'unpriced' ? 'unbillable' : 'covered',
      (line.shares[share] ?? ZERO).sub(unsealed),
      reason,
    );
  }
  addFree('voided', line.shares.voided ?? ZERO);
  return parts;
}

/** Some hours. With `customer`, only what happened in them under that name. */
export interface Hours {
  readonly from: number;
  readonly to: number;
  readonly customer?: string;
}

export function hoursOf({ from = 0, to = Infinity, customer }: Partial<Hours>): Hours {
  if (from > to) throw new Refusal('invalid_request', 'from is later than to. Swap them.');
  return { from: hourOf(from), to, customer };
}

/** Of those that the ledger has read. */
export function linesIn({ days }: Ledger, subscription: Subscription, { from, to, customer }: Hours): Line[] {
  return [...days.lines.values()]
    .filter(({ subscriptionId, hour }) => subscriptionId === subscription.id && hour >= from && hour < to)
    .filter(({ hour }) => customer === undefined || isCustomerAt(subscription, customer, hour + HOUR - 1));
}

/** What has become of a subscription's usage in those hours. */
export async function readParts(
  ports: BillingPorts,
  subscription: Subscription,
  pauses: readonly Pause[],
  hours: Hours,
): Promise<UsagePart[]> {
  const { ledger } = await readAsItStands(ports, subscription, hours);
  return linesIn(ledger, subscription, hours).flatMap((line) => partsOf(ledger, pauses, line));
}

export function customerOf(subscription: Subscription, { line }: UsagePart): string | null {
  return customerAt(subscription, line.hour + HOUR - 1) ?? null;
}
