import { stat } from 'node:fs/promises';
import { setFlagsFromString } from 'node:v8';
import type { Command } from 'commander';
import { SECOND } from '../../../shared/base/time.ts';
import type { StallkeeperClient } from '../../../shared/sdk/client/index.ts';
import { Findings } from '../../importing/findings.ts';
import { withReadingFlags } from '../../importing/flags.ts';
import { KnownIds } from '../../importing/known-ids.ts';
import { type NamedFile, withUsageFiles } from '../../importing/named-files.ts';
import type { ImportOptions } from '../../importing/row.ts';
import { sendFile } from '../../importing/send.ts';
import type { ImportedEvent } from '../../importing/usage-file.ts';
import { connect } from '../../support/connection.ts';
import { sendingWithHints } from '../../support/customers.ts';
import { Failure } from '../../support/failure.ts';
import { counted, paragraphs, table } from '../../support/layout.ts';
import type { Terminal } from '../../support/terminal.ts';

interface Flags extends ImportOptions {
  readonly dryRun?: boolean;
  readonly json?: boolean;
}

interface Job {
  readonly files: readonly NamedFile[];
  readonly rowCount: number;
  readonly findings: Findings;
  readonly terminal: Terminal;
}

const LARGE_FILE_BYTES = 2_000_000;
const PREVIEW_ROWS = 10;
const PROGRESS_EVERY = 2 * SECOND;
const VOIDED_ROWS =
  'warning: Some of these rows were voided. Their ids stay used, so they are not billed. If the whole file was voided, import it with --redo NAME, which gives every row a new id. Otherwise do that with a file of only the voided rows.';
const HELP = `
Columns: customer, dimension, quantity or key; optionally id, timestamp, product, subscription, tags.KEY.
Importing a file again bills nothing twice, so run the same command to resume or after mending rows.`;

export function addUsageImportCommand(usage: Command, terminal: Terminal): void {
  const command = usage
    .command('import')
    .description('Send the usage in CSV, TSV, JSON, JSON Lines or Excel files.')
    .argument('<file...>', 'the files, which can be gzipped; - is standard input')
    .option('--dry-run', 'read and check the files without a deployment; with --json, print their events');
  withReadingFlags(command)
    .addHelpText('after', HELP)
    .action(async (paths: string[]) => {
      await keepHeapSmall(paths);
      const options = command.optsWithGlobals<Flags>();
      const client = options.dryRun ? undefined : await connect(command);
      await withUsageFiles(paths, { options, terminal, client }, async (files) => {
        const rowCount = files.reduce((rows, file) => rows + file.rowCount, 0);
        const job = { files, rowCount, terminal, findings: new Findings(terminal) };
        if (client) await importFiles(job, client);
        else await (options.json ? printEvents : preview)(job);
        job.findings.failIfAnyProblem();
      });
    });
}

/** On a machine with memory to spare, V8 lets garbage pile up to several times what an import needs. */
async function keepHeapSmall(paths: readonly string[]): Promise<void> {
  const isSmall = async (path: string): Promise<boolean> => {
    const stats = await stat(path).catch(() => undefined);
    // The size of a pipe, or of a file once it is unpacked, is not known yet.
    return stats?.isFile() === true && stats.size < LARGE_FILE_BYTES && !path.endsWith('.gz');
  };
  if ((await Promise.all(paths.map(isSmall))).every(Boolean)) return;
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--heap-growing-percent=30');
}

async function importFiles(
  { files, rowCount, findings, terminal }: Job,
  client: StallkeeperClient,
): Promise<void> {
  const counts = { accepted: 0, duplicate: 0 };
  const tally = (): object => ({
    rows: rowCount,
    ...counts,
    rejected: findings.problemCount,
    problems: findings.firstProblems,
  });
  const progress = (): string =>
    `${counts.accepted + counts.duplicate + findings.problemCount} of ${rowCount} rows`;
  const known = new KnownIds();
  const send = known.watch(sendingWithHints(client));
  let shownAt = Date.now();
  let mayRepeatAnotherFile = false;
  try {
    for (const file of files) {
      const isAfterNewUsage = counts.accepted > 0;
      const outcomes = sendFile(file, send);
      for await (const rows of findings.sift(file, outcomes)) {
        for (const { status } of rows) counts[status]++;
        mayRepeatAnotherFile ||=
          isAfterNewUsage && rows.some((row) => row.series && row.status === 'duplicate');
        if (Date.now() - shownAt < PROGRESS_EVERY) continue;
        shownAt = Date.now();
        terminal.note(`${progress()} done.`);
      }
    }
  } catch (error) {
    const { code = 'failed', message } = error as NodeJS.ErrnoException;
    const mend = 'Run the same command to resume; nothing is billed twice.';
    throw new Failure(code, `${message}\nThe import stopped after ${progress()}. ${mend}`, tally());
  }
  if (mayRepeatAnotherFile) {
    terminal.note(
      'Equal rows without an id count once across files. If each is usage, join the files into one.',
    );
  }
  const hasVoidedRows = await known.includeVoided(client);
  if (hasVoidedRows) terminal.note(VOIDED_ROWS);
  const outcome = `${counts.accepted} accepted, ${counts.duplicate} already there, ${findings.problemCount} rejected`;
  terminal.result(
    { ...tally(), ...(hasVoidedRows && { hasVoidedRows }) },
    `${counted(rowCount, 'row')}: ${outcome}.`,
  );
}

async function* eventsOf({ files, findings }: Job): AsyncGenerator<ImportedEvent[]> {
  for (const file of files) {
    for await (const rows of findings.sift(file, file.read())) yield rows.map(({ event }) => event);
  }
}

async function printEvents(job: Job): Promise<void> {
  const { findings, terminal } = job;
  terminal.print('{ "events": [');
  // The last line waits, until it is known whether a comma follows it.
  let held: string[] = [];
  for await (const events of eventsOf(job)) {
    const lines = held.concat(events.map((event) => `  ${JSON.stringify(event)}`));
    held = lines.splice(-1);
    if (lines.length > 0) terminal.print(`${lines.join(',\n')},`);
  }
  if (findings.problemCount === 0) return terminal.print([...held, '] }'].join('\n'));
  terminal.print([...held, `], "rejected": ${findings.problemCount}, "problems":`].join('\n'));
  terminal.result(findings.firstProblems, '');
  terminal.print('}');
}

async function preview(job: Job): Promise<void> {
  const { rowCount, findings, terminal } = job;
  const shown: ImportedEvent[] = [];
  for await (const events of eventsOf(job)) shown.push(...events.slice(0, PREVIEW_ROWS - shown.length));
  const columns: Record<string, (event: ImportedEvent) => string | undefined> = {
    CUSTOMER: ({ customer }) => customer,
    DIMENSION: ({ dimension }) => dimension,
    QUANTITY: ({ quantity }) => quantity,
    ...(shown.some(({ key }) => key) && { KEY: ({ key }) => key }),
    TIME: ({ timestamp }) => timestamp,
    TAGS: ({ tags }) => tags && JSON.stringify(tags),
    ID: ({ id }) => id,
  };
  const ready = `${rowCount - findings.problemCount} of ${counted(rowCount, 'row')} can be sent.`;
  const rest = 'Nothing was sent. The deployment also checks customers, dimensions, tags and ages.';
  terminal.print(paragraphs(table(shown, columns, ''), `${ready} ${rest}`));
}
