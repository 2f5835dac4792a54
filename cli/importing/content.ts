import { nativeEvent } from '../../shared/api/usage.ts';
import { compare } from '../../shared/base/collections.ts';
import { type Encoding, isGarbled } from '../../shared/base/input/encoding.ts';
import { describeIssues, quoted } from '../../shared/base/input/schema.ts';
import { isoTime } from '../../shared/base/time.ts';
import { readNumber, roundedForApi } from './numbers.ts';
import { type BadRow, badRow, type Fault, type ImportOptions, type Row } from './row.ts';
import { withParts } from './time-parts.ts';
import { readTime, writtenTime } from './times.ts';

/** The event of a `unique` dimension has a key in place of a quantity. */
type Measure =
  { readonly quantity: string; readonly key?: never } | { readonly key: string; readonly quantity?: never };

/** A row as the API takes it. It is the same however the file was saved. */
export type Content = Measure & {
  readonly id?: string;
  readonly customer: string;
  readonly dimension: string;
  readonly timestamp?: string;
  readonly tags?: Record<string, string>;
  readonly product?: string;
  readonly subscription?: string;
};

export interface Reading {
  readonly content: Content;
  /** The quantity had more decimal places than the API takes. */
  readonly isRounded: boolean;
}

/** What a spreadsheet leaves of a long number, such as an AWS account id. */
const ROUNDED = /^\d(?:[.,]\d+)?E\+\d\d$/i;
const UNDATED =
  'The row has neither id nor timestamp, so it cannot be told from the same usage on another day. Add one, or name this batch of usage with --batch.';

export function readRow(row: Row, encoding: Encoding, options: ImportOptions): Reading | BadRow {
  const { line, fields } = row;
  const refuse = (field: 'quantity' | 'timestamp', { fault }: Fault): BadRow => ({
    line,
    code: `invalid_${field}`,
    message: `${field} is ${fields[field] ? quoted(fields[field]) : 'missing'}. ${fault}`,
  });
  const damage = damageIn(row, encoding);
  if (damage) return badRow(line, damage);
  const plain = quantityOf(row, options);
  if (typeof plain === 'object') return refuse('quantity', plain);
  const { quantity, isRounded = false } = plain === undefined ? {} : roundedForApi(plain);
  const time = timeOf(row, options);
  if (typeof time === 'object') return refuse('timestamp', time);

  const { id, customer, dimension, key, product, subscription } = fields;
  const tags =
    row.tags.length > 0 ? Object.fromEntries(row.tags.sort(([a], [b]) => compare(a, b))) : undefined;
  const parsed = nativeEvent.safeParse({
    id: id ?? '-',
    customer,
    dimension,
    quantity,
    key,
    tags,
    product,
    subscription,
  });
  if (!parsed.success) {
    const code = parsed.error.issues[0]?.path[0] === 'quantity' ? 'invalid_quantity' : 'invalid_event';
    return { line, code, message: describeIssues(parsed.error, 'The row').join(' ') };
  }
  if (!id && time === undefined && !options.batch) return badRow(line, UNDATED);
  const { data } = parsed;
  const content = {
    id,
    customer: data.customer,
    dimension: data.dimension,
    ...(key === undefined ? { quantity: data.quantity ?? '' } : { key }),
    timestamp: time === undefined ? undefined : isoTime(time),
    tags,
    product,
    subscription,
  };
  return { content, isRounded };
}

function timeOf(
  { fields, timeParts }: Row,
  { dateOrder, timeZone }: ImportOptions,
): number | Fault | undefined {
  if (!fields.timestamp) return timeParts?.hour ? { fault: 'Give the date beside the hour.' } : undefined;
  const written = writtenTime(fields.timestamp);
  const whole = written && timeParts ? withParts(written, timeParts) : written;
  return whole && 'fault' in whole ? whole : readTime(whole, dateOrder, timeZone);
}

function damageIn({ fields, tags }: Row, encoding: Encoding): string | undefined {
  const garbled = [...Object.values(fields), ...tags.flat()].find((value) => isGarbled(value, encoding));
  if (garbled) return `${quoted(garbled)} is not in the file's encoding, ${encoding.name}. Type it again.`;
  for (const field of ['id', 'customer', 'dimension', 'key'] as const) {
    const value = fields[field] ?? '';
    if (value.includes('\n')) return `${field} runs over a line break. Check the quotes around it.`;
    if (ROUNDED.test(value)) {
      return `${field} is ${quoted(value)}: a spreadsheet has rounded it. Export again with the column as text.`;
    }
  }
  return undefined;
}

function quantityOf(
  { fields: { quantity }, notation }: Row,
  { decimal }: ImportOptions,
): string | Fault | undefined {
  if (quantity === undefined) return undefined;
  const mark = notation === 'number' ? 'point' : decimal;
  const plain = mark
    ? readNumber(quantity, mark)
    : (readNumber(quantity, 'point') ?? readNumber(quantity, 'comma'));
  return plain ?? { fault: `Give a number such as ${mark === 'comma' ? '1,25' : '1.25'}, with no unit.` };
}
