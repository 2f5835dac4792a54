import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { Failure } from './support/failure.ts';
import { groupCommands } from './support/help-groups.ts';
import { type Streams, Terminal } from './support/terminal.ts';

const DONE = 0;
const FAILED = 1;
const WRONG_CALL = 2;
const GLOBAL_OPTION = /^--(url|stack|profile|region|json)(=|$)/;

type AddCommand = (program: Command, terminal: Terminal) => void;

/** Only the command that is called is loaded. Help and completion need them all. */
const COMMANDS: Readonly<Record<string, () => Promise<AddCommand>>> = {
  demo: async () => (await import('./commands/demo.ts')).addDemoCommand,
  init: async () => (await import('./commands/init.ts')).addInitCommand,
  sandbox: async () => (await import('./commands/sandbox.ts')).addSandboxCommand,
  console: async () => (await import('./commands/console.ts')).addConsoleCommand,
  usage: async () => (await import('./commands/usage/usage.ts')).addUsageCommand,
  subscriptions: async () => (await import('./commands/subscriptions.ts')).addSubscriptionsCommand,
  access: async () => (await import('./commands/access.ts')).addAccessCommand,
  records: async () => (await import('./commands/records/records.ts')).addRecordsCommand,
  holds: async () => (await import('./commands/holds.ts')).addHoldsCommand,
  revenue: async () => (await import('./commands/revenue.ts')).addRevenueCommand,
  invoices: async () => (await import('./commands/invoices.ts')).addInvoicesCommand,
  refunds: async () => (await import('./commands/refunds/refunds.ts')).addRefundsCommand,
  doctor: async () => (await import('./commands/doctor/doctor.ts')).addDoctorCommand,
  redrive: async () => (await import('./commands/redrive.ts')).addRedriveCommand,
  report: async () => (await import('./commands/report.ts')).addReportCommand,
  overview: async () => (await import('./commands/overview.ts')).addOverviewCommand,
  validate: async () => (await import('./commands/validate.ts')).addValidateCommand,
  pull: async () => (await import('./commands/pull.ts')).addPullCommand,
  plan: async () => (await import('./commands/plan.ts')).addPlanCommand,
  apply: async () => (await import('./commands/apply.ts')).addApplyCommand,
  publications: async () => (await import('./commands/publications.ts')).addPublicationsCommand,
  offers: async () => (await import('./commands/offers.ts')).addOffersCommand,
  entities: async () => (await import('./commands/entities.ts')).addEntitiesCommand,
  'change-sets': async () => (await import('./commands/change-sets.ts')).addChangeSetsCommand,
  tags: async () => (await import('./commands/tags.ts')).addTagsCommand,
  shares: async () => (await import('./commands/shares/shares.ts')).addSharesCommand,
  images: async () => (await import('./commands/images/images.ts')).addImagesCommand,
  completion: async () => (await import('./commands/completion.ts')).addCompletionCommand,
};

/** Runs one command line, and gives its exit code. */
export async function run(given: readonly string[], streams: Streams): Promise<number> {
  const args = commandFirst(given);
  const terminal = new Terminal(streams, args.includes('--json'));
  const program = new Command('stallkeeper')
    .description('Sell on AWS Marketplace: register buyers and bill every unit of usage exactly once.')
    .version(createRequire(import.meta.url)('stallkeeper/package.json').version)
    .addHelpText('after', '\nExit codes: 0 done, 1 failed or refused, 2 wrong call.')
    .showHelpAfterError('Add --help to see the commands and their options.')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({
      writeOut: (text) => terminal.print(text.trimEnd()),
      writeErr: (text) => terminal.note(text.trimEnd()),
    })
    .exitOverride();
  try {
    const called = Object.entries(COMMANDS).filter(([name]) => name === args[0] && name !== 'completion');
    for (const [, load] of called.length > 0 ? called : Object.entries(COMMANDS)) {
      (await load())(program, terminal);
    }
    groupCommands(program);
    await program.parseAsync(args, { from: 'user' });
    return DONE;
  } catch (error) {
    // Commander has printed its message.
    if (error instanceof CommanderError) return error.exitCode === 0 ? DONE : WRONG_CALL;
    return report(error instanceof Error ? error : new Error(String(error)), terminal);
  }
}

/** Help calls the deployment's options global, so they may also stand before the command that owns them. */
function commandFirst(args: readonly string[]): readonly string[] {
  let at = 0;
  while (GLOBAL_OPTION.test(args[at] ?? '')) at += /^--json$|=/.test(args[at] ?? '') ? 1 : 2;
  return [...args.slice(at, at + 1), ...args.toSpliced(at, 1)];
}

function report(error: Error, terminal: Terminal): number {
  const { code = 'failed', message }: NodeJS.ErrnoException = error;
  terminal.note(`error: ${message}`);
  terminal.failure({ error: { code, message }, ...(error instanceof Failure && error.details) });
  return code === 'invalid_argument' ? WRONG_CALL : FAILED;
}
