import { quoted } from '../../shared/base/input/schema.ts';
import {
  type Column,
  type Columns,
  type ColumnsOf,
  isDimension,
  mayMatter,
  unknownColumn,
} from './columns.ts';
import { type BadRow, badRow, FileRefusal, unreadable } from './row.ts';

export const MAX_TITLE_LINES = 50;
const REQUIRED = ['customer', 'dimension', 'quantity'] as const;
const MAX_FAULTS = 20;

/** The cells at the top of a table. A text file has one such reading for each delimiter that it could use. */
interface Reading {
  readonly delimiter: string;
  readonly lines: readonly (readonly string[])[];
}

export interface Header {
  readonly line: number;
  readonly delimiter: string;
  readonly headings: readonly string[];
  readonly columns: Columns;
  /** The headings by which another header is known. */
  readonly marks: readonly string[];
  /** Rows that stand above it. */
  readonly strays: BadRow[];
}

type Candidate = Omit<Header, 'marks' | 'strays'> & Reading;

/** A header with neither `dimension` nor `quantity`, whose other columns may be named after dimensions. */
export class UnknownDimensions extends FileRefusal {}

/** The header is the line near the top that names the most fields. What is above it is a title. */
export function findHeader(readings: readonly Reading[], columnsOf: ColumnsOf): Header {
  const header = bestCandidate(readings, columnsOf);
  if (!header) {
    const mend = 'Add one, or name your own headings with --column HEADING=FIELD.';
    throw unreadable(`There is no header with ${REQUIRED.join(', ')}. ${mend}`);
  }
  refuseFaults(header);
  const { line, delimiter, headings, columns } = header;
  const marks = REQUIRED.flatMap((field) => headings[columns.indexOf(field)] ?? []);
  return { line, delimiter, headings, columns, marks, strays: rowsAbove(header) };
}

export function hasHeader(reading: Reading, columnsOf: ColumnsOf): boolean {
  return bestCandidate([reading], columnsOf) !== undefined;
}

function bestCandidate(readings: readonly Reading[], columnsOf: ColumnsOf): Candidate | undefined {
  const candidates = readings.flatMap(({ delimiter, lines }) =>
    lines.map((cells, index): Candidate => {
      const headings = cells.map((cell) => cell.trim());
      // Data frames write their row numbers first, under no heading.
      const columns = headings[0] === '' ? columnsOf(headings).with(0, 'ignored') : columnsOf(headings);
      return { line: index + 1, delimiter, lines, headings, columns };
    }),
  );
  const lacks = ({ columns }: Candidate): number => missingFrom(columns).length;
  return candidates
    .filter((found) => lacks(found) < REQUIRED.length)
    .sort((a, b) => lacks(a) - lacks(b) || a.line - b.line)[0];
}

function measureIn(columns: Columns): 'quantity' | 'key' {
  return columns.includes('quantity') ? 'quantity' : 'key';
}

function missingFrom(columns: Columns): string[] {
  const required = columns.some(isDimension) ? (['customer'] as const) : REQUIRED;
  return required.filter((field) => !columns.includes(field === 'quantity' ? measureIn(columns) : field));
}

/** Sorting a file can put rows above its header, where they must not pass for a title. */
function rowsAbove({ line, lines, columns }: Candidate): BadRow[] {
  const measure = measureIn(columns);
  return lines.slice(0, line - 1).flatMap((cells, index) => {
    const has = (isWanted: (column?: Column) => boolean, pattern: RegExp): boolean =>
      cells.some((cell, at) => isWanted(columns[at]) && pattern.test(cell.trim()));
    const number = /^\d[\d.,\s']*$/;
    const isUsage =
      has(isDimension, number) ||
      (has((column) => column === 'dimension', /./) &&
        has((column) => column === measure, measure === 'key' ? /./ : number));
    const isRow = isUsage && has((column) => column === 'customer', /./);
    return isRow ? badRow(index + 1, `This row is above the header. Move line ${line} to the top.`) : [];
  });
}

function refuseFaults({ line, headings, columns }: Candidate): void {
  const missing = missingFrom(columns);
  const unknown = headings.filter((heading, at) => heading && !columns[at]);
  if (missing.includes('dimension') && missing.includes('quantity') && unknown.length > 0) {
    const flag = `--dimensions ${quoted(unknown.join(','))}`;
    const message = `The header has no dimension and no quantity. If each dimension has a column, name them as in ${flag}. Otherwise name the two with --column HEADING=FIELD.`;
    throw new UnknownDimensions('unreadable_file', message, line);
  }
  const lacking = missing.map(
    (field) => `The header has no ${field}. Add that column, or name it with --column HEADING=${field}.`,
  );
  const doubtful = unknown.filter((heading) =>
    mayMatter(heading, columns, (field) => columns.includes(field)),
  );
  const repeated = columns.flatMap((column, at) => {
    const earlier = columns.indexOf(column);
    if (earlier === at || !column || column === 'ignored') return [];
    return `${quoted(headings[earlier])} and ${quoted(headings[at])} are the same field. Merge them, or --ignore one.`;
  });
  const faults = [...lacking, ...doubtful.map(unknownColumn), ...repeated];
  if (faults.length > 0) throw unreadable(faults.slice(0, MAX_FAULTS).join('\n'), line);
}
