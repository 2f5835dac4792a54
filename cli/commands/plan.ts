import type { Command } from 'commander';
import { planFile, readValidFile, refuseIfBlocked } from '../publishing/documents.ts';
import { isFolder } from '../publishing/folder/files.ts';
import { planFolder } from '../publishing/folder/plan.ts';
import { planText } from '../publishing/plan-text.ts';
import { refuseReleaseOfFolder, releaseOf, withReleaseOptions } from '../publishing/release.ts';
import { connectToPublishing, remoteCommand } from '../support/connection.ts';
import type { Terminal } from '../support/terminal.ts';

export function addPlanCommand(program: Command, terminal: Terminal): void {
  withReleaseOptions(remoteCommand(program, 'plan'))
    .description('Show how a document differs from what is live, and the steps that apply would take.')
    .argument('<path>', 'a document or a StartChangeSet request, in YAML or JSON, or a folder of them')
    .option('--requests', "show each step's whole request")
    .action(async (file: string, flags: { requests?: boolean }, command: Command) => {
      if (await isFolder(file)) {
        refuseReleaseOfFolder(command);
        return planFolder(terminal, () => connectToPublishing(command), file, flags.requests);
      }
      const read = await readValidFile(file, releaseOf(command));
      const plan = await planFile(await connectToPublishing(command), file, read);
      terminal.result(plan, planText(plan, flags.requests));
      refuseIfBlocked(plan);
    });
}
