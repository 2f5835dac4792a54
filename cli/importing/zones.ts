import { DAY, MINUTE } from '../../shared/base/time.ts';
import type { Fault } from './row.ts';

/** Turns a reading of the zone's clocks, given as if it were UTC, into the time. */
export type Zone = (reading: number) => number | Fault;

const OFFSET = /^(?:Z|UTC?|GMT|(?:UTC|GMT)? ?([-+])(\d\d?)(?::?([0-5]\d))?)$/i;
const MAX_REMEMBERED = 10_000;
/** Clocks change only on a quarter of an hour. */
const STEP = 15 * MINUTE;

const zones = new Map<string, Zone | undefined>();

/** An offset or an IANA name. Abbreviations are not zones: CST and IST each mean three. */
export function zoneNamed(name: string): Zone | undefined {
  if (zones.size >= MAX_REMEMBERED) zones.clear();
  if (!zones.has(name)) zones.set(name, makeZone(name));
  return zones.get(name);
}

function offsetIn(text: string): number | undefined {
  const [isOffset, sign, hours = 0, minutes = 0] = OFFSET.exec(text) ?? [];
  if (!isOffset || Number(hours) > 14) return undefined;
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE;
}

function makeZone(name: string): Zone | undefined {
  const offset = offsetIn(name);
  if (offset !== undefined) return (reading) => reading - offset;
  if (!name.includes('/')) return undefined;
  try {
    return placeZone(new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' }), name);
  } catch {
    return undefined;
  }
}

function placeZone(format: Intl.DateTimeFormat, name: string): Zone {
  const offsets = new Map<number, number>();
  const offsetAt = (time: number): number => {
    const step = Math.floor(time / STEP);
    if (offsets.size >= MAX_REMEMBERED) offsets.clear();
    const offset = offsets.get(step) ?? offsetIn(format.format(time).split(' ').at(-1) ?? '') ?? 0;
    offsets.set(step, offset);
    return offset;
  };
  return (reading) => {
    const [time, other] = [...new Set([offsetAt(reading - DAY), offsetAt(reading + DAY)])]
      .map((offset) => reading - offset)
      .filter((candidate) => candidate + offsetAt(candidate) === reading);
    if (time !== undefined && other === undefined) return time;
    const what = time === undefined ? 'skipped' : 'showed twice';
    return { fault: `The clocks of ${name} ${what} that time. Add its offset, such as +01:00.` };
  };
}
