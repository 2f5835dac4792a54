import type { HealthView } from '../../../api/health.ts';
import type { RecordView } from '../../../api/records.ts';
import { distinct } from '../../../base/collections.ts';
import { type Decimal, type Micros, sum, toDecimal, toMicros } from '../../../base/quantity.ts';

/** How a dimension is configured today. */
export type Counting = HealthView['products'][number]['metering'][number];

export type ArithmeticRow = readonly [sign: '+' | '-' | '=', eventUnits: Decimal, meaning: string];

export type HourText = (hour: string) => string;
export type Take = RecordView['takes'][number];
/** A negative value is taken off. */
type Term = readonly [value: Micros, meaning: string];

const CAUSES = 'after a hold, a void, late usage or late news of the agreement';
const MEASURES = { max: 'peak', level: 'highest level', unique: 'count of distinct keys' };

/** Such as "the month's peak". Nothing for a sum. */
export function measureOf(counting: Counting | undefined): string | undefined {
  if (!counting || counting.aggregate === 'sum') return undefined;
  return `the ${counting.period}'s ${MEASURES[counting.aggregate]}`;
}

/** A sum that can be checked by hand: its terms give the last row. Empty if there is nothing to add up. */
export function arithmeticOf(
  record: RecordView,
  counting: Counting | undefined,
  hourText: HourText = (hour) => hour,
): ArithmeticRow[] {
  const terms =
    record.status === 'credited' ? creditTerms(record, hourText) : billTerms(record, counting, hourText);
  const rows = terms
    .filter(([value]) => value !== 0n)
    .map(
      ([value, meaning]): ArithmeticRow =>
        value < 0n ? ['-', toDecimal(-value), meaning] : ['+', toDecimal(value), meaning],
    );
  return rows.length === 0 ? [] : [...rows, ['=', record.amount, resultOf(record)]];
}

function billTerms(record: RecordView, counting: Counting | undefined, hourText: HourText): Term[] {
  const { carriedIn, carriedOut, takes, reclaims, adjustment = '0', creditUsed = '0' } = record;
  const other = toMicros(adjustment) + toMicros(creditUsed);
  return [
    [toMicros(carriedIn), 'left over from earlier records'],
    ...takes.flatMap((take) => takeTerms(take, record, counting, hourText)),
    ...reclaims.map(
      ({ record: id, amount }): Term => [toMicros(amount), `taken over from ${id}, which AWS did not bill`],
    ),
    [-toMicros(creditUsed), 'set against a credit: AWS had taken more than was owed before'],
    [other, other > 0n ? owedAfterAll(counting) : `not owed here, ${CAUSES}`],
    [
      -toMicros(carriedOut),
      'carried to the next record: less than one billed unit, or more than a record holds',
    ],
  ];
}

/** A peak that was free can become owed without rising. */
function owedAfterAll(counting: Counting | undefined): string {
  const measure = measureOf(counting);
  return measure
    ? `of ${measure} so far, owed now that a trial or a contract no longer covers it, or ${CAUSES}`
    : `owed from earlier usage, ${CAUSES}`;
}

function takeTerms(
  take: Take,
  record: RecordView,
  counting: Counting | undefined,
  hourText: HourText,
): Term[] {
  const { entitlement = take.covered, included = '0', free_trial: trial = '0' } = take.coveredBy ?? {};
  const measure = measureOf(counting);
  const remarks = [
    measure
      ? `added to ${measure} in the hour of ${hourText(take.hour)}`
      : `used in the hour of ${hourText(take.hour)}`,
    (take.subscription ?? record.subscription) !== record.subscription && `under ${take.subscription}`,
    unitsOf(record).length > 1 && `at ${take.per} to a billed unit`,
    record.hour !== null && record.hour !== take.hour && 'and not part of a record for that hour',
  ];
  return [
    [toMicros(take.amount), remarks.filter(Boolean).join(', ')],
    [-toMicros(trial), 'of that, in a free trial'],
    [-toMicros(included), 'of that, included for free'],
    [-toMicros(entitlement), "of that, covered by the buyer's contract"],
  ];
}

/** A credit is not a sum of usage. It is what was voided, as far as AWS had taken that. */
function creditTerms({ takes, amount }: RecordView, hourText: HourText): Term[] {
  const other = toMicros(amount) - sum(takes.map(({ voided }) => toMicros(voided)));
  return [
    ...takes.map(({ voided, hour }): Term => [toMicros(voided), `voided in the hour of ${hourText(hour)}`]),
    [
      other,
      other > 0n
        ? 'billed and no longer owed, after a void in another hour, late usage or late news of the agreement'
        : 'of that, never billed, or still owed for other usage',
    ],
  ];
}

/** The event units in a billed unit, which can differ from take to take. */
function unitsOf({ takes }: RecordView): number[] {
  return distinct(takes.map(({ per }) => per ?? undefined));
}

function resultOf(record: RecordView): string {
  const { status, amount, quantity } = record;
  if (status === 'credited') return 'that AWS took beyond what is owed';
  if (quantity === null) return 'in this record';
  const units = `which makes ${quantity} billed unit${quantity === '1' ? '' : 's'}`;
  if (quantity === '0' || amount === quantity) return units;
  const [per = toMicros(amount) / toMicros(quantity), ...others] = unitsOf(record);
  return others.length === 0 && toMicros(quantity) * BigInt(per) === toMicros(amount)
    ? `${units} of ${per} each`
    : `${units}, each part at the size that a unit had when its events were accepted`;
}
