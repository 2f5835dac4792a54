import { stringify } from 'csv-stringify/browser/esm/sync';
import type { Money } from '../../api/money.ts';
import { asText } from '../../base/spreadsheet.ts';

/** Text, which a spreadsheet must not run or convert, or a figure or time of our own, which it may. */
type Cell = string | null | { readonly value: string | null };
export type CsvRow = Readonly<Record<string, Cell>>;

/** The first row's keys are the header. The byte-order mark keeps Excel from garbling accents. */
export function csvOf(rows: readonly CsvRow[]): string {
  const header = Object.keys(rows[0] ?? {});
  const cells = rows.map((row) => header.map((name) => cellText(row[name] ?? null)));
  return stringify([header, ...cells], { bom: true, record_delimiter: 'windows', quoted_match: /[;\t\r\n]/ });
}

function cellText(cell: Cell): string {
  if (cell === null) return '';
  return typeof cell === 'string' ? asText(cell) : (cell.value ?? 'unknown');
}

/** A row for each currency among the figures, so that no column holds two of them. */
export function rowsByCurrency(row: CsvRow, figures: Readonly<Record<string, readonly Money[]>>): CsvRow[] {
  const currencies = new Set(
    Object.values(figures).flatMap((worth) => worth.map(({ currency }) => currency)),
  );
  return (currencies.size > 0 ? [...currencies] : ['']).map((currency) => ({
    ...row,
    currency: currency ?? 'unknown',
    ...Object.fromEntries(
      Object.entries(figures).map(([name, worth]) => {
        const money = worth.find((each) => each.currency === currency);
        return [`estimated_${name}`, { value: money ? money.amount : '0' }];
      }),
    ),
  }));
}
