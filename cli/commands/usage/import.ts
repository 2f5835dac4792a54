import { once } from 'node:events';
import { stat } from 'node:fs/promises';
import { setFlagsFromString } from 'node:v8';
import { type Command, InvalidArgumentError, Option } from 'commander';
import iconv from 'iconv-lite';
import { quoted } from '../../../shared/base/input/schema.ts';
import { SECOND } from '../../../shared/base/time.ts';
import { columnNamed } from '../../importing/columns.ts';
import { type BadRow, FIELDS, FileRefusal, type ImportOptions, isBad } from '../../importing/row.ts';
import { type Send, sendFile } from '../../importing/send.ts';
import type { ImportedEvent, UsageFile } from '../../importing/usage-file.ts';
import { zoneNamed } from '../../importing/zones.ts';
import { connect } from '../../support/connection.ts';
import { Failure } from '../../support/failure.ts';
import { counted, paragraphs, table } from '../../support/layout.ts';
import type { Terminal } from '../../support/terminal.ts';

interface Flags extends ImportOptions {
  readonly dryRun?: boolean;
  readonly json?: boolean;
}

/** Standard error lists them all. */
const MAX_PROBLEMS_IN_JSON = 1000;
const LARGE_FILE_BYTES = 2_000_000;
const PREVIEW_ROWS = 10;
const PROGRESS_EVERY = 2 * SECOND;
const HELP = `
Columns: customer, dimension, quantity; optionally id, timestamp, product, subscription, tags.KEY.
Importing a file again bills nothing twice, so run the same command to resume or after mending rows.`;

export function addUsageImportCommand(usage: Command, terminal: Terminal): void {
  usage
    .command('import')
    .description('Send the usage in a CSV, TSV, JSON or JSON Lines file.')
    .argument('<file>', 'the file, of any size')
    .option('--dry-run', 'read and check the file without a deployment; with --json, print its events')
    .option('--time-zone <zone>', 'for times without one: UTC, +01:00, Europe/Berlin', parseZone)
    .addOption(new Option('--date-order <order>', 'how to read 03/04/2026').choices(['dmy', 'mdy']))
    .addOption(new Option('--decimal <mark>', 'how to read 1.234 and 1,234').choices(['point', 'comma']))
    .option('--encoding <name>', 'the code page of a file that is not Unicode: windows-1252', parseEncoding)
    .option('--column <heading=field>', 'read a column as this field; can be repeated', parseColumn)
    .option('--ignore <heading>', 'leave a column out; can be repeated', (one, all: string[] = []) => [
      ...all,
      one,
    ])
    .option('--batch <name>', 'tells rows with neither id nor timestamp from those of other batches')
    .addHelpText('after', HELP)
    .action(async (path: string, _flags: unknown, command: Command) => {
      await keepHeapSmall(path);
      const flags = command.optsWithGlobals<Flags>();
      const client = flags.dryRun ? undefined : await connect(command);
      const file = await open(path, flags);
      if (file.unusedColumns.length > 0) {
        const names = file.unusedColumns.map(quoted).join(', ');
        terminal.note(`${path}: left out: ${names}. The column of a tag is named tags.KEY.`);
      }
      const problems = new Problems(path, terminal);
      if (client) await importFile(file, (events) => client.usage.send(events), problems, terminal);
      else await (flags.json ? printEvents : preview)(file, problems, terminal);
      problems.failIfAny();
    });
}

/** On a machine with memory to spare, V8 lets garbage pile up to several times what an import needs. */
async function keepHeapSmall(path: string): Promise<void> {
  const stats = await stat(path).catch(() => undefined);
  if (!stats || stats.size < LARGE_FILE_BYTES) return;
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--heap-growing-percent=30');
}

function parseZone(name: string): string {
  if (zoneNamed(name)) return name;
  throw new InvalidArgumentError('Give UTC, an offset such as +01:00, or a name such as Europe/Berlin.');
}

function parseEncoding(name: string): string {
  if (iconv.encodingExists(name)) return name;
  throw new InvalidArgumentError('Give a name such as windows-1252, windows-1251, macintosh or shift_jis.');
}

function parseColumn(text: string, earlier: [string, string][] = []): [string, string][] {
  const [, heading, field = ''] = /^(.+)=([^=]+)$/.exec(text) ?? [];
  if (heading && columnNamed(field)) return [...earlier, [heading, field]];
  throw new InvalidArgumentError(`Give HEADING=FIELD, where FIELD is ${FIELDS.join(', ')} or tags.KEY.`);
}

