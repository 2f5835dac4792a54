import { type Command, InvalidArgumentError, Option } from 'commander';
import { GUARDS, type Guard } from '../../shared/api/publication-states.ts';
import { publishRequest } from '../../shared/api/publications.ts';
import { isPassing } from '../../shared/sdk/client/errors.ts';
import { newPublicationId } from '../../shared/sdk/client/publications.ts';
import { confirm, refuseIfGuarded } from '../publishing/consent.ts';
import { isSettled, planFile, readValidFile, refuseIfBlocked } from '../publishing/documents.ts';
import { applyFolder } from '../publishing/folder/apply.ts';
import { isFolder } from '../publishing/folder/files.ts';
import { exitByOutcome, follow, timeoutOption } from '../publishing/outcome.ts';
import { flagsFor, guardsOf, planText } from '../publishing/plan-text.ts';
import { refuseReleaseOfFolder, releaseOf, withReleaseOptions } from '../publishing/release.ts';
import { connectToPublishing, remoteCommand } from '../support/connection.ts';
import { Failure } from '../support/failure.ts';
import type { Terminal } from '../support/terminal.ts';

interface Flags {
  wait?: boolean;
  yes?: boolean;
  id?: string;
  timeout?: number;
}

export function addApplyCommand(program: Command, terminal: Terminal): void {
  const command = remoteCommand(program, 'apply')
    .description('Plan a document or a folder of them, ask, and hand it to the pipeline.')
    .argument('<path>', 'a document or a StartChangeSet request, in YAML or JSON, or a folder of them')
    .option('-y, --yes', 'do not ask; needed where there is no terminal')
    .option('--wait', 'show progress until it ends, and exit 1 if it fails or is cancelled')
    .addOption(timeoutOption().implies({ wait: true }))
    .option('--id <id>', "the publication's id; a second run with it publishes nothing new", publicationId);
  for (const guard of GUARDS) command.addOption(guardOption(guard));
  withReleaseOptions(command).action((file: string) => apply(terminal, command, file));
}

function guardOption(guard: Guard): Option {
  return new Option(flagsFor([guard]), `go ahead although the plan holds ${guard.replaceAll('-', ' ')}`);
}

function publicationId(text: string): string {
  const { error } = publishRequest.shape.id.safeParse(text);
  if (error) throw new InvalidArgumentError(`It ${error.issues[0]?.message}`);
  return text;
}

async function apply(terminal: Terminal, command: Command, file: string): Promise<void> {
  const { wait, yes, timeout, id = newPublicationId() } = command.opts<Flags>();
  const allow = GUARDS.filter((guard) => command.getOptionValue(guardOption(guard).attributeName()));
  if (await isFolder(file)) {
    refuseReleaseOfFolder(command);
    return applyFolder(terminal, () => connectToPublishing(command), file, {
      ...command.opts<Flags>(),
      allow,
    });
  }
  const read = await readValidFile(file, releaseOf(command));
  const client = await connectToPublishing(command);
  const plan = await planFile(client, file, read);
  if (isSettled(plan)) return terminal.result({ status: 'unchanged', ...plan }, planText(plan));
  terminal.note(`${planText(plan)}\n`);
  refuseIfBlocked(plan);
  refuseIfGuarded(guardsOf(plan), allow, plan);
  if (!yes) await confirm(terminal, 'Apply this plan?');

  const accepted = await client.publications
    .publish({ id, document: read.document, allow, basis: plan.basis })
    .catch((error: Error) => {
      if (!isPassing(error)) throw error;
      const mend = `It may have been stored all the same. Apply again with --id ${id}, which cannot publish it twice.`;
      throw new Failure('outcome_unknown', `${error.message}\n${mend}`, { id });
    });
  exitByOutcome(terminal, wait ? await follow(client, terminal, id, timeout) : accepted);
  if (!wait && !accepted.finishedAt) {
    terminal.note(`\nIt is accepted, not finished. Follow it with "stallkeeper publications wait ${id}".`);
  }
}
