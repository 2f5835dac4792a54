import { quoted } from '../../shared/base/input/schema.ts';
import { type Column, type Columns, isDimension } from './columns.ts';
import { type BadRow, badRow, type Notation, type Row } from './row.ts';
import { pairsInText } from './tag-maps.ts';

/** Spaces, and the invisible characters that web pages and fixed-width exports leave around a value. */
const PADDING = /^[\s\0\u200B]+|(?<![\s\0\u200B])[\s\0\u200B]+$/g;

export function emptyRow(line: number, columns: Columns): Row {
  const row: Row = { line, fields: {}, tags: [] };
  for (const column of columns) {
    if (isDimension(column)) row.amounts = [];
    if (typeof column === 'object' && 'timePart' in column) {
      row.timeParts = { ...row.timeParts, [column.timePart]: '' };
    }
  }
  return row;
}

/** Puts a value in its place in the row, or says why it cannot. */
export function fill(row: Row, column: Column, text: string, notation?: Notation): string | undefined {
  const value = text.replace(PADDING, '');
  if (value === '' || column === 'ignored') return undefined;
  if (column === 'tags') return fillTags(row, value);
  if (typeof column === 'string') {
    if (row.fields[column] !== undefined) return givenTwice(column);
    row.fields[column] = value;
    if (column === 'quantity') row.notation = notation;
  } else if ('tag' in column) {
    if (row.tags.some(([key]) => key === column.tag)) return givenTwice(`The tag ${quoted(column.tag)}`);
    row.tags.push([column.tag, value]);
  } else if ('timePart' in column) {
    if (row.timeParts?.[column.timePart]) return givenTwice(column.timePart);
    row.timeParts = { ...row.timeParts, [column.timePart]: value };
  } else {
    const { dimension } = column;
    if (row.amounts?.some((amount) => amount.dimension === dimension)) return givenTwice(quoted(dimension));
    row.amounts = [...(row.amounts ?? []), { dimension, quantity: value, notation }];
  }
  return undefined;
}

function givenTwice(what: string): string {
  return `${what} is given twice. Keep one.`;
}

function fillTags(row: Row, text: string): string | undefined {
  const pairs = pairsInText(text);
  if (!pairs) return `tags is ${quoted(text)}. Write key=value pairs with ; between them, or a JSON object.`;
  return pairs.map(([key, value]) => fill(row, { tag: key.trim() }, value)).find(Boolean);
}

/** A row is one event. With a column for each dimension, it is one for each filled cell. */
export function eventRowsOf(row: Row): (Row | BadRow)[] {
  const { line, fields, amounts } = row;
  if (!amounts) return [fields.quantity && fields.key ? withoutKey(row) : row];
  if (fields.dimension ?? fields.quantity ?? fields.key) {
    return [
      badRow(
        line,
        'The row has a dimension, quantity or key beside the columns of dimensions. Keep one kind.',
      ),
    ];
  }
  return amounts.map(({ dimension, quantity, notation }) => ({
    ...row,
    notation,
    fields: { ...fields, dimension, quantity, ...(fields.id && { id: `${fields.id}:${dimension}` }) },
  }));
}

/** Beside a quantity, `key` is some other key, such as the row's own. */
function withoutKey(row: Row): Row {
  const { key = '', ...fields } = row.fields;
  return { ...row, fields, unused: [...(row.unused ?? []), ['key', key]] };
}