async function open(path: string, options: ImportOptions): Promise<UsageFile> {
  // The other usage commands have no need of the parsers.
  const { openUsageFile } = await import('../../importing/usage-file.ts');
  return openUsageFile(path, options).catch((error: unknown) => {
    if (!(error instanceof FileRefusal)) throw error;
    const { code, line, message } = error;
    throw new Failure(code, `${path}${line ? `:${line}` : ''}: ${message}\nNothing was sent.`);
  });
}

class Problems {
  readonly first: BadRow[] = [];
  count = 0;
  private readonly path: string;
  private readonly terminal: Terminal;

  constructor(path: string, terminal: Terminal) {
    this.path = path;
    this.terminal = terminal;
  }

  add(row: BadRow): void {
    if (++this.count <= MAX_PROBLEMS_IN_JSON) this.first.push(row);
    this.terminal.note(`${this.path}:${row.line}: ${row.code}: ${row.message}`);
  }

  failIfAny(): void {
    if (this.count === 0) return;
    const mend = 'Mend what is listed above and import the whole file again; nothing is billed twice.';
    throw new Failure('bad_rows', `${this.path} has ${counted(this.count, 'bad row')}. ${mend}`);
  }
}

/** Output that a slow reader has not taken yet would pile up in memory. */
async function outputDrained(): Promise<void> {
  for (const stream of [process.stdout, process.stderr]) {
    if (stream.writableNeedDrain) await once(stream, 'drain').catch(() => undefined);
  }
}

async function importFile(
  file: UsageFile,
  send: Send,
  problems: Problems,
  terminal: Terminal,
): Promise<void> {
  const counts = { accepted: 0, duplicate: 0 };
  const tally = (): object => ({
    rows: file.rowCount,
    ...counts,
    rejected: problems.count,
    problems: problems.first,
  });
  const progress = (): string =>
    `${counts.accepted + counts.duplicate + problems.count} of ${file.rowCount} rows`;
  let shownAt = Date.now();
  try {
    for await (const outcomes of sendFile(file, send)) {
      for (const outcome of outcomes) {
        if (typeof outcome === 'string') counts[outcome]++;
        else problems.add(outcome);
      }
      await outputDrained();
      if (Date.now() - shownAt < PROGRESS_EVERY) continue;
      shownAt = Date.now();
      terminal.note(`${progress()} done.`);
    }
  } catch (error) {
    const { code = 'failed', message } = error as NodeJS.ErrnoException;
    const mend = 'Run the same command to resume; nothing is billed twice.';
    throw new Failure(code, `${message}\nThe import stopped after ${progress()}. ${mend}`, tally());
  }
  const outcome = `${counts.accepted} accepted, ${counts.duplicate} already there, ${problems.count} rejected`;
  terminal.result(tally(), `${counted(file.rowCount, 'row')}: ${outcome}.`);
}

async function* eventsOf(file: UsageFile, problems: Problems): AsyncGenerator<ImportedEvent[]> {
  for await (const rows of file.rows) {
    for (const row of rows.filter(isBad)) problems.add(row);
    yield rows.flatMap((row) => (isBad(row) ? [] : row.event));
    await outputDrained();
  }
}

async function printEvents(file: UsageFile, problems: Problems, terminal: Terminal): Promise<void> {
  terminal.print('{ "events": [');
  // The last line waits, until it is known whether a comma follows it.
  let held: string[] = [];
  for await (const events of eventsOf(file, problems)) {
    const lines = held.concat(events.map((event) => `  ${JSON.stringify(event)}`));
    held = lines.splice(-1);
    if (lines.length > 0) terminal.print(`${lines.join(',\n')},`);
  }
  if (problems.count === 0) return terminal.print([...held, '] }'].join('\n'));
  terminal.print([...held, `], "rejected": ${problems.count}, "problems":`].join('\n'));
  terminal.result(problems.first, '');
  terminal.print('}');
}

async function preview(file: UsageFile, problems: Problems, terminal: Terminal): Promise<void> {
  const shown: ImportedEvent[] = [];
  for await (const events of eventsOf(file, problems))
    shown.push(...events.slice(0, PREVIEW_ROWS - shown.length));
  const columns: Record<string, (event: ImportedEvent) => string | undefined> = {
    CUSTOMER: ({ customer }) => customer,
    DIMENSION: ({ dimension }) => dimension,
    QUANTITY: ({ quantity }) => quantity,
    TIME: ({ timestamp }) => timestamp,
    TAGS: ({ tags }) => tags && JSON.stringify(tags),
    ID: ({ id }) => id,
  };
  const ready = `${file.rowCount - problems.count} of ${counted(file.rowCount, 'row')} can be sent.`;
  const rest = 'Nothing was sent. The deployment also checks customers, dimensions, tags and ages.';
  terminal.print(paragraphs(table(shown, columns, ''), `${ready} ${rest}`));
}
