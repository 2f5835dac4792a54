import { stringify } from 'csv-stringify/sync';
import { FIGURES, type MonthReport } from './month.ts';

/** Where a formula could start: in the cell, or after a mark at which some locale's spreadsheet splits it. */
const FORMULA_START = /(?<=^|[,;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;
/** What a spreadsheet would turn into a number, a date or a truth value. */
const CONVERTED =
  /^\s*(?:[\d.($][\d\s.,:/%)e+-]*|true|false|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/ ]?\d+)$/i;

function asText(value: string): string {
  const inert = value.replace(FORMULA_START, "'");
  return CONVERTED.test(value) ? `'${inert}` : inert;
}

/** With a byte-order mark, without which Excel garbles accents. */
export function reportCsv({ month, items }: MonthReport, decimal: 'point' | 'comma' = 'point'): string {
  const number = (quantity: string): string => (decimal === 'comma' ? quantity.replace('.', ',') : quantity);
  const rows = items.map((line) => [
    month,
    ...[line.customer, line.accountIds.join(' '), line.product, line.dimension].map(asText),
    ...FIGURES.map((figure) => number(line[figure])),
    line.reasons.map(({ state, reason, quantity }) => `${number(quantity)} ${state} (${reason})`).join(' + '),
  ]);
  return stringify(
    [['month', 'customer', 'account_id', 'product', 'dimension', ...FIGURES, 'reasons'], ...rows],
    {
      bom: true,
      delimiter: decimal === 'comma' ? ';' : ',',
      record_delimiter: 'windows',
      quoted_match: /[;\t\r\n]/,
    },
  );
}
