import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { isoTime, secondOf } from '../../shared/base/time.ts';
import { reportCsv } from '../reports/csv.ts';
import { boundsOf, type MonthReport, reportLines } from '../reports/month.ts';
import { reportPage } from '../reports/page.ts';
import { connect, remoteCommand } from '../support/connection.ts';
import { Failure } from '../support/failure.ts';
import { gather } from '../support/gathering.ts';
import { counted } from '../support/layout.ts';
import type { Terminal } from '../support/terminal.ts';

interface Flags {
  readonly month?: string;
  readonly customer?: string;
  readonly out: string;
  readonly csv?: string;
  readonly html?: string;
  readonly decimal?: 'point' | 'comma';
}

const HELP = `
Example:
  stallkeeper report --month 2026-12 --out reports

It writes usage-2026-12.csv and usage-2026-12.html. With --csv or --html, it writes only what they name.`;

export function addReportCommand(program: Command, terminal: Terminal): void {
  remoteCommand(program, 'report')
    .description("Write a month's usage per customer and dimension, as CSV and as a page with charts.")
    .option('--month <YYYY-MM>', 'the month, in UTC (default: this one)', parseMonth)
    .option('--customer <id>', 'only this customer')
    .addOption(
      new Option('--out <folder>', 'where to write both files').default('.').conflicts(['csv', 'html']),
    )
    .option('--csv <file>', 'write the CSV here')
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

function parseMonth(text: string): string {
  if (/^2\d{3}-(0[1-9]|1[0-2])$/.test(text)) return text;
  throw new InvalidArgumentError('Give a year and a month, such as 2026-12.');
}

async function writeReport(flags: Flags, command: Command, terminal: Terminal): Promise<void> {
  const madeAt = isoTime(secondOf(Date.now()));
  const { month = madeAt.slice(0, 7), customer, out, csv, html } = flags;
  if (csv && html && resolve(csv) === resolve(html)) {
    throw new Failure('invalid_argument', '--csv and --html name the same file. Give each its own.');
  }
  const client = await connect(command);
  const summary = await gather(terminal, client.usage.summary({ customer, ...boundsOf(month) }));
  const report: MonthReport = { month, madeAt, customer, items: reportLines(summary) };
  const stem = join(out, `usage-${month}`);
  const files = csv || html ? { csv, html } : { csv: `${stem}.csv`, html: `${stem}.html` };
  if (files.csv) await save(files.csv, reportCsv(report, flags.decimal));
  if (files.html) await save(files.html, reportPage(report));
  const found = summary.length > 0 ? counted(report.items.length, 'line') : 'no usage';
  const written = Object.values(files).filter(Boolean).join(' and ');
  terminal.result({ ...report, files }, `${month} has ${found}. Wrote ${written}.`);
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
