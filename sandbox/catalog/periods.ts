/** ISO 8601 durations and the days that offers name. */
import { DAY_MS } from '../marketplace/time.ts';
import { text } from './json.ts';

/** The first instant of a day that is written as a date or a time, or NaN. */
export function midnightOf(day: unknown): number {
  return Date.parse(`${text(day).slice(0, 10)}T00:00:00Z`);
}

export function startOfDay(time: number): number {
  return time - (time % DAY_MS);
}

export function countIn(duration: unknown, unit: 'Y' | 'M' | 'W' | 'D'): number {
  return Number(new RegExp(`(\\d+)${unit}`).exec(text(duration))?.[1] ?? 0);
}

export function after(time: number, duration: unknown): number {
  const date = new Date(time);
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() + countIn(duration, 'Y') * 12 + countIn(duration, 'M'));
  // A month that is too short for the day is used up whole.
  if (date.getUTCDate() !== day) date.setUTCDate(1);
  return date.getTime() + (countIn(duration, 'W') * 7 + countIn(duration, 'D')) * DAY_MS;
}
