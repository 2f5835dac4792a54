import { sameData } from '../../../base/collections.ts';
import { dayOf, HOUR } from '../../../base/time.ts';
import { dimensionOf } from '../../products.ts';
import type { Level } from '../owed/counters.ts';
import { type Charge, chargeKeyOf, owedByDay } from '../owed/owed.ts';
import { rulesOf } from '../owed/usage.ts';
import { limitOn } from './holds.ts';
import type { Ledger } from './ledger.ts';
import type { Line } from './line.ts';

/** What is owed from that time on, by today's history. The days must have been read from there. */
export function chargesFrom(ledger: Ledger, time: number): Charge[] {
  const { days, history, calendar, state, product } = ledger;
  const from = dayOf(time);
  const owed = owedByDay({
    history,
    from,
    opening: days.openingOf(from),
    usage: [...days.usage.values()].filter(({ hour }) => hour >= from),
    now: calendar.now,
    levels: { through: (tenure) => calendar.newestHour(tenure), changes: state.levelChanges },
    isHeld: (charge) => limitOn(product, { ...days.lines.get(chargeKeyOf(charge)), ...charge }) !== undefined,
  });

  const charges: Charge[] = [];
  const usedDays = new Set([...days.usage.values()].map(({ hour }) => dayOf(hour)));
  let standing: Level[] = [];
  for (const { day, charges: ofDay, closing } of owed) {
    standing = Object.values(closing.levels);
    if (ofDay.length > 0 || standing.length > 0 || days.closings.has(day) || usedDays.has(day))
      days.closings.set(day, closing);
    charges.push(...ofDay);
  }
  // A last hour is held back for a while after it has closed.
  state.levelsFrom = standing.length > 0 ? calendar.closedHour - HOUR : undefined;
  noteLevelChanges(ledger, standing);
  state.through = charges.reduce((latest, { hour }) => Math.max(latest, hour + HOUR - 1), state.through);
  return charges;
}

/** A level can stand for years, so it follows the configuration from the hour in which a seal finds that changed. */
function noteLevelChanges({ state, product, calendar }: Ledger, standing: readonly Level[]): void {
  for (const { dimension, rules: pinned } of standing) {
    const configured = dimensionOf(product, dimension);
    const rules = configured?.aggregate === 'level' ? rulesOf(configured) : undefined;
    const change = { dimension, hour: calendar.closedHour + HOUR, rules };
    if (rules && sameData({ ...rules, per: pinned.per }, pinned)) continue;
    if (!state.levelChanges.some((known) => sameData(known, change)))
      state.levelChanges = [...state.levelChanges, change];
  }
}

/** Gives each line from that time on what it comes to now. What its records hold stays as it is. */
export function reckon(ledger: Ledger, time: number): void {
  const { days } = ledger;
  const charges = new Map(chargesFrom(ledger, time).map((charge) => [chargeKeyOf(charge), charge]));
  const lines = new Map([...days.lines].filter(([, { hour }]) => hour >= dayOf(time)));
  const keys = new Set([...lines.keys(), ...charges.keys()]);

  const changedHours = new Set<string>();
  for (const key of keys) {
    const [line, charge] = [lines.get(key), charges.get(key)];
    if (line?.settledAs !== outcomeOf(charge)) changedHours.add(hourNameOf((line ?? charge) as Charge));
  }
  for (const key of keys) {
    const [line, charge] = [lines.get(key), charges.get(key)];
    if (!changedHours.has(hourNameOf((line ?? charge) as Charge))) continue;
    const next = withCharge(line, charge ?? { ...(line as Line), shares: {} });
    if (charge || next.lots.length > 0 || next.takers) days.lines.set(key, next);
    else days.lines.delete(key);
  }
}

/** For lines that format 1 settled: enough to tell whether anything new has happened to one. */
export function outcomeOf(charge: Charge | undefined): string {
  const { accepted, owed, voided } = charge?.shares ?? {};
  return [accepted, owed, voided].map((amount) => amount?.toFraction()).join(' ');
}

/** Usage can move between the lines of one hour, so they stay settled together or not at all. */
export function hourNameOf({ dimension, hour }: Charge): string {
  return `${dimension} ${hour}`;
}

function withCharge(line: Line | undefined, charge: Charge): Line {
  const taken = line ? (line.taken ?? line.shares) : {};
  return {
    ...line,
    ...charge,
    lots: line?.lots ?? [],
    taken: sameData(taken, charge.shares) ? undefined : taken,
    settledAs: undefined,
  };
}
