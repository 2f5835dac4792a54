import { distance } from 'fastest-levenshtein';
import { quoted } from '../../shared/base/input/schema.ts';
import { FIELDS, type Field, type ImportOptions, type Row } from './row.ts';

export type Column = Field | { readonly tag: string } | 'tags' | 'ignored';
export type ColumnOf = (heading: string) => Column | undefined;

const MAX_REMEMBERED = 1000;
const TAG_HEADING = /^tags?(?:\s*[.:/]\s*|[_ ]+)(.+)$|^tags?\s*\[(.+)\]$/i;
/** Spaces, and the invisible characters that web pages and fixed-width exports leave around a value. */
const PADDING = /^[\s\0\u200B]+|(?<![\s\0\u200B])[\s\0\u200B]+$/g;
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

function folded(heading: string): string {
  return heading.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

export function columnNamed(heading: string): Column | undefined {
  const [, dotted, bracketed] = TAG_HEADING.exec(heading.trim()) ?? [];
  const tag = (dotted ?? bracketed)?.trim();
  if (!tag) return COLUMNS.get(folded(heading));
  // In TAGS.TEAM and Tags.Team the capitals are the header's style, and not the key's.
  const isStyled = /^\s*(TAG[^a-z]*|Tags?[^a-zA-Z]+[A-Z][a-z]*([^a-zA-Z]+[A-Z]?[a-z]+)*)$/.test(heading);
  return { tag: isStyled ? tag.toLowerCase() : tag };
}

export function columnsFor({ column = [], ignore = [] }: ImportOptions): ColumnOf {
  const keyOf = (heading: string): string => folded(heading) || heading.trim();
  const given = new Map<string, Column | undefined>([
    ...column.map(([heading, field]) => [keyOf(heading), columnNamed(field)] as const),
    ...ignore.map((heading) => [keyOf(heading), 'ignored'] as const),
  ]);
  // JSON names its columns again in every row.
  const known = new Map<string, Column | undefined>();
  return (heading) => {
    const found = known.get(heading) ?? given.get(keyOf(heading)) ?? columnNamed(heading);
    if (known.size < MAX_REMEMBERED) known.set(heading, found);
    return found;
  };
}

/** Whether an unknown column could hold the row's time or id, or is a field misspelt. Others are left out. */
export function mayMatter(heading: string, has: (field: Field) => boolean): boolean {
  const name = folded(heading);
  if (!has('timestamp') || (!has('id') && name.endsWith('id'))) return true;
  return FIELDS.some((field) => field !== 'id' && !has(field) && distance(name, field) <= 2);
}

export function unknownColumn(heading: string): string {
  const flags = `--column ${quoted(`${heading}=FIELD`)}, or leave it out with --ignore ${quoted(heading)}`;
  return `${quoted(heading)} is none of ${FIELDS.join(', ')} or tags.KEY. Say which it is with ${flags}.`;
}

/** Puts a value in its place in the row, or says why it cannot. */
export function fill(row: Row, column: Column, text: string): string | undefined {
  const value = text.replace(PADDING, '');
  if (value === '' || column === 'ignored') return undefined;
  if (column === 'tags') return fillTags(row, value);
  if (typeof column === 'string') {
    if (row.fields[column] !== undefined) return `${column} is given twice. Keep one.`;
    row.fields[column] = value;
    return undefined;
  }
  if (row.tags.some(([key]) => key === column.tag))
    return `The tag ${quoted(column.tag)} is given twice. Keep one.`;
  row.tags.push([column.tag, value]);
  return undefined;
}

function fillTags(row: Row, text: string): string | undefined {
  const pairs = tagPairs(text);
  if (!pairs) return `tags is ${quoted(text)}. Write key=value pairs with ; between them, or a JSON object.`;
  return pairs.map(([key, value]) => fill(row, { tag: key.trim() }, value)).find(Boolean);
}

function tagPairs(text: string): [string, string][] | undefined {
  if (!text.startsWith('{')) {
    const pairs = text.split(/[;,|](?=[^=;,|]+=)/).map((pair) => /^([^=]+)=(.*?);?$/s.exec(pair));
    return pairs.includes(null) ? undefined : pairs.map((pair) => [pair?.[1] ?? '', pair?.[2] ?? '']);
  }
  try {
    const entries = Object.entries<unknown>(JSON.parse(text)).filter(([, value]) => value !== null);
    if (entries.some(([, value]) => typeof value === 'object')) return undefined;
    return entries.map(([key, value]) => [key, String(value)]);
  } catch {
    return undefined;
  }
}
