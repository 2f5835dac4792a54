import { nativeEvent } from '../../shared/api/usage.ts';
import { compare } from '../../shared/base/collections.ts';
import { describeIssues, quoted } from '../../shared/base/input/schema.ts';
import { parseQuantity, toDecimal } from '../../shared/base/quantity.ts';
import { isoTime } from '../../shared/base/time.ts';
import { readNumber } from './numbers.ts';
import { type BadRow, badRow, type Fault, type ImportOptions, type Row } from './row.ts';
import { isGarbled, type TextFile } from './text-file.ts';
import { readTime } from './times.ts';

/** A row as the API takes it. It is the same however the file was saved. */
export interface Content {
  readonly id?: string;
  readonly customer: string;
  readonly dimension: string;
  readonly quantity: string;
  readonly timestamp?: string;
  readonly tags?: Record<string, string>;
  readonly product?: string;
  readonly subscription?: string;
}

/** What a spreadsheet leaves of a long number, such as an AWS account id. */
const ROUNDED = /^\d(?:[.,]\d+)?E\+\d\d$/i;
const UNDATED =
  'The row has neither id nor timestamp, so it cannot be told from the same usage on another day. Add one, or name this batch of usage with --batch.';

export function contentOf(row: Row, file: TextFile, options: ImportOptions): Content | BadRow {
  const { line, fields } = row;
  const refuse = (field: 'quantity' | 'timestamp', { fault }: Fault): BadRow => ({
    line,
    code: `invalid_${field}`,
    message: `${field} is ${quoted(fields[field])}. ${fault}`,
  });
  const damage = damageIn(row, file);
  if (damage) return badRow(line, damage);
  const quantity = quantityOf(row, options);
  if (typeof quantity === 'object') return refuse('quantity', quantity);
  const time = fields.timestamp ? readTime(fields.timestamp, options.dateOrder, options.timeZone) : undefined;
  if (typeof time === 'object') return refuse('timestamp', time);

  const { id, customer, dimension, product, subscription } = fields;
  const tags =
    row.tags.length > 0 ? Object.fromEntries(row.tags.sort(([a], [b]) => compare(a, b))) : undefined;
  const parsed = nativeEvent.safeParse({
    id: id ?? '-',
    customer,
    dimension,
    quantity,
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
  return {
    id,
    customer: data.customer,
    dimension: data.dimension,
    quantity: data.quantity,
    timestamp: time === undefined ? undefined : isoTime(time),
    tags,
    product,
    subscription,
  };
}

function damageIn({ fields, tags }: Row, file: TextFile): string | undefined {
  const garbled = [...Object.values(fields), ...tags.flat()].find((value) => isGarbled(value, file));
  if (garbled) return `${quoted(garbled)} is not in the file's encoding, ${file.encoding}. Type it again.`;
  for (const field of ['id', 'customer', 'dimension'] as const) {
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
  const mark = notation === 'json-number' ? 'point' : decimal;
  const plain = mark
    ? readNumber(quantity, mark)
    : (readNumber(quantity, 'point') ?? readNumber(quantity, 'comma'));
  if (plain === undefined)
    return { fault: `Give a number such as ${mark === 'comma' ? '1,25' : '1.25'}, with no unit.` };
  // Exports carry float noise, such as 0.30000000000000004, which the API rounds away in a JSON number.
  const isNoisy = parseQuantity(plain) === 'too-precise' && plain.replace(/^[0.]+|\./g, '').length >= 15;
  const rounded = isNoisy && parseQuantity(Number(plain));
  return typeof rounded === 'bigint' ? toDecimal(rounded) : plain;
}
