import type { Command } from 'commander';
import { MAX_EVENTS } from '../../../shared/api/usage.ts';
import { chunks, distinct } from '../../../shared/base/collections.ts';
import { quoted } from '../../../shared/base/input/schema.ts';
import { withReadingFlags } from '../../importing/flags.ts';
import { withUsageFiles } from '../../importing/named-files.ts';
import type { ImportOptions } from '../../importing/row.ts';
import { type PeriodFlags, periodOf, timeArgument, withMonth } from '../../support/arguments.ts';
import { noteOption, requireYes } from '../../support/changes.ts';
import { connectFor } from '../../support/customers.ts';
import { Failure } from '../../support/failure.ts';
import { counted } from '../../support/layout.ts';
import type { Terminal } from '../../support/terminal.ts';
import { idsInFiles } from './imported-ids.ts';
import { type Effect, effectText, outcomeText, type Selections, voidAll } from './void-effect.ts';

interface Flags extends PeriodFlags, ImportOptions {
  readonly source?: string;
  readonly customer?: string;
  readonly dimension?: string;
  readonly file?: string[];
  readonly note?: string;
  readonly dryRun?: boolean;
  readonly yes?: boolean;
}

const HELP = `
Examples:
  stallkeeper usage void order-42 order-43 --note "Test traffic"
  stallkeeper usage void --customer tenant-1 --dimension requests --month 2026-12 --dry-run
  stallkeeper usage void --file usage.csv --time-zone UTC --note "The wrong export"

What is not sent yet is never billed, and what AWS has taken becomes a credit. A void is final, and the
ids stay used: to import the rows again, give the import --redo NAME.`;
const AFTER_A_FILE =
  'The ids of all its rows stay used. To bill a corrected file, import it with --redo and a new name, such as --redo fix1.';

export function addUsageVoidCommand(usage: Command, terminal: Terminal): void {
  const command = usage
    .command('void')
    .description(
      'Take events back: by id, by customer, dimension and time, or by the file that was imported.',
    )
    .argument('[id...]', "the events' ids")
    .option('--source <source>', 'the source, if those are CloudEvents')
    .addOption(noteOption().makeOptionMandatory(false))
    .option('--dry-run', 'show the quantity and the worth, and change nothing; it needs no note')
    .option('-y, --yes', 'do not ask')
    .optionsGroup('By customer, dimension and time:')
    .option('--customer <id>', 'the claimed id or AWS account id')
    .option('--dimension <key>', 'the dimension')
    .option('--from <time>', 'the first timestamp: a date in UTC, or a time with a zone', timeArgument)
    .option('--to <time>', 'the end, itself left out', timeArgument);
  withMonth(command)
    .optionsGroup('To undo an import, with the flags that it had:')
    .option('--file <file...>', 'every stored event with the id of one of its rows is voided');
  withReadingFlags(command)
    .addHelpText('after', HELP)
    .action(async (ids: string[], flags: Flags) => {
      const range = rangeOf(ids, flags);
      if (flags.note === undefined && !flags.dryRun)
        throw new Failure('invalid_argument', 'Add --note with the reason, or --dry-run to see the effect.');
      const client = await connectFor(command, flags.customer);
      const decide = (selections: (shown?: Effect) => Selections): Promise<void> =>
        voidIfMeant(terminal, flags, (shown) =>
          voidAll(client, terminal, selections(shown), { dryRun: !shown, note: flags.note ?? 'A dry run.' }),
        );
      if (range) return decide((shown) => [{ ...range, acceptedBy: shown?.acceptedBy }]);
      if (flags.file) {
        return withUsageFiles(flags.file, { options: flags, terminal, client }, (files) =>
          decide(() => idsInFiles(client, files)),
        );
      }
      const events = distinct(ids).map((id) => ({ id, source: flags.source }));
      return decide(() => chunks(events, MAX_EVENTS).map((some) => ({ events: some })));
    });
}

/** Also refuses a mix of the three ways, since a filter that was ignored would void too much. */
function rangeOf(
  ids: readonly string[],
  flags: Flags,
): Record<'customer' | 'dimension' | 'from' | 'to', string> | undefined {
  const { customer, dimension, file, source } = flags;
  const { from, to } = periodOf(flags);
  const isRange = distinct([customer, dimension, from, to]).length > 0;
  if ([ids.length > 0, isRange, file].filter(Boolean).length !== 1)
    throw new Failure(
      'invalid_argument',
      'Give either ids, or --file, or --customer, --dimension and a time.',
    );
  if (source !== undefined && ids.length === 0)
    throw new Failure('invalid_argument', '--source goes with ids only.');
  if (!isRange) return undefined;
  if (customer && dimension && from && to) return { customer, dimension, from, to };
  throw new Failure(
    'invalid_argument',
    'Give all of --customer, --dimension, and --month or --from and --to.',
  );
}

/** `run` is a dry run until it is given what the dry run has shown. */
async function voidIfMeant(
  terminal: Terminal,
  flags: Flags,
  run: (shown?: Effect) => Promise<Effect>,
): Promise<void> {
  const preview = await run();
  refuseIfMissing(preview, flags);
  if (flags.dryRun) return terminal.result(preview, effectText(preview));
  if (preview.complete && preview.events === 0) {
    const done = { ...preview, dryRun: false };
    return terminal.result(done, effectText(done));
  }
  terminal.note(effectText(preview));
  if (!flags.yes) await requireYes(terminal, 'Void them? It cannot be undone.', 'voided');
  const voided = await run(preview).catch((error: unknown) => {
    terminal.note('Some may be voided already. Run the same command to finish.');
    throw error;
  });
  // Only a dry run gives the worth, and events can have arrived since.
  const effect = { ...voided, worth: voided.events === preview.events ? preview.worth : null };
  terminal.result(effect, outcomeText(effect));
  if (flags.file) terminal.note(AFTER_A_FILE);
}

/** A mistyped id stops the whole void. A file can have rows that its import rejected. */
function refuseIfMissing(preview: Effect, { file, source }: Flags): void {
  const { events, alreadyVoided, notFound, results = [] } = preview;
  if (file && events + alreadyVoided === 0) {
    const mend =
      'Give the file as it was imported, with the same flags, such as --time-zone, --batch and --redo.';
    throw new Failure('event_not_found', `No event of ${file.join(' or ')} is stored. ${mend}`, preview);
  }
  if (file || notFound === 0) return;
  const ids = results.filter(({ status }) => status === 'not_found').map(({ id }) => quoted(id));
  const mend = source === undefined ? 'Check the ids, and add --source for CloudEvents.' : 'Check the ids.';
  const message = `${counted(notFound, 'event')} cannot be found: ${ids.join(', ')}. Nothing was voided. ${mend}`;
  throw new Failure('event_not_found', message, preview);
}
