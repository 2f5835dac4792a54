import { columnsFor } from './columns.ts';
import { type JsonShape, jsonLinesRows, jsonRows } from './json-rows.ts';
import type { BadRow, ImportOptions, Row } from './row.ts';
import { tableRows } from './table-rows.ts';
import { type TextFile, textOf } from './text-file.ts';

/** One pass over a file. Its content decides the format, since names are often wrong. */
export async function* rowsOf(file: TextFile, options: ImportOptions): AsyncGenerator<(Row | BadRow)[]> {
  const columnOf = columnsFor(options);
  const start = await startOf(file);
  const isNamedLines = /\.(jsonl|ndjson)$/i.test(file.path);
  const isJson = isNamedLines || /\.json$/i.test(file.path) || /^(\{\s*["}]|\[\s*[{\]])/.test(start);
  if (!isJson) return yield* tableRows(file, columnOf);
  const shape = shapeOf(start);
  const isPrettyPrinted = /^\{\s*\n/.test(start);
  const isLines = shape === '$' && (isNamedLines ? !isPrettyPrinted : /^\{.*\}[ \t,]*\n/.test(start));
  yield* (isLines ? jsonLinesRows : jsonRows)(file, shape, columnOf);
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
