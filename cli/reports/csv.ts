import { stringify } from 'csv-stringify/sync';
import { buyerOf } from '../../shared/api/views.ts';
import { asText } from '../../shared/base/spreadsheet.ts';
import { AMOUNTS, addRevenue, billedUnits } from '../support/revenue.ts';
import { CORRECTIONS, FIGURES, type MonthReport } from './month.ts';

type Mark = 'point' | 'comma';

function asNumber(decimal: string, mark: Mark): string {
  return mark === 'comma' ? decimal.replace('.', ',') : decimal;
}

export function usageCsv({ month, items }: MonthReport, mark: Mark = 'point'): string {
  const rows = items.map((line) => [
    month,
    ...[line.customer, line.accountIds.join(' '), line.product, line.dimension].map(asText),
    ...FIGURES.map((figure) => asNumber(line[figure], mark)),
    [
      ...line.reasons.map(
        ({ state, reason, quantity }) => `${asNumber(quantity, mark)} ${state} (${reason})`,
      ),
      ...CORRECTIONS.filter((state) => line[state] !== '0').map(
        (state) => `${asNumber(line[state], mark)} ${state} (not in accepted)`,
      ),
    ].join(' + '),
  ]);
  return csvText(
    [['month', 'customer', 'account_id', 'product', 'dimension', ...FIGURES, 'reasons'], ...rows],
    mark,
  );
}

/** A file of its own, since one customer can pay in two currencies, and a contract has no dimension. */
export function revenueCsv({ month, revenue }: MonthReport, mark: Mark = 'point'): string {
  const lines = addRevenue(revenue.items, (row) => [buyerOf(row), row.product, row.dimension]);
  const rows = lines.map((line) => {
    const [first] = line.rows;
    return [
      month,
      ...[buyerOf(first), first.product, first.dimension ?? ''].map(asText),
      first.kind === 'usage' ? asNumber(billedUnits(line.rows), mark) : '',
      line.currency ?? 'unknown',
      ...AMOUNTS.map((amount) => asNumber(line[amount] ?? 'unknown', mark)),
    ];
  });
  const amounts = AMOUNTS.map((amount) => `estimated_${amount}`);
  return csvText(
    [['month', 'customer', 'product', 'dimension', 'billed_units', 'currency', ...amounts], ...rows],
    mark,
  );
}

/** With a byte-order mark, without which Excel garbles accents. */
function csvText(rows: string[][], mark: Mark): string {
  return stringify(rows, {
    bom: true,
    delimiter: mark === 'comma' ? ';' : ',',
    record_delimiter: 'windows',
    quoted_match: /[;\t\r\n]/,
  });
}
