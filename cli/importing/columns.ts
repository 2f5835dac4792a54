import { distance } from 'fastest-levenshtein';
import { quoted } from '../../shared/base/input/schema.ts';
import { FIELDS, type Field, type ImportOptions, TIME_PARTS, type TimePart } from './row.ts';

export type Column =
  | Field
  | 'tags'
  | 'ignored'
  | { readonly tag: string }
  | { readonly dimension: string }
  | { readonly timePart: TimePart };
/** A column that is not known is undefined. */
export type Columns = readonly (Column | undefined)[];
/** What a heading means can depend on the others, so they are read together. */
export type ColumnsOf = (headings: readonly string[]) => Columns;

export const COLUMN_CHOICES = `${[...FIELDS, ...TIME_PARTS].join(', ')}, tags.KEY or dimensions.NAME`;
const MAX_REMEMBERED = 1000;
const TAG_HEADING = /^tags?(?:\s*[.:/]\s*|[_ ]+)(.+)$|^tags?\s*\[(.+)\]$/i;
const COLUMNS = new Map<string, Column>([
  ...FIELDS.map((field): [string, Column] => [field, field]),
  ['tags', 'tags'],
  ['eventid', 'id'],
  ['customerid', 'customer'],
  ['subscriptionid', 'subscription'],
  ['qty', 'quantity'],
  ['time', 'timestamp'],
  ['date', 'timestamp'],
  ['datetime', 'timestamp'],
]);
/**
 * Headings that stand for a field where nothing else does. None may be for an id or a tag: files with such a
 * column have been imported without it, and would bill again with it.
 */
const STAND_INS: readonly [Field, RegExp][] = [
  ['timestamp', /^((event|usage)?(timestamp|datetime|date|time|ts)|occurredat)(utc)?$/],
  ['customer', /^(event|usage)customer(id)?$/],
  ['dimension', /^(event|usage)dimension$|^dimension(name|key)$/],
  ['quantity', /^(event|usage)(quantity|qty)$/],
];

function folded(heading: string): string {
  return heading.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

function columnNamed(heading: string): Column | undefined {
  const [, dotted, bracketed] = TAG_HEADING.exec(heading.trim()) ?? [];
  const tag = (dotted ?? bracketed)?.trim();
  if (!tag) return COLUMNS.get(folded(heading));
  // In TAGS.TEAM and Tags.Team the capitals are the header's style, and not the key's.
  const isStyled = /^\s*(TAG[^a-z]*|Tags?[^a-zA-Z]+[A-Z][a-z]*([^a-zA-Z]+[A-Z]?[a-z]+)*)$/.test(heading);
  return { tag: isStyled ? tag.toLowerCase() : tag };
}

/** The column that `--column HEADING=CHOICE` asks for. */
export function columnChosen(choice: string): Column | undefined {
  const [, dimension] = /^dimensions?\.(.+)$/.exec(choice) ?? [];
  if (dimension) return { dimension };
  const timePart = TIME_PARTS.find((part) => part === choice);
  return timePart ? { timePart } : columnNamed(choice);
}

export function isDimension(column?: Column): column is { dimension: string } {
  return typeof column === 'object' && 'dimension' in column;
}

export function columnsFor({ column = [], ignore = [], dimensions = [] }: ImportOptions): ColumnsOf {
  const keyOf = (heading: string): string => folded(heading) || heading.trim();
  const given = new Map<string, Column | undefined>([
    ...column.map(([heading, choice]) => [keyOf(heading), columnChosen(choice)] as const),
    ...ignore.map((heading) => [keyOf(heading), 'ignored'] as const),
  ]);
  const read: ColumnsOf = (headings) => {
    const named = headings.map((heading) => given.get(keyOf(heading)) ?? columnNamed(heading));
    const withDimensions = named.includes('dimension')
      ? named
      : headings.map((heading, at) => named[at] ?? dimensionNamed(heading, dimensions));
    return withTimeOfDay(headings, withStandIns(headings, withDimensions));
  };
  // JSON names its columns again in every row.
  const known = new Map<string, Columns>();
  return (headings) => {
    const key = JSON.stringify(headings);
    const columns = known.get(key) ?? read(headings);
    if (known.size < MAX_REMEMBERED) known.set(key, columns);
    return columns;
  };
}

function dimensionNamed(heading: string, dimensions: readonly string[]): Column | undefined {
  const alike = dimensions.filter((name) => folded(name) === folded(heading));
  const dimension = alike.length === 1 ? alike[0] : alike.find((name) => name === heading);
  return dimension ? { dimension } : undefined;
}

function withStandIns(headings: readonly string[], columns: Columns): Columns {
  const wanted = STAND_INS.filter(([field]) => !columns.includes(field));
  return headings.map(
    (heading, at) => columns[at] ?? wanted.find(([, pattern]) => pattern.test(folded(heading)))?.[0],
  );
}

/** Beside `date`, the column `time` is the time of day. So is `event_time` beside `event_date`. */
function withTimeOfDay(headings: readonly string[], columns: Columns): Columns {
  const names = headings.map((heading, at) => (columns[at] === 'timestamp' ? folded(heading) : ''));
  return names.map((name, at) =>
    name.endsWith('time') && names.includes(name.replace(/time$/, 'date'))
      ? { timePart: 'hour' }
      : columns[at],
  );
}

/** Whether an unknown column could hold the row's time, id or usage, or is a field misspelt. */
export function mayMatter(heading: string, columns: Columns, has: (field: Field) => boolean): boolean {
  const name = folded(heading);
  if (!has('timestamp') || (!has('id') && name.endsWith('id')) || columns.some(isDimension)) return true;
  // Any short word is within two letters of `id` or `key`.
  return FIELDS.some((field) => field.length > 3 && !has(field) && distance(name, field) <= 2);
}

export function unknownColumn(heading: string): string {
  const flags = `--column ${quoted(`${heading}=FIELD`)}, or leave it out with --ignore ${quoted(heading)}`;
  return `${quoted(heading)} is none of ${COLUMN_CHOICES}. Say which it is with ${flags}.`;
}
