/** Times are epoch milliseconds everywhere but at the edges. An hour is named by its first millisecond. */
export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export function hourOf(time: number): number {
  return Math.floor(time / HOUR) * HOUR;
}

export function secondOf(time: number): number {
  return Math.floor(time / SECOND) * SECOND;
}

/** Fixed width, so that it sorts in a key. */
export function sortableTime(time: number): string {
  return new Date(time).toISOString();
}

export function isoTime(time: number): string {
  return sortableTime(time).replace('.000Z', 'Z');
}

export function isoTimeOrNull(time: number | undefined): string | null {
  return time === undefined ? null : isoTime(time);
}

const ISO_TIME =
  /^(?<date>\d{4}-\d\d-\d\d)[Tt ](?<minute>(?:[01]\d|2[0-3]):[0-5]\d)(?::(?<second>[0-5]\d)(?:[.,](?<fraction>\d{1,12}))?)?(?: ?(?:(?<utc>[Zz])|(?<hours>[+-](?:[01]\d|2[0-3]))(?::?(?<minutes>[0-5]\d))?))?$/;

/** Stricter than `Date.parse`, which guesses a zone and rolls 30 February over into March. */
export function parseTime(text: string): number | 'no-zone' | 'malformed' {
  const parts = ISO_TIME.exec(text)?.groups;
  if (!parts) return 'malformed';
  const { date, minute, second = '00', fraction = '', utc, hours, minutes = '00' } = parts;
  const midnight = Date.parse(`${date}T00:00:00Z`);
  if (Number.isNaN(midnight) || sortableTime(midnight).slice(0, 10) !== date) return 'malformed';
  if (!utc && !hours) return 'no-zone';
  const milliseconds = fraction.padEnd(3, '0').slice(0, 3);
  return Date.parse(`${date}T${minute}:${second}.${milliseconds}${utc ? 'Z' : `${hours}:${minutes}`}`);
}

export function dayOf(time: number): number {
  return Math.floor(time / DAY) * DAY;
}

export function monthOf(time: number): number {
  const date = new Date(time);
  return Date.UTC(date.getUTCFullYear(), date.getUTCMonth());
}

/** The same day and time so many months on. In a month that is too short for it, the last day. */
export function addMonths(time: number, months: number): number {
  const date = new Date(time);
  const [year, month] = [date.getUTCFullYear(), date.getUTCMonth() + months];
  const lastDay = Date.UTC(year, month + 1, 0);
  return Math.min(Date.UTC(year, month, date.getUTCDate()), lastDay) + (time - dayOf(time));
}
