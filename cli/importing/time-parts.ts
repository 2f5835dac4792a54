import { quoted } from '../../shared/base/input/schema.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../../shared/base/time.ts';
import type { Fault, Row, TimePart, TimeParts } from './row.ts';
import { type WrittenTime, writtenClock, writtenTime } from './times.ts';
import { zoneNamed } from './zones.ts';

const HALF_OF_DAY = /^([ap])\.?m\.?$/i;
const SIXTIETH = /^[0-5]?\d$/;
/** What people and tools write for a value that they lack. It says nothing of its column. */
const LACKING = /^(|#?n\/?a|nan|nat|none|\W*null\W*|unknown|\\+N|[-–—?]+)$/i;
const MAX_COLUMNS = 1000;
/** A heading's words, of which one can name a part. The hour is also known by its values, in any language. */
const NAMES = {
  hour: / (hour|hr|hh|stunde|uhrzeit|heure|hora|time of day|tod|since midnight) /,
  minute: /^ ((event|usage|start) )?(minute|min|mm|minuto) (of hour )?$/,
  second: /^ ((event|usage|start) )?(second|sec|ss) (of minute )?$/,
  zone: / (tz|time ?zone|(utc|gmt) ?offset) |^ offset $/,
};

function timeOfDay({ dmy, mdy }: WrittenTime): number {
  return (dmy ?? mdy ?? 0) % DAY;
}

/** The time with what its row says in other columns. */
export function withParts(time: WrittenTime, parts: TimeParts): WrittenTime | Fault {
  let sinceMidnight = timeOfDay(time);
  let zone = time.zone;
  const refuse = (part: TimePart, mend: string): Fault => ({
    fault: `Its ${part} is ${parts[part] ? quoted(parts[part]) : 'missing'}. ${mend}`,
  });
  const twice = 'The timestamp has that part already. Leave one of the two out with --ignore.';
  if (parts.hour !== undefined) {
    const clock = writtenClock(parts.hour);
    if (!clock) return refuse('hour', 'Give an hour from 0 to 23, or a time of day such as 10:15.');
    if (sinceMidnight !== 0) return refuse('hour', twice);
    sinceMidnight = clock.sinceMidnight;
    zone = clock.zone ?? zone;
  }
  for (const [part, unit] of [
    ['minute', MINUTE],
    ['second', SECOND],
  ] as const) {
    const text = parts[part];
    if (text === undefined) continue;
    if (!SIXTIETH.test(text)) return refuse(part, 'Give a number from 0 to 59.');
    if (sinceMidnight % (60 * unit) !== 0) return refuse(part, twice);
    sinceMidnight += Number(text) * unit;
  }
  if (parts['am-pm'] !== undefined) {
    const half = HALF_OF_DAY.exec(parts['am-pm'])?.[1]?.toLowerCase();
    if (!half || sinceMidnight >= 13 * HOUR) return refuse('am-pm', 'Give AM or PM, and an hour up to 12.');
    sinceMidnight = (sinceMidnight % (12 * HOUR)) + (half === 'p' ? 12 * HOUR : 0);
  }
  const moved = (reading?: number): number | undefined =>
    reading && reading - timeOfDay(time) + sinceMidnight;
  return { dmy: moved(time.dmy), mdy: moved(time.mdy), zone: zone ?? (parts.zone || undefined) };
}

interface Suspect {
  /** The heading in small letters, with a space around each word. */
  readonly words: string;
  /** One of its values is no part of a time. */
  isCleared?: boolean;
  first?: { readonly line: number; readonly value: string; readonly part: TimePart | 'timestamp' };
}

/** Finds the columns that would be left out, although they could say when the usage happened. */
export class LeftOutTimes {
  private readonly suspects = new Map<string, Suspect>();

  note({ line, unused = [], timeParts }: Row, written: WrittenTime): void {
    const time = timeParts ? withParts(written, timeParts) : written;
    if ('fault' in time) return;
    for (const [heading, value] of unused) {
      const suspect = this.suspectNamed(heading);
      if (suspect.isCleared || LACKING.test(value)) continue;
      const part = partIn(value, suspect.words, time, timeParts);
      if (!part) suspect.isCleared = !Object.values(NAMES).some((name) => name.test(suspect.words));
      else if (!isMidnight(value)) suspect.first ??= { line, value, part };
    }
  }

  questions(): string[] {
    return [...this.suspects].flatMap(([heading, { first, isCleared }]) => {
      if (!first || isCleared) return [];
      const { line, value, part } = first;
      const read = `--column ${quoted(`${heading}=${part}`)}${part === 'timestamp' ? ' and --ignore for the date' : ''}`;
      return [
        `The column ${quoted(heading)} could be part of the time: line ${line} has ${quoted(value)}. Read it with ${read}, or leave it out with --ignore ${quoted(heading)}. If the file was imported before without it, leave it out, or its rows would bill again at their new times.`,
      ];
    });
  }

  private suspectNamed(heading: string): Suspect {
    const known = this.suspects.get(heading);
    if (known) return known;
    const words = ` ${heading.replace(/([a-z])([A-Z])/g, '$1 $2')} `.toLowerCase().replace(/\P{L}+/gu, ' ');
    const suspect = { words };
    if (this.suspects.size < MAX_COLUMNS) this.suspects.set(heading, suspect);
    return suspect;
  }
}

/** The part that this time lacks and the value could be. */
function partIn(
  value: string,
  words: string,
  time: WrittenTime,
  parts?: TimeParts,
): TimePart | 'timestamp' | undefined {
  const sinceMidnight = timeOfDay(time);
  if (HALF_OF_DAY.test(value)) return sinceMidnight < 13 * HOUR ? 'am-pm' : undefined;
  const isZone = NAMES.zone.test(words) || /^[A-Z]{1,2}[SDE]T$/.test(value) || zoneNamed(value);
  if (isZone) return time.zone ? undefined : 'zone';
  // Where the hour has a column of its own, so may the minute, under any name.
  const isMinute =
    NAMES.minute.test(words) || (SIXTIETH.test(value) && SIXTIETH.test(parts?.hour ?? '') && !parts?.minute);
  if (isMinute) return sinceMidnight % HOUR === 0 ? 'minute' : undefined;
  if (NAMES.second.test(words)) return sinceMidnight % MINUTE === 0 ? 'second' : undefined;
  if (sinceMidnight !== 0) return undefined;
  if (writtenTime(value)) return 'timestamp';
  const isHour = NAMES.hour.test(words) || value === '24' || /^\d\d?:\d\d/.test(value) || writtenClock(value);
  return isHour ? 'hour' : undefined;
}

/** Such a value adds nothing to a date. */
function isMidnight(value: string): boolean {
  const time = writtenTime(value);
  return time ? timeOfDay(time) === 0 : /^[0:.]+$/.test(value);
}
