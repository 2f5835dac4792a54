import type { Command } from 'commander';
import type { ChangeSetSummaryView, ChangeSetView } from '../../shared/api/catalog.ts';
import { collect } from '../../shared/base/collections.ts';
import { connectToPublishing, remoteCommand } from '../support/connection.ts';
import { errorLine, fields, indented, paragraphs, section, table, yamlText } from '../support/layout.ts';
import { limitOption } from '../support/lists.ts';
import type { Terminal } from '../support/terminal.ts';

interface Flags {
  entity?: string;
  status?: string;
  limit?: number;
}

export function addChangeSetsCommand(program: Command, terminal: Terminal): void {
  const group = remoteCommand(program, 'change-sets').description(
    "List and describe the Catalog's change sets, the portal's too.",
  );

  group
    .command('list', { isDefault: true })
    .description('List change sets, by --entity or --status. The word "list" is optional.')
    .option('--entity <id>', 'only those that change this entity')
    .option('--status <status>', 'PREPARING, APPLYING, SUCCEEDED, FAILED or CANCELLED')
    .addOption(limitOption())
    .action(async ({ entity, status, limit = Infinity }: Flags) => {
      const { catalog } = await connectToPublishing(group);
      const items = await collect(catalog.changeSets({ entity, status: status?.toUpperCase() }), limit);
      terminal.result({ items }, listText(items));
    });

  group
    .command('describe <id>')
    .description("Show a change set's changes and every error.")
    .action(async (id: string) => {
      const set = await (await connectToPublishing(group)).catalog.changeSet(id);
      terminal.result(set, changeSetText(set));
    });
}

function listText(items: readonly ChangeSetSummaryView[]): string {
  return table(
    items,
    {
      ID: ({ id }) => id,
      STATUS: ({ status, failureCode }) => (failureCode ? `${status} (${failureCode})` : status),
      STARTED: ({ startedAt }) => startedAt,
      ENTITIES: ({ entities }) => entities.join(' '),
      NAME: ({ name }) => name,
    },
    'There are no such change sets.',
  );
}

function changeSetText(set: ChangeSetView): string {
  const changes = set.changes.map(
    ({ changeType, entity, details }) =>
      `${changeType} on ${entity.id ?? `a new ${entity.type}`}\n${indented(yamlText(details ?? {}))}`,
  );
  return paragraphs(
    fields({
      'Change set': set.id,
      Name: set.name,
      Status: set.status,
      Intent: set.intent,
      Failure: set.failureCode,
      Started: set.startedAt,
      Ended: set.endedAt,
    }),
    section('Changes', changes),
    section('Errors', set.errors.map(errorLine)),
  );
}
