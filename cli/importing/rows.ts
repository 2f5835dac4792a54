import { type Encoding, encodingOf } from '../../shared/base/input/encoding.ts';
import { type ColumnsOf, columnsFor } from './columns.ts';
import { csvRows } from './csv-rows.ts';
import { eventRowsOf } from './fill.ts';
import { type JsonShape, jsonLinesRows, jsonRows } from './json-rows.ts';
import { type BadRow, type ImportOptions, isBad, type Row, unreadable } from './row.ts';
import type { Source } from './source.ts';
import { type TextFile, textOf } from './text-file.ts';

type Pass = AsyncGenerator<(Row | BadRow)[]>;

export interface RowReader {
  readonly encoding: Encoding;
  /** One pass over the file, with a row for each event. */
  read(): Pass;
}

const ZIP = '504b0304';
const OTHER_FORMATS: readonly [signature: RegExp, message: string][] = [
  [/^d0cf11e0/, 'This is an .xls workbook, or one with a password. Save the sheet as .xlsx or CSV.'],
  [/^5041523115/, 'This is a Parquet file. Export the usage as CSV or JSON Lines.'],
  [
    /^(28b52ffd|425a683.314159|fd377a58)/,
    'This file is compressed, but not by gzip. Unpack it, or pipe it in.',
  ],
];

/** The content decides the format, since names are often wrong. */
export async function readerOf(source: Source, options: ImportOptions): Promise<RowReader> {
  const [, refusal] = OTHER_FORMATS.find(([signature]) => signature.test(source.signature)) ?? [];
  if (refusal) throw unreadable(refusal);
  const columnsOf = columnsFor(options);
  if (source.signature.startsWith(ZIP)) {
    const { openSheet, sheetRows } = await import('./workbook-rows.ts');
    const sheet = await openSheet(source, columnsOf, options.sheet);
    return {
      encoding: { name: 'utf-8', isGuessed: false },
      read: () => byEvent(sheetRows(sheet, columnsOf)),
    };
  }
  const encoding = await encodingOf(source.bytes(), options.encoding);
  return { encoding, read: () => byEvent(textRows({ source, encoding }, columnsOf)) };
}

async function* byEvent(pass: Pass): Pass {
  for await (const rows of pass) yield rows.flatMap((row) => (isBad(row) ? row : eventRowsOf(row)));
}

async function* textRows(file: TextFile, columnsOf: ColumnsOf): Pass {
  const start = await startOf(file);
  const isNamedLines = /\.(jsonl|ndjson)$/i.test(file.source.name);
  const isJson = isNamedLines || /\.json$/i.test(file.source.name) || /^(\{\s*["}]|\[\s*[{\]])/.test(start);
  if (!isJson) return yield* csvRows(file, columnsOf);
  const shape = shapeOf(start);
  const isPrettyPrinted = /^\{\s*\n/.test(start);
  const isLines = shape === '$' && (isNamedLines ? !isPrettyPrinted : /^\{.*\}[ \t,]*\n/.test(start));
  yield* (isLines ? jsonLinesRows : jsonRows)(file, shape, columnsOf);
}

async function startOf(file: TextFile): Promise<string> {
  for await (const text of textOf(file)) {
    if (text.trim() !== '') return text.trimStart();
  }
  return '';
}

function shapeOf(start: string): JsonShape {
  if (start.startsWith('[')) return '$.*';
  return /"events"\s*:\s*\[/.test(start) ? '$.events.*' : '$';
}
