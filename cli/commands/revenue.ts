import { type Command, InvalidArgumentError, Option } from 'commander';
import type { RevenueView } from '../../shared/api/money.ts';
import { buyerOf } from '../../shared/api/views.ts';
import { type PeriodFlags, periodOf, withPeriod } from '../support/arguments.ts';
import { remoteCommand } from '../support/connection.ts';
import { connectFor } from '../support/customers.ts';
import { gather, LARGEST_PAGE } from '../support/gathering.ts';
import { type Columns, paragraphs, section, table, usedColumns } from '../support/layout.ts';
import { estimateText, withEstimateNote } from '../support/money.ts';
import {
  type AMOUNTS,
  addRevenue,
  billedUnits,
  type RevenueGroup,
  type RevenueTotal,
  revenueTotals,
} from '../support/revenue.ts';
import type { Terminal } from '../support/terminal.ts';

const KEYS = {
  customer: buyerOf,
  product: ({ product }: RevenueView): string => product,
  dimension: ({ dimension }: RevenueView): string => dimension ?? '(contract)',
  day: ({ day }: RevenueView): string => day,
  month: ({ day }: RevenueView): string => day.slice(0, 7),
};
type Key = keyof typeof KEYS;

interface Flags extends PeriodFlags {
  readonly customer?: string;
  readonly by: readonly Key[];
}

const HELP = `
Example:
  stallkeeper revenue --month 2026-12 --by customer

It counts whole UTC days. USAGE and CONTRACTS are what buyers pay, with credits and refunds taken off already.`;

export function addRevenueCommand(program: Command, terminal: Terminal): void {
  withPeriod(remoteCommand(program, 'revenue'))
    .description('Show estimated revenue by customer, dimension and day, with a total for each currency.')
    .argument('[customer]', 'only this claimed id or AWS account id')
    .option('--customer <id>', 'in place of the argument')
    .addOption(
      new Option('--by <keys>', `what gets a line of its own: any of ${Object.keys(KEYS).join(', ')}`)
        .argParser(keysArgument)
        .default(['customer', 'dimension', 'day'], 'customer,dimension,day'),
    )
    .addHelpText('after', HELP)
    .action(
      async (named: string | undefined, { customer = named, by, ...flags }: Flags, command: Command) => {
        const filter = { customer, ...periodOf(flags), limit: LARGEST_PAGE };
        const items = await gather(terminal, (await connectFor(command, customer)).usage.revenue(filter));
        const groups = addRevenue(items, (row) => by.map((key) => KEYS[key](row)));
        const lines = groups.map(({ rows, ...amounts }) => ({
          ...Object.fromEntries(by.map((key) => [key, KEYS[key](rows[0])])),
          ...amounts,
        }));
        const totals = revenueTotals(items);
        terminal.result({ items, lines, totals }, revenueText(groups, by, totals));
      },
    );
}

function keysArgument(text: string): Key[] {
  const keys = text.split(',').map((key) => key.trim());
  if (keys.every((key): key is Key => Object.hasOwn(KEYS, key))) return keys;
  throw new InvalidArgumentError(`Give any of ${Object.keys(KEYS).join(', ')}, with commas between them.`);
}

function revenueText(
  groups: readonly RevenueGroup[],
  by: readonly Key[],
  totals: readonly RevenueTotal[],
): string {
  if (groups.length === 0) return 'There is no revenue in that time.';
  const amount =
    (name: (typeof AMOUNTS)[number]) =>
    (line: RevenueTotal): string =>
      line[name] === '0' ? '' : estimateText(line[name], line.currency);
  const amounts: Columns<RevenueTotal> = {
    USAGE: amount('usage'),
    ...usedColumns(totals, {
      CONTRACTS: amount('contracts'),
      PENDING: amount('pending'),
      CREDIT: amount('credit'),
      REFUNDED: amount('refunded'),
    }),
  };
  const columns: Columns<RevenueGroup> = {
    ...Object.fromEntries(
      by.map((key) => [key.toUpperCase(), ({ rows }: RevenueGroup) => KEYS[key](rows[0])]),
    ),
    ...(by.includes('dimension') && { 'BILLED UNITS': ({ rows }) => rows[0].quantity && billedUnits(rows) }),
    ...amounts,
  };
  const inAll = table(totals, { CURRENCY: ({ currency }) => currency ?? 'unknown', ...amounts }, '');
  return withEstimateNote(
    paragraphs(
      table(groups, columns, ''),
      section('In all', [inAll]),
      totals.some(({ currency }) => currency === null)
        ? "A price is unknown for a reseller's sale, and until an agreement's terms have been read."
        : '',
    ),
  );
}
