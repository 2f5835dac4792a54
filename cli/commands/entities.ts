import type { Command } from 'commander';
import type { EntitySummaryView, EntityView } from '../../shared/api/catalog.ts';
import { collect } from '../../shared/base/collections.ts';
import { ApiError, type StallkeeperClient } from '../../shared/sdk/client/index.ts';
import { connectToPublishing, remoteCommand } from '../support/connection.ts';
import { fields, paragraphs, section, table, yamlText } from '../support/layout.ts';
import { limitOption } from '../support/lists.ts';
import type { Terminal } from '../support/terminal.ts';

/** AWS lists one type at a time. */
const USUAL_TYPES = [
  'SaaSProduct',
  'AmiProduct',
  'ContainerProduct',
  'Offer',
  'ResaleAuthorization',
  'Experience',
];

interface Flags {
  type?: string[];
  shared?: boolean;
  limit?: number;
}

export function addEntitiesCommand(program: Command, terminal: Terminal): void {
  const group = remoteCommand(program, 'entities').description(
    "List and describe the Catalog's products, offers and other entities.",
  );

  group
    .command('list', { isDefault: true })
    .description('List entities, by --type or those --shared with you. The word "list" is optional.')
    .option('--type <types...>', `the entity types (default: ${USUAL_TYPES.join(' ')})`)
    .option('--shared', 'list those that other accounts share with this one')
    .addOption(limitOption())
    .action(async (flags: Flags) => {
      const client = await connectToPublishing(group);
      const items = await collect(entitiesOf(client, terminal, flags), flags.limit ?? Infinity);
      terminal.result({ items }, listText(items));
    });

  group
    .command('describe <id>')
    .description('Show all that AWS holds of an entity, your own or a shared one.')
    .action(async (id: string) => {
      const entity = await (await connectToPublishing(group)).catalog.entity(id);
      terminal.result(entity, entityText(entity));
    });
}

/** An account may be refused a type that it has no use for, which must not hide the others. */
async function* entitiesOf(
  { catalog }: StallkeeperClient,
  terminal: Terminal,
  { type: named, shared }: Flags,
): AsyncGenerator<EntitySummaryView> {
  let refusals = 0;
  for (const type of named ?? USUAL_TYPES) {
    try {
      yield* catalog.entities({ type: type.replace(/@.*/, ''), shared });
    } catch (error) {
      const isRefusal = error instanceof ApiError && error.code === 'catalog_refused';
      if (named || !isRefusal || ++refusals === USUAL_TYPES.length) throw error;
      terminal.note(`warning: ${type} is left out. ${error.message}`);
    }
  }
}

function listText(items: readonly EntitySummaryView[]): string {
  return table(
    items,
    {
      ID: ({ id }) => id,
      TYPE: ({ type }) => type,
      VISIBILITY: ({ visibility }) => visibility,
      MODIFIED: ({ lastModified }) => lastModified,
      NAME: ({ name }) => name,
    },
    'There are no such entities.',
  );
}

function entityText({ id, type, revision, arn, tags, details }: EntityView): string {
  return paragraphs(
    fields({ Entity: id, Type: type, Revision: revision, ARN: arn }),
    section(
      'Tags',
      Object.entries(tags).map(([key, value]) => `${key}=${value}`),
    ),
    section('Details', [yamlText(details)]),
  );
}
