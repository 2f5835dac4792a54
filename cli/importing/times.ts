import { DAY, HOUR, SECOND } from '../../shared/base/time.ts';
import type { DateOrder, Fault } from './row.ts';
import { zoneNamed } from './zones.ts';

/** A time as it is written, before the order of its date and its zone are settled. */
export interface WrittenTime {
  /** What the clock showed, as if it were UTC, for each order in which the date exists. */
  readonly dmy?: number;
  readonly mdy?: number;
  readonly zone?: string;
  /** Day comes first wherever dates are written with dots. */
  readonly isDotted?: boolean;
}

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const YEAR = '(?<year>\\d{4}|\\d\\d)(?!\\d)';
const DATES = [
  /^(?<year>\d{4})[-/.年] ?(?<month>\d\d?)[-/.月] ?(?<day>\d\d?)日?/,
  /^(?<year>20\d\d)(?<month>\d\d)(?<day>\d\d)/,
  new RegExp(`^(?<first>\\d\\d?)(?<mark>[-/.]) ?(?<second>\\d\\d?)\\k<mark> ?${YEAR}`),
  new RegExp(`^(?<day>\\d\\d?)(?:st|nd|rd|th|\\.)?[-/ ]?(?<name>[a-z]{3,9})\\.?,?[-/ ]?${YEAR}`, 'i'),
  new RegExp(`^(?<name>[a-z]{3,9})\\.?[- ](?<day>\\d\\d?)(?:st|nd|rd|th)?,?[- ]${YEAR}`, 'i'),
];
const CLOCK =
  /^(?:(?:[T_:-]|,? (?:at )?)?(?:(?<hour>\d\d?)[:.](?<minute>\d\d)(?:[:.](?<second>\d\d))?|(?<packed>\d{6}))(?:[.,:](?<fraction>\d{1,12}))?(?: ?(?<half>[ap])\.?m(?![a-z])\.?)?|) ?(?<zone>(?:[a-z]|[-+]\d)[\w/+: -]*)?$/i;
/** 10, 10.0, 10h, H10, 10 Uhr, 10時 and the 10 of 10 AM. */
const HOUR_ALONE = /^[ht]?(\d\d?)(?:[.,]0| ?(?:h|uhr|[時时시]))?(?=$| ?[ap]\.?m)/i;
/** What follows the date in 2026-12-18T10, 2026/12/18/10 and 2026121810. */
const HOUR_AFTER_DATE = /^[T _/]?(\d\d)(?=Z?$)/;
/** 10-11 and 10:00-11:00, whose end must not pass for an offset. */
const SPAN = /^(\d\d?(?::\d\d)?) ?[-–] ?(\d\d?(?::\d\d)?)$/;
/** As `date` and C's asctime write it, with the year last. */
const YEAR_LAST = /^([a-z]{3} \d\d?) (\d\d:.+) (\d{4})$/i;
/** What Java, JavaScript and Go write after an offset. */
const ZONE_NOTE = /(?<=Z|[-+]\d\d:?\d\d)(?:\[.+\]| \(.+\)| [A-Z]{3,5})$/;
/** Unix time in seconds, or in thousandths, millionths or billionths of them. */
const UNIX_TIME = /^(?:\/Date\()?(1\d{9})(?:[.,](\d{1,9})|((?:\d{3}){1,3}))?(?:\)\/)?$/;
const SPREADSHEET_DAYS = /^[45]\d{4}(?:[.,]\d+)?$/;
const SPREADSHEET_EPOCH = Date.UTC(1899, 11, 30);

export function writtenTime(cell: string): WrittenTime | undefined {
  const [, seconds, fraction, finer] = UNIX_TIME.exec(cell) ?? [];
  if (seconds) return certain(Number(seconds) * SECOND + milliseconds(fraction ?? finer), 'Z');
  if (SPREADSHEET_DAYS.test(cell)) {
    return certain(SPREADSHEET_EPOCH + Math.round((Number(cell.replace(',', '.')) * DAY) / SECOND) * SECOND);
  }
  const text = cell
    .replace(/\s+/g, ' ')
    .replace(WEEKDAY, '')
    .replace(YEAR_LAST, '$1 $3 $2')
    .replace(ZONE_NOTE, '');
  for (const pattern of DATES) {
    const date = pattern.exec(text);
    if (!date?.groups) continue;
    const clock = CLOCK.exec(text.slice(date[0].length).replace(HOUR_AFTER_DATE, 'T$1:00'))?.groups;
    const sinceMidnight = clock && timeOfDay(clock);
    if (sinceMidnight !== undefined) return onDate(date.groups, sinceMidnight, clock?.zone);
  }
  return undefined;
}

