import { parse } from 'csv-parse/sync';
import type { ColumnsOf } from './columns.ts';
import { findHeader, type Header, MAX_TITLE_LINES } from './header.ts';
import { type BadRow, badRow, type Row } from './row.ts';
import { rowUnder } from './table-row.ts';
import { type Lines, linesOf, type TextFile } from './text-file.ts';

const DELIMITERS = [',', ';', '\t', '|'];
/** A quote that is still open after this many lines was never meant to be. */
const MAX_ROW_LINES = 50;

/** The rows of a CSV or TSV file, some hundreds at a time. */
export async function* csvRows(file: TextFile, columnsOf: ColumnsOf): AsyncGenerator<(Row | BadRow)[]> {
  const top = await topOf(file);
  const readings = DELIMITERS.map((delimiter) => ({
    delimiter,
    lines: top.map((text) => recordsIn([text.replace(/^\uFEFF/, '')], delimiter)?.[0] ?? []),
  }));
  const header = findHeader(readings, columnsOf);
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

async function topOf(file: TextFile): Promise<string[]> {
  const top: string[] = [];
  for await (const { lines } of linesOf(file)) {
    if (top.push(...lines.slice(0, MAX_TITLE_LINES - top.length)) === MAX_TITLE_LINES) break;
  }
  return top;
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
      ? rowUnder(header, cells, line, { mayBeCut: isOpenEnded && used === lines.length })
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
