/** How a record's events come to its amount, where that is not their sum. */
import type { EventView, RecordView } from '../../../api/records.ts';
import { greatest, toDecimal, toMicros } from '../../../base/quantity.ts';
import { periodOf } from '../owed/usage.ts';
import { type Counting, type HourText, measureOf, type Take } from './arithmetic.ts';

/** Holds for every record of the dimension. Nothing for a sum. */
export function ruleOf(counting: Counting | undefined): string | undefined {
  const measure = measureOf(counting);
  if (!counting || !measure) return undefined;
  if (counting.aggregate === 'unique')
    return `Of these, only the keys that are new in the ${counting.period} count, once each.`;
  return counting.aggregate === 'level'
    ? `Of these and any level that stood from before, only ${measure} counts, less what earlier records hold of it.`
    : `Of these, only ${measure} counts, less what earlier records hold of it.`;
}

/** A sentence for each hour whose amount is not its highest report. It needs all of the record's events. */
export function remarksOn(
  record: RecordView,
  events: readonly EventView[],
  counting: Counting | undefined,
  hourText: HourText = (hour) => hour,
): string[] {
  if (counting?.aggregate !== 'max' && counting?.aggregate !== 'level') return [];
  return record.takes.flatMap((take) => {
    const reports = reportsOf(take, record, events);
    const [amount, hour] = [toMicros(take.amount), Date.parse(take.hour)];
    if (amount === 0n || reports.length === 0) return [];
    const highest = reports.map(({ quantity }) => toMicros(quantity)).reduce(greatest);
    const when = `In the hour of ${hourText(take.hour)}`;
    // Later in a period, a level that stands has been counted already.
    const canStand = counting.aggregate === 'level' && periodOf({ ...counting, per: 1 }, hour).from === hour;
    // An hour that is billed under another may have had a record before, which holds a part of its level.
    const isWhole = take.hour === record.hour;
    if (canStand && amount > highest)
      return `${when}, a level of ${isWhole ? '' : 'at least '}${take.amount} stood from before. No report here is as high.`;
    if (!canStand && amount < highest)
      return `${when}, ${measureOf(counting)} rose from ${toDecimal(highest - amount)} to ${toDecimal(highest)}. Only the rise counts here.`;
    return [];
  });
}

/** A report counts in its own hour, or in an earlier one if the licence had ended by then. */
function reportsOf(take: Take, { takes, sealedAt }: RecordView, events: readonly EventView[]): EventView[] {
  const from = Date.parse(take.hour);
  const until = Math.min(...takes.map(({ hour }) => Date.parse(hour)).filter((hour) => hour > from));
  return events.filter(({ timestamp, voided }) => {
    const time = Date.parse(timestamp);
    return from <= time && time < until && !(voided && Date.parse(voided.at) < Date.parse(sealedAt));
  });
}
