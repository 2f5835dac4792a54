import { type Command, InvalidArgumentError, Option } from 'commander';
import { addMonths, isoTime, parseTime } from '../../shared/base/time.ts';
import { Failure } from './failure.ts';

export interface Period {
  readonly from?: string;
  readonly to?: string;
}

export interface PeriodFlags extends Period {
  readonly month?: string;
}

/** A time with a zone, or a date, which stands for its midnight in UTC. */
export function timeArgument(text: string): string {
  const time = parseTime(/^\d{4}-\d\d-\d\d$/.test(text) ? `${text}T00:00Z` : text);
  if (typeof time === 'number') return isoTime(time);
  throw new InvalidArgumentError(
    time === 'no-zone'
      ? 'It has no zone. Add Z for UTC, or an offset such as +01:00.'
      : 'Give a date such as 2026-12-18, or a time such as 2026-12-18T10:15:00Z.',
  );
}

export function monthArgument(text: string): string {
  if (/^2\d{3}-(0[1-9]|1[0-2])$/.test(text)) return text;
  throw new InvalidArgumentError('Give a year and a month, such as 2026-12.');
}

/** Of a month such as 2026-12, in UTC. */
export function boundsOf(month: string): Required<Period> {
  const start = Date.parse(`${month}-01T00:00:00Z`);
  return { from: isoTime(start), to: isoTime(addMonths(start, 1)) };
}

export function withMonth(command: Command): Command {
  return command.addOption(
    new Option('--month <YYYY-MM>', 'one month, in UTC').argParser(monthArgument).conflicts(['from', 'to']),
  );
}

export function withPeriod(command: Command): Command {
  return withMonth(command)
    .option('--from <time>', 'the first hour: a date in UTC, or a time with a zone', timeArgument)
    .option('--to <time>', 'the end, itself left out', timeArgument);
}

export function periodOf({ month, from, to }: PeriodFlags): Period {
  if (from && to && Date.parse(from) >= Date.parse(to)) {
    throw new Failure('invalid_argument', '--from must be earlier than --to, which is itself left out.');
  }
  return month ? boundsOf(month) : { from, to };
}

/** For an option that is given once for each KEY=VALUE. */
export function pairArgument(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, key, value = ''] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (key === undefined) throw new InvalidArgumentError('Give a name and a value, joined by =.');
  if (Object.hasOwn(earlier, key)) throw new InvalidArgumentError(`${key} is given twice. Keep one.`);
  return { ...earlier, [key]: value };
}
