import { parse } from 'csv-parse/sync';
import { quoted } from '../../shared/base/input/schema.ts';
import { type Column, type ColumnOf, fill, mayMatter, unknownColumn } from './columns.ts';
import { type BadRow, badRow, FileRefusal, type Row } from './row.ts';
import { type Lines, linesOf, type TextFile } from './text-file.ts';

const DELIMITERS = [',', ';', '\t', '|'];
const REQUIRED = ['customer', 'dimension', 'quantity'] as const;
const MAX_TITLE_LINES = 50;
/** A quote that is still open after this many lines was never meant to be. */
const MAX_ROW_LINES = 50;
/** How spreadsheets are told to keep the zeros of 007. */
const KEPT_AS_TEXT = /^="(.*)"$|^'(\d+)$/;
/** How databases write an empty cell. */
const NO_VALUE = /^(NULL|\\N)$/;

interface Header {
  readonly line: number;
  readonly delimiter: string;
  readonly headings: readonly string[];
  readonly columns: readonly (Column | undefined)[];
  readonly unused?: readonly string[];
}

/** The rows of a CSV or TSV file, some hundreds at a time. */
export async function* tableRows(file: TextFile, columnOf: ColumnOf): AsyncGenerator<(Row | BadRow)[]> {
  const header = await findHeader(file, columnOf);
  if (header.strays.length > 0) yield header.strays;
  let waiting: string[] = [];
  let first = header.line + 1;
  for await (const next of linesOf(file)) {
    const lines = waiting.concat(next.lines.slice(Math.max(0, header.line + 1 - next.first)));
    const isOpenEnded = next.isOpenEnded && next.lines.length > 0;
    const { rows, used } = readLines({ first, lines, isOpenEnded }, header, Boolean(next.isOpenEnded));
    waiting = lines.slice(used);
    first += used;
    yield rows;
  }
}

function recordsIn(lines: readonly string[], delimiter: string): string[][] | undefined {
  if (!lines.some((line) => line.includes('"'))) return lines.map((line) => line.split(delimiter));
  try {
    return parse(`${lines.join('\n')}\n`, {
      delimiter,
      record_delimiter: '\n',
      trim: true,
      relax_column_count: true,
      // Within one line a stray quote is only a character. Across lines it could swallow a good row.
      relax_quotes: lines.length === 1,
    });
  } catch {
    return undefined;
  }
}

/** Leaves unused the lines of a row whose closing quote may be yet to come. */
function readLines(
  { first, lines, isOpenEnded }: Lines,
  header: Header,
  isLast: boolean,
): { rows: (Row | BadRow)[]; used: number } {
  const all = recordsIn(lines, header.delimiter);
  const oneEach = all?.length === lines.length ? all : undefined;
  const rows: (Row | BadRow)[] = [];
  let used = 0;
  while (used < lines.length) {
    const line = first + used;
    const [cells, span] = oneEach ? [oneEach[used], 1] : recordAt(lines, used, header.delimiter);
    if (!cells && !isLast && lines.length - used < MAX_ROW_LINES) break;
    used += span;
    const row = cells
      ? rowOf(cells, line, header, Boolean(isOpenEnded) && used === lines.length)
      : badRow(line, 'A quote is never closed, or has text after it. Close it, and double any quote inside.');
    if (row) rows.push(row);
  }
  return { rows, used };
}

function recordAt(
  lines: readonly string[],
  start: number,
  delimiter: string,
): [string[] | undefined, number] {
  for (let span = 1; span <= Math.min(MAX_ROW_LINES, lines.length - start); span++) {
    if (!lines[start + span - 1]?.includes('"') && span > 1) continue;
    const records = recordsIn(lines.slice(start, start + span), delimiter);
    if (records?.length === 1) return [records[0], span];
  }
  return [undefined, 1];
}

