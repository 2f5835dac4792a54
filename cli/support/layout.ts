import stringWidth from 'string-width';
import { Document, visit } from 'yaml';
import { printable } from './terminal.ts';

type Cell = string | null | undefined;
export type Columns<Item> = Readonly<Record<string, (item: Item) => Cell>>;

/** A row an item, under the columns' headings. */
export function table<Item>(items: readonly Item[], columns: Columns<Item>, whenEmpty: string): string {
  if (items.length === 0) return whenEmpty;
  const cellsOf = Object.values(columns);
  return aligned([
    Object.keys(columns),
    ...items.map((item) => cellsOf.map((cellOf) => cellOf(item) || '-')),
  ]);
}

/** Without those that would hold only blanks and zeros. */
export function usedColumns<Item>(items: readonly Item[], columns: Columns<Item>): Columns<Item> {
  return Object.fromEntries(
    Object.entries(columns).filter(([, cellOf]) => items.some((item) => (cellOf(item) || '0') !== '0')),
  );
}

export function pairsText(pairs: Readonly<Record<string, string>>): string {
  return Object.entries(pairs)
    .map(([key, value]) => `${key}=${value}`)
    .join(' ');
}

/** A line for each field that has a value. */
export function fields(values: Readonly<Record<string, Cell>>): string {
  return aligned(Object.entries(values).flatMap(([name, value]) => (value ? [[`${name}:`, value]] : [])));
}

function aligned(rows: readonly (readonly string[])[]): string {
  const cells = rows.map((row) => row.map((cell) => printable(cell.replace(/[\t\n]+/g, ' '))));
  const widths = (cells[0] ?? []).map((_, column) =>
    cells.reduce((widest, row) => Math.max(widest, stringWidth(row[column] ?? '')), 0),
  );
  const padded = (cell: string, column: number): string =>
    cell + ' '.repeat((widths[column] ?? 0) - stringWidth(cell));
  return cells.map((row) => row.map(padded).join('  ').trimEnd()).join('\n');
}

/** Nothing at all when there are no entries. */
export function section(heading: string, entries: readonly string[]): string {
  return entries.length > 0 ? [`${heading}:`, ...entries.map((entry) => indented(entry))].join('\n') : '';
}

export function paragraphs(...parts: readonly string[]): string {
  return parts.filter(Boolean).join('\n\n');
}

export function indented(text: string, prefix = '  '): string {
  return prefix + text.replaceAll('\n', `\n${prefix}`);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function errorLine({ code, path, message }: { code: string; path?: string; message: string }): string {
  return `${code}${path ? ` at ${path}` : ''}: ${message}`;
}

/** Reads back the same in any version of YAML, and after the terminal's escaping. */
export function yamlText(value: unknown): string {
  const document = new Document(value, { compat: 'yaml-1.1', aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_key, node): void {
      if (typeof node.value !== 'string') return;
      // Unquoted, a last line end would mix with the file's, and a no-break space could pass for indentation.
      if (printable(node.value) !== node.value || /\u00A0|\s$/.test(node.value)) node.type = 'QUOTE_DOUBLE';
    },
  });
  return printable(document.toString({ lineWidth: 0, doubleQuotedAsJSON: true }).replace(/\n$/, ''));
}
