import { DAY, sortableTime } from '../../../base/time.ts';

/** A day in UTC as YYYY-MM-DD, which sorts as text. */
export type Day = string;

const DAYS_IN_A_YEAR = 365;

export function dayAt(time: number): Day {
  return sortableTime(time).slice(0, 10);
}

export function addDays(day: Day, count: number): Day {
  return dayAt(Date.parse(day) + count * DAY);
}

export function daysBetween(from: Day, to: Day): number {
  return (Date.parse(to) - Date.parse(from)) / DAY;
}

/** A duration such as P30D, P12M or P1Y. It has months or days, never both; one that cannot be read has neither. */
export function partsOf(duration: string): { months: number; days: number } {
  const [, count = 0, unit] = /^P(\d+)([DMY])$/.exec(duration) ?? [];
  if (unit === 'D') return { months: 0, days: Number(count) };
  return { months: Number(count) * (unit === 'Y' ? 12 : 1), days: 0 };
}

/** In twelfths of a day, so that P12M and P365D are equally long and every length is a whole number. */
export function lengthOf(duration: string): number {
  const { months, days } = partsOf(duration);
  return months * DAYS_IN_A_YEAR + days * 12;
}

/** The last day of a term. A year from 1 February ends on 31 January. */
export function lastDayOf(first: Day, duration: string): Day {
  const { months, days } = partsOf(duration);
  const [year = 0, month = 0, day = 0] = first.split('-').map(Number);
  if (months === 0) return addDays(first, days - 1);
  const endOfMonth = Date.UTC(year, month + months, 0);
  return dayAt(Math.min(Date.UTC(year, month - 1 + months, day - 1), endOfMonth));
}

/** In months where they come out even, and otherwise in days. Both days count. */
export function durationOf(first: Day, last: Day): string {
  const days = daysBetween(first, last) + 1;
  const months = `P${Math.round((days * 12) / DAYS_IN_A_YEAR)}M`;
  return lastDayOf(first, months) === last ? months : `P${days}D`;
}
