import type { Command } from 'commander';

const GROUPS: Readonly<Record<string, readonly string[]>> = {
  'Getting started:': ['demo', 'init', 'sandbox'],
  'Billing:': ['console', 'usage', 'subscriptions', 'access', 'records', 'holds'],
  'Money:': ['revenue', 'invoices', 'refunds', 'report', 'overview'],
  'Running a deployment:': ['doctor', 'redrive'],
  'Publishing:': ['validate', 'pull', 'plan', 'apply', 'publications', 'offers'],
  'The Catalog, shares and images:': ['entities', 'change-sets', 'tags', 'shares', 'images'],
};
const OTHERS = 'Other commands:';

/** Puts the commands that are loaded under their headings in the help. */
export function groupCommands(program: Command): void {
  for (const command of program.commands) {
    const [heading = OTHERS] =
      Object.entries(GROUPS).find(([, names]) => names.includes(command.name())) ?? [];
    command.helpGroup(heading);
  }
  program.commandsGroup(OTHERS).helpCommand(true);
}