function certain(reading: number, zone?: string): WrittenTime {
  return { dmy: reading, mdy: reading, zone };
}

function milliseconds(fraction = ''): number {
  return Number(fraction.padEnd(3, '0').slice(0, 3));
}

type Parts = Partial<Record<string, string>>;

function timeOfDay({ hour, minute, second, packed, fraction, half }: Parts): number | undefined {
  const [h = 0, m = 0, s = 0] = (packed?.match(/../g) ?? [hour, minute, second]).map((part) =>
    Number(part ?? 0),
  );
  if (h > (half ? 12 : 23) || m > 59 || s > 59) return undefined;
  const hours = half ? (h % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : h;
  return ((hours * 60 + m) * 60 + s) * SECOND + milliseconds(fraction);
}

function onDate(parts: Parts, sinceMidnight: number, zone?: string): WrittenTime | undefined {
  const { year = '', month, name, day, first, second, mark } = parts;
  const reading = (monthNumber: number, dayNumber: number): number | undefined => {
    const date = new Date(Date.UTC(Number(year.padStart(4, '20')), monthNumber - 1, dayNumber));
    return date.getUTCMonth() === monthNumber - 1 ? date.getTime() + sinceMidnight : undefined;
  };
  if (day) {
    const number = name ? MONTHS.findIndex((full) => full.startsWith(name.toLowerCase())) + 1 : Number(month);
    const found = reading(number, Number(day));
    return found === undefined ? undefined : certain(found, zone);
  }
  const [dmy, mdy] = [reading(Number(second), Number(first)), reading(Number(first), Number(second))];
  return (dmy ?? mdy) === undefined ? undefined : { dmy, mdy, zone, isDotted: mark === '.' };
}

/** The order that a date proves, or `either` when it is another day in each. */
export function orderShownBy({ dmy, mdy }: WrittenTime): DateOrder | 'either' | undefined {
  if (dmy === mdy) return undefined;
  if (dmy === undefined) return 'mdy';
  return mdy === undefined ? 'dmy' : 'either';
}

export const NO_ZONE = 'It has no zone. Name one with --time-zone, such as UTC or Europe/Berlin.';

/** The milliseconds since midnight of a time of day with no date, and its zone if it has one. */
export function writtenClock(cell: string): { sinceMidnight: number; zone?: string } | undefined {
  const [, start, end = ''] = SPAN.exec(cell) ?? [];
  if (start) return startOfSpan(start, end);
  const text = cell
    .replace(/\s+/g, ' ')
    .replace(HOUR_ALONE, '$1:00')
    .replace(/^(\d\d)h?(\d\d)$/, '$1:$2');
  const clock = /^\d/.test(text) ? CLOCK.exec(text)?.groups : undefined;
  const sinceMidnight = clock && timeOfDay(clock);
  return sinceMidnight === undefined ? undefined : { sinceMidnight, zone: clock?.zone };
}

/** Only a span of up to an hour says when its usage happened. */
function startOfSpan(start: string, end: string): { sinceMidnight: number } | undefined {
  const [from, to] = [writtenClock(start), writtenClock(end.replace(/^24/, '0'))];
  const length = from && to && (to.sinceMidnight - from.sinceMidnight + DAY) % DAY;
  return length && length <= HOUR ? from : undefined;
}

export function readTime(written?: WrittenTime, order?: DateOrder, defaultZone?: string): number | Fault {
  if (!written) return { fault: 'Write a real date and time, such as 2026-12-18T10:15:00Z.' };
  const reading = order ? written[order] : (written.dmy ?? written.mdy);
  if (reading === undefined) return { fault: `There is no such date with --date-order ${order}.` };
  const name = written.zone ?? defaultZone;
  if (name === undefined) return { fault: NO_ZONE };
  return (
    zoneNamed(name)?.(reading) ?? {
      fault: 'Write its zone as an offset such as +01:00, or as a name such as Europe/Berlin.',
    }
  );
}
