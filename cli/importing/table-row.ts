import { quoted } from '../../shared/base/input/schema.ts';
import { type Column, isDimension } from './columns.ts';
import { emptyRow, fill } from './fill.ts';
import type { Header } from './header.ts';
import { type BadRow, badRow, type Notation, type Row, unreadable } from './row.ts';

/** How spreadsheets are told to keep the zeros of 007. */
const KEPT_AS_TEXT = /^="(.*)"$|^'(\d+)$/;
/** How databases write an empty cell. */
const NO_VALUE = /^(NULL|\\N)$/;
/** How Snowflake, Spark, pandas and database tools write one. Version 0.1 took these for values. */
const OTHER_NO_VALUE = /^(\\\\N|null|\(null\)|<null>|\[NULL\]|<NA>)$/;

interface Traits {
  /** The file ends in this row, without a line end. */
  readonly mayBeCut?: boolean;
  readonly notations?: readonly (Notation | undefined)[];
}

/** Reads the cells of a CSV line or of a sheet's row. One that holds no usage gives nothing. */
export function rowUnder(
  header: Header,
  raw: readonly string[],
  line: number,
  { mayBeCut, notations }: Traits,
): Row | BadRow | undefined {
  const { headings, columns, delimiter, marks } = header;
  const cells = raw.map((cell) => cell.trim());
  // Files that were joined repeat their header.
  if (cells.every((cell, index) => cell === '' || cell === headings[index])) return undefined;
  if (marks.every((heading) => cells.includes(heading))) {
    const mend = 'The rows below it would be misread. Import the two parts as files of their own.';
    throw unreadable(`This is a second header, with other columns. ${mend}`, line);
  }
  if (mayBeCut && cells.length < headings.findLastIndex(Boolean) + 1) {
    return badRow(line, 'The file ends in the middle of this row. Complete it, or export the file again.');
  }
  const split = delimiter === ',' && cells.length > headings.length && splitNumber(cells, header);
  if (split)
    return badRow(line, `The row has a cell too many. If ${split} is one number, put quotes around it.`);

  const row = emptyRow(line, columns);
  for (const [index, cell] of cells.entries()) {
    const [column, heading] = [columns[index], headings[index]];
    const isEmpty = cell === '' || NO_VALUE.test(cell);
    if (!column && heading) row.unused = [...(row.unused ?? []), [heading, isEmpty ? '' : cell]];
    else if (!isEmpty) {
      const fault = column
        ? fillCell(row, column, cell, notations?.[index])
        : underNoHeading(cell, delimiter);
      if (fault) return badRow(line, fault);
    }
  }
  return row;
}

/** A quantity and the cell after it, where the two could be one number with a comma. */
function splitNumber(cells: readonly string[], { columns }: Header): string | undefined {
  return columns
    .flatMap((column, at) =>
      column === 'quantity' || isDimension(column) ? `${cells[at]},${cells[at + 1]}` : [],
    )
    .find((number) => /^[\d.]+,[\d.]+$/.test(number));
}

function underNoHeading(cell: string, delimiter: string): string {
  const mend = delimiter
    ? `Put quotes around a value that holds ${quoted(delimiter)}.`
    : 'Add one, or clear it.';
  return `${quoted(cell)} is under no heading. ${mend}`;
}

function fillCell(row: Row, column: Column, cell: string, notation?: Notation): string | undefined {
  // A customer or a dimension is never optional, and could have such a name.
  if (!OTHER_NO_VALUE.test(cell) || column === 'customer' || column === 'dimension') {
    return fill(row, column, cell.replace(KEPT_AS_TEXT, '$1$2'), notation);
  }
  // The first such row may be stored under this very id, and would bill again under a new one.
  if (column === 'id')
    return `id is ${quoted(cell)}, a database's word for nothing. Give an id, or empty the cell.`;
  if (typeof column === 'object' && 'tag' in column)
    row.nullTags = [...(row.nullTags ?? []), [column.tag, cell]];
  return undefined;
}
