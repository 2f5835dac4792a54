/** One dimension's arithmetic: from recorded usage to frozen reports. */
import { randomUUID } from 'node:crypto';
import type { Tags } from '../../base/allocations.ts';
import {
  type Allocation,
  addInProportion,
  addWeight,
  allocate,
  type Weights,
  weightsOf,
} from '../../base/allocations.ts';
import { excess, least, type Micros, ONE, sum } from '../../base/quantity.ts';
import { HOUR, hourOf, MINUTE, SECOND, secondOf } from '../../base/time.ts';
import type { Dimension } from './input.ts';

const MAX_UNITS = 2_147_483_647n;
/** Counted from the start of the hour, which is what AWS rounds a timestamp to, less a margin for clocks. */
const WINDOW = 6 * HOUR - 5 * MINUTE;

interface Usage {
  amount: Micros;
  weights: Weights;
}

export interface Meter {
  /** By hour, for the hours after `sealedHour`. */
  readonly open: Map<number, Usage>;
  /** Owed, and without an hour of its own: it joins the next report. */
  carry: Usage;
  /** The newest hour that has been counted into a report. */
  sealedHour: number;
  /** That hour's peak, for a `max` dimension. */
  sealedPeak: Micros;
}

/** A request that stays the same for every attempt. */
export interface Report {
  readonly dimension: string;
  readonly timestamp: number;
  readonly units: number;
  /** The recorded usage that `units` stands for. */
  readonly amount: Micros;
  /** The part of `amount` that is the peak of the report's own hour. */
  readonly peak: Micros;
  readonly allocations: readonly Allocation[];
  readonly token: string;
  /** Whether AWS may have taken an attempt. */
  inDoubt: boolean;
  lastFailure?: string;
}

const nothing = (): Usage => ({ amount: 0n, weights: new Map() });

export function newMeter(): Meter {
  return { open: new Map(), carry: nothing(), sealedHour: 0, sealedPeak: 0n };
}

export function tooOld(time: number, now: number): boolean {
  return now >= hourOf(time) + WINDOW;
}

export function unreported({ open, carry }: Meter): Micros {
  return carry.amount + sum([...open.values()].map(({ amount }) => amount));
}

export function add(meter: Meter, { aggregate }: Dimension, hour: number, amount: Micros, tags: Tags): void {
  if (hour <= meter.sealedHour) {
    const owed = aggregate === 'max' ? excess(amount, meter.sealedPeak) : amount;
    if (aggregate === 'max') meter.sealedPeak += owed;
    accrue(meter.carry, owed, tags);
    return;
  }
  const known = meter.open.get(hour) ?? nothing();
  if (aggregate === 'max' && amount <= known.amount) return;
  const usage = aggregate === 'max' ? nothing() : known;
  accrue(usage, amount, tags);
  meter.open.set(hour, usage);
}

function accrue(usage: Usage, amount: Micros, tags: Tags): void {
  usage.amount += amount;
  if (amount > 0n) addWeight(usage.weights, tags, amount);
}

/** Moves an hour's usage into the carry, and gives the peak among it. */
export function sealHour(meter: Meter, { aggregate }: Dimension, hour: number): Micros {
  if (hour <= meter.sealedHour) return 0n;
  const { amount, weights } = meter.open.get(hour) ?? nothing();
  meter.open.delete(hour);
  meter.sealedHour = hour;
  meter.sealedPeak = aggregate === 'max' ? amount : 0n;
  carry(meter, amount, weights);
  return meter.sealedPeak;
}

export function carry(meter: Meter, amount: Micros, shares: Weights): void {
  meter.carry.amount += amount;
  if (amount > 0n) addInProportion(meter.carry.weights, shares, amount);
}

export function wholeUnits(amount: Micros, { per }: Dimension): bigint {
  return least(amount / (BigInt(per) * ONE), MAX_UNITS);
}

/** Takes the whole units out of the carry. The fraction stays, with its share of the tags. */
export function freeze(
  meter: Meter,
  dimension: Dimension,
  slot: { name: string; hour: number; peak: Micros; now: number },
): Report {
  const { amount: owed, weights } = meter.carry;
  const units = wholeUnits(owed, dimension);
  const amount = units * BigInt(dimension.per) * ONE;
  meter.carry = nothing();
  carry(meter, owed - amount, weightsOf(allocate(weights, owed - amount, 1n)));
  return {
    dimension: slot.name,
    // The hour's last second, since AWS wants no time before the software started.
    timestamp: secondOf(Math.min(slot.now, slot.hour + HOUR - SECOND)),
    units: Number(units),
    amount,
    peak: least(slot.peak, amount),
    allocations: allocate(weights, units * ONE, ONE),
    token: randomUUID(),
    inDoubt: false,
  };
}