function rowOf(raw: string[], line: number, header: Header, mayBeCut: boolean): Row | BadRow | undefined {
  const { headings, columns, delimiter } = header;
  const cells = raw.map((cell) => cell.trim());
  // Files that were joined repeat their header.
  if (cells.every((cell, index) => cell === '' || cell === headings[index])) return undefined;
  if (REQUIRED.every((field) => cells.includes(headings[columns.indexOf(field)] ?? ''))) {
    const mend = 'The rows below it would be misread. Import the two parts as files of their own.';
    throw new FileRefusal('unreadable_file', `This is a second header, with other columns. ${mend}`, line);
  }
  if (mayBeCut && cells.length < headings.findLastIndex(Boolean) + 1) {
    return badRow(line, 'The file ends in the middle of this row. Complete it, or export the file again.');
  }
  const at = columns.indexOf('quantity');
  const number = `${cells[at]},${cells[at + 1]}`;
  if (delimiter === ',' && cells.length > headings.length && /^[\d.]+,[\d.]+$/.test(number)) {
    return badRow(line, `The row has a cell too many. If ${number} is one number, put quotes around it.`);
  }
  const row: Row = { line, fields: {}, tags: [], unused: header.unused };
  for (const [index, cell] of cells.entries()) {
    if (cell === '' || NO_VALUE.test(cell)) continue;
    const column = columns[index] ?? (headings[index] ? 'ignored' : undefined);
    const fault = column
      ? fill(row, column, cell.replace(KEPT_AS_TEXT, '$1$2'))
      : `${quoted(cell)} is under no heading. Put quotes around a value that holds ${quoted(delimiter)}.`;
    if (fault) return badRow(line, fault);
  }
  return row;
}

/** The header is the line near the top that names the most fields. What is above it is a title. */
async function findHeader(file: TextFile, columnOf: ColumnOf): Promise<Header & { strays: BadRow[] }> {
  const top: string[] = [];
  for await (const { lines } of linesOf(file)) {
    if (top.push(...lines.slice(0, MAX_TITLE_LINES - top.length)) === MAX_TITLE_LINES) break;
  }
  const candidates = top.flatMap((text, index) =>
    DELIMITERS.map((delimiter): Header => {
      const headings = (recordsIn([text.replace(/^\uFEFF/, '')], delimiter)?.[0] ?? []).map((cell) =>
        cell.trim(),
      );
      // Data frames write their row numbers first, under no heading.
      const columns = headings.map((heading, at) =>
        heading === '' && at === 0 ? 'ignored' : columnOf(heading),
      );
      return { line: index + 1, delimiter, headings, columns };
    }),
  );
  const score = ({ columns }: Header): number => REQUIRED.filter((field) => columns.includes(field)).length;
  const [header] = candidates.filter((found) => score(found) > 0).sort((a, b) => score(b) - score(a));
  if (!header) {
    const mend = 'Add one, or name your own headings with --column HEADING=FIELD.';
    throw new FileRefusal('unreadable_file', `There is no header with ${REQUIRED.join(', ')}. ${mend}`);
  }
  const faults = faultsOf(header);
  if (faults.length > 0) throw new FileRefusal('unreadable_file', faults.join('\n'), header.line);
  return {
    ...header,
    strays: rowsAbove(header, top),
    unused: header.headings.filter((heading, at) => heading && !header.columns[at]),
  };
}

/** Sorting a file can put rows above its header, where they must not pass for a title. */
function rowsAbove({ line, delimiter, columns }: Header, top: readonly string[]): BadRow[] {
  return top.slice(0, line - 1).flatMap((text, index) => {
    const cells = recordsIn([text], delimiter)?.[0] ?? [];
    const [customer, dimension, quantity = ''] = REQUIRED.map((field) =>
      cells[columns.indexOf(field)]?.trim(),
    );
    const isRow = customer && dimension && /^\d[\d.,\s']*$/.test(quantity);
    return isRow ? badRow(index + 1, `This row is above the header. Move line ${line} to the top.`) : [];
  });
}

function faultsOf({ headings, columns }: Header): string[] {
  const missing = REQUIRED.filter((field) => !columns.includes(field)).map(
    (field) => `The header has no ${field}. Add that column, or name it with --column HEADING=${field}.`,
  );
  const others = headings.flatMap((heading, index) => {
    const column = columns[index];
    const has = (field: Column): boolean => columns.includes(field);
    if (!column) return heading && mayMatter(heading, has) ? unknownColumn(heading) : [];
    const earlier = columns.indexOf(column);
    if (earlier === index || column === 'ignored') return [];
    return `${quoted(headings[earlier])} and ${quoted(heading)} are the same field. Merge them, or --ignore one.`;
  });
  return [...missing, ...others].slice(0, 20);
}
