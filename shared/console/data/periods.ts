import { addMonths, DAY, isoTime } from '../../base/time.ts';

/** A month such as 2026-12, or a day such as 2026-12-18, in UTC. */
export type Period = string;

export function isMonth(period: Period): boolean {
  return period.length === 7;
}

export function isPeriod(text: string): boolean {
  const time = /^2\d{3}-\d\d(-\d\d)?$/.test(text) ? Date.parse(text) : Number.NaN;
  return !Number.isNaN(time) && isoTime(time).startsWith(text);
}

export function monthOf(time: string): Period {
  return time.slice(0, 7);
}

export function dayOf(time: string): Period {
  return time.slice(0, 10);
}

/** The period of the same length, so many on. */
export function shifted(period: Period, steps: number): Period {
  const start = Date.parse(period);
  return isoTime(isMonth(period) ? addMonths(start, steps) : start + steps * DAY).slice(0, period.length);
}

export function rangeOf(period: Period): { from: string; to: string } {
  return { from: isoTime(Date.parse(period)), to: isoTime(Date.parse(shifted(period, 1))) };
}

export function daysOf(month: Period): Period[] {
  const count = (Date.parse(shifted(month, 1)) - Date.parse(month)) / DAY;
  return Array.from({ length: count }, (_, index) => shifted(`${month}-01`, index));
}
