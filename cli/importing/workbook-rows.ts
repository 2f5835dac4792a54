import { unzipSync, zipSync } from 'fflate';
import readWorkbook from 'read-excel-file/node';
import { collect } from '../../shared/base/collections.ts';
import { quoted } from '../../shared/base/input/schema.ts';
import type { ColumnsOf } from './columns.ts';
import { findHeader, hasHeader, MAX_TITLE_LINES } from './header.ts';
import { type BadRow, badRow, FileRefusal, type Row, unreadable } from './row.ts';
import type { Source } from './source.ts';
import { rowUnder } from './table-row.ts';

const ROWS_AT_ONCE = 500;
/** A time of day with no date is stored as a time on the first day of the workbook's calendar. */
const FIRST_REAL_YEAR = 1905;
const DAYS_TO_1904 = 1462;
const CELL = /<((?:\w+:)?c)( [^>]*[^/>])>(.*?)<\/\1>/gs;
const FORMULA = /<(\w+:)?f\b/;
const RESULT = /<(\w+:)?v>[^<]/;
const FAILED = '#NO RESULT!';
const NO_RESULT = 'has failed, or was never calculated. Mend it in a spreadsheet program, and save the file.';

/** A number as the workbook stores it, whatever the reader's locale shows. */
interface Numeral {
  readonly digits: string;
}

export interface Sheet {
  readonly name: string;
  readonly rows: readonly (readonly unknown[])[];
  /** What makes a day's number in this workbook one of the usual calendar, which starts in 1900. */
  readonly dayOffset: number;
}

/** The sheet of an Excel workbook that holds the usage. Unlike a text file, it is held in memory. */
export async function openSheet(source: Source, columnsOf: ColumnsOf, wanted?: string): Promise<Sheet> {
  const bytes = Buffer.concat(await collect(source.bytes()));
  const sheets = await sheetsIn(bytes).catch(() => {
    throw unreadable(
      'This is a zip archive, but no .xlsx workbook that can be read. Unpack it, or save it as CSV.',
    );
  });
  const namesOf = (some: Sheet[]): string => some.map(({ name }) => quoted(name)).join(', ');
  const fitting = sheets.filter((sheet) =>
    wanted === undefined ? hasHeader(topOf(sheet), columnsOf) : sheet.name === wanted,
  );
  if (fitting.length > 1) {
    throw new FileRefusal(
      'ambiguous_file',
      `The sheets ${namesOf(fitting)} could hold usage. Name one with --sheet.`,
    );
  }
  const sheet = fitting[0] ?? (wanted === undefined ? sheets[0] : undefined);
  if (!sheet) throw unreadable(`There is no sheet ${quoted(wanted)}. The workbook has ${namesOf(sheets)}.`);
  return sheet;
}

async function sheetsIn(workbook: Buffer): Promise<Sheet[]> {
  const parseNumber = (digits: string): Numeral => ({ digits });
  const parts = unzipSync(workbook);
  const is1904 = /date1904="(1|true)"/.test(Buffer.from(parts['xl/workbook.xml'] ?? []).toString());
  const marked = markFailures(parts) ? Buffer.from(zipSync(parts, { level: 0 })) : workbook;
  const sheets = await readWorkbook(marked, { parseNumber });
  return sheets.map(({ sheet, data }) => ({ name: sheet, rows: data, dayOffset: is1904 ? DAYS_TO_1904 : 0 }));
}

/**
 * The library reads a formula that has no result as an empty cell, and its usage would be lost unseen.
 * This gives each a result that shows, and says whether there was any.
 */
function markFailures(parts: Record<string, Uint8Array>): boolean {
  let isChanged = false;
  for (const [name, bytes] of Object.entries(parts)) {
    if (!/worksheets\/[^/]+\.xml$/.test(name)) continue;
    const xml = Buffer.from(bytes).toString();
    const marked = xml.replace(CELL, (cell, tag: string, attributes: string, content: string) => {
      const isUncalculated = FORMULA.test(content) && !RESULT.test(content) && !/ t="str"/.test(attributes);
      if (!isUncalculated && !/ t="e"/.test(attributes)) return cell;
      const prefix = tag.slice(0, -1);
      return `<${tag}${attributes.replace(/ t="\w+"/, '')} t="str"><${prefix}v>${FAILED}</${prefix}v></${tag}>`;
    });
    isChanged ||= marked !== xml;
    parts[name] = Buffer.from(marked);
  }
  return isChanged;
}

export async function* sheetRows(sheet: Sheet, columnsOf: ColumnsOf): AsyncGenerator<(Row | BadRow)[]> {
  const header = findHeader([topOf(sheet)], columnsOf);
  yield header.strays;
  for (let start = header.line; start < sheet.rows.length; start += ROWS_AT_ONCE) {
    yield sheet.rows.slice(start, start + ROWS_AT_ONCE).flatMap((cells, index) => {
      const line = start + index + 1;
      const failed = header.headings.find(
        (_, at) => cells[at] === FAILED && (header.columns[at] ?? 'ignored') !== 'ignored',
      );
      if (failed) return badRow(line, `The formula under ${quoted(failed)} ${NO_RESULT}`);
      const notations = cells.map((cell) => (isNumeral(cell) ? 'number' : undefined));
      const texts = cells.map((cell, at) => {
        const isDay =
          header.columns[at] === 'timestamp' && isNumeral(cell) && /^\d{5}(\.|$)/.test(cell.digits);
        return isDay ? String(Number(cell.digits) + sheet.dayOffset) : textOf(cell);
      });
      return rowUnder(header, texts, line, { notations }) ?? [];
    });
  }
}

function topOf({ rows }: Sheet): { delimiter: string; lines: string[][] } {
  return { delimiter: '', lines: rows.slice(0, MAX_TITLE_LINES).map((cells) => cells.map(textOf)) };
}

function isNumeral(cell: unknown): cell is Numeral {
  return typeof cell === 'object' && cell !== null && 'digits' in cell;
}

function textOf(cell: unknown): string {
  // Excel stores 1.1 as 1.1000000000000001.
  if (isNumeral(cell)) return /^-?\d+\.\d+$/.test(cell.digits) ? String(Number(cell.digits)) : cell.digits;
  if (!(cell instanceof Date)) return String(cell ?? '');
  // As a fraction of a day, 10:00 can fall a millisecond short. A workbook's times have no zone.
  const time = new Date(cell.getTime() + 1);
  return time.toISOString().slice(time.getUTCFullYear() < FIRST_REAL_YEAR ? 11 : 0, 19);
}
