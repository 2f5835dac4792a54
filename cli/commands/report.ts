import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { isoTime, secondOf } from '../../shared/base/time.ts';
import { revenueCsv, usageCsv } from '../reports/csv.ts';
import { type MonthReport, monthBefore, reportLines } from '../reports/month.ts';
import { reportPage } from '../reports/page.ts';
import { boundsOf, monthArgument } from '../support/arguments.ts';
import { remoteCommand } from '../support/connection.ts';
import { connectFor } from '../support/customers.ts';
import { Failure } from '../support/failure.ts';
import { counted } from '../support/layout.ts';
import { readRevenueIfAny, revenueTotals } from '../support/revenue.ts';
import { readSummary } from '../support/summary.ts';
import type { Terminal } from '../support/terminal.ts';

interface Flags {
  readonly month?: string;
  readonly customer?: string;
  readonly out: string;
  readonly csv?: string;
  readonly html?: string;
  readonly revenueCsv?: string;
  readonly decimal?: 'point' | 'comma';
}

const HELP = `
Example:
  stallkeeper report --month 2026-12 --out reports

It writes usage-2026-12.csv, usage-2026-12.html and revenue-2026-12.csv. With --csv, --html or
--revenue-csv, it writes only what they name.`;

export function addReportCommand(program: Command, terminal: Terminal): void {
  remoteCommand(program, 'report')
    .description("Write a month's usage and estimated revenue, as CSV and as a page with charts.")
    .option('--month <YYYY-MM>', 'the month, in UTC (default: this one)', monthArgument)
    .option('--customer <id>', 'only this customer')
    .addOption(
      new Option('--out <folder>', 'where to write the files')
        .default('.')
        .conflicts(['csv', 'html', 'revenueCsv']),
    )
    .option('--csv <file>', 'write the CSV of usage here')
    .option('--revenue-csv <file>', 'write the CSV of revenue here')
    .option('--html <file>', 'write the page here')
    .addOption(
      new Option('--decimal <mark>', 'comma writes the CSV with semicolons and decimal commas').choices([
        'point',
        'comma',
      ]),
    )
    .addHelpText('after', HELP)
    .action((flags: Flags, command: Command) => writeReport(flags, command, terminal));
}

async function writeReport(flags: Flags, command: Command, terminal: Terminal): Promise<void> {
  const madeAt = isoTime(secondOf(Date.now()));
  const { month = madeAt.slice(0, 7), customer, decimal } = flags;
  const files = filesOf(flags, month);
  const client = await connectFor(command, customer);
  const summary = await readSummary(client, terminal, { customer, ...boundsOf(month) });
  const rows = await readRevenueIfAny(client, terminal, {
    customer,
    from: boundsOf(monthBefore(month)).from,
    to: boundsOf(month).to,
  });
  const rowsOf = (wanted: string): typeof rows =>
    rows.filter(({ day }) => day >= `${wanted}-01` && day <= `${wanted}-31`);
  const items = rowsOf(month);
  const revenue = {
    items,
    totals: revenueTotals(items),
    monthBefore: revenueTotals(rowsOf(monthBefore(month))),
  };
  const report: MonthReport = { month, madeAt, customer, items: reportLines(summary), revenue };
  if (files.csv) await save(files.csv, usageCsv(report, decimal));
  if (files.revenueCsv) await save(files.revenueCsv, revenueCsv(report, decimal));
  if (files.html) await save(files.html, reportPage(report));
  const found = summary.length > 0 ? counted(report.items.length, 'line') : 'no usage';
  const written = Object.values(files).filter(Boolean).join(', ');
  terminal.result({ ...report, files }, `${month} has ${found}. Wrote ${written}.`);
}

function filesOf(
  { out, csv, html, revenueCsv }: Flags,
  month: string,
): Pick<Flags, 'csv' | 'html' | 'revenueCsv'> {
  const named = [csv, html, revenueCsv].flatMap((path) => (path ? resolve(path) : []));
  if (new Set(named).size < named.length)
    throw new Failure(
      'invalid_argument',
      'Two of --csv, --html and --revenue-csv name the same file. Give each its own.',
    );
  if (named.length > 0) return { csv, html, revenueCsv };
  const stem = join(out, `usage-${month}`);
  return { csv: `${stem}.csv`, html: `${stem}.html`, revenueCsv: join(out, `revenue-${month}.csv`) };
}

async function save(path: string, text: string): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, text);
  } catch (error) {
    const mend = 'Close it if a spreadsheet has it open, or choose another place.';
    throw new Failure('cannot_write', `${path} cannot be written: ${(error as Error).message}. ${mend}`);
  }
}
