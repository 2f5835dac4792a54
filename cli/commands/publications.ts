import { type Command, Option } from 'commander';
import { PUBLICATION_STATUSES, type PublicationStatus } from '../../shared/api/publication-states.ts';
import type { PublicationView } from '../../shared/api/publications.ts';
import { collect } from '../../shared/base/collections.ts';
import { exitByOutcome, follow, publicationText, timeoutOption } from '../publishing/outcome.ts';
import { connectToPublishing, remoteCommand } from '../support/connection.ts';
import { Failure } from '../support/failure.ts';
import { table } from '../support/layout.ts';
import { limitOption } from '../support/lists.ts';
import type { Terminal } from '../support/terminal.ts';

interface Flags {
  status?: PublicationStatus;
  limit?: number;
  wait?: boolean;
  timeout?: number;
}

export function addPublicationsCommand(program: Command, terminal: Terminal): void {
  const group = remoteCommand(program, 'publications').description(
    'List, show, wait for and cancel publications.',
  );

  group
    .command('show [id]', { isDefault: true })
    .alias('list')
    .description('Show one publication, or list all, newest first. The word "show" is optional.')
    .addOption(new Option('--status <status>', 'list only these').choices(PUBLICATION_STATUSES))
    .addOption(limitOption())
    .action(async (id: string | undefined, { status, limit = Infinity }: Flags) => {
      const { publications } = await connectToPublishing(group);
      if (id !== undefined) {
        const publication = await publications.get(id);
        return terminal.result(publication, publicationText(publication));
      }
      const items = await collect(publications.list({ status }), limit);
      terminal.result({ items }, listText(items));
    });

  group
    .command('wait <id>')
    .description('Show progress until it ends, and exit 1 if it fails or is cancelled.')
    .addOption(timeoutOption())
    .action(async (id: string, { timeout }: Flags) => {
      exitByOutcome(terminal, await follow(await connectToPublishing(group), terminal, id, timeout));
    });

  group
    .command('cancel <id>')
    .description('Stop a publication. AWS cancels a change set only while it is preparing.')
    .option('--wait', 'wait for the end, and exit 1 unless it was cancelled')
    .action(async (id: string, { wait }: Flags) => {
      const client = await connectToPublishing(group);
      const asked = await client.publications.cancel(id);
      const publication = wait ? await follow(client, terminal, id) : asked;
      terminal.result(publication, publicationText(publication));
      if (publication.finishedAt && publication.status !== 'cancelled') {
        throw new Failure(
          'already_finished',
          `It was too late to cancel: the status is ${publication.status}.`,
        );
      }
    });
}

function listText(items: readonly PublicationView[]): string {
  return table(
    items,
    {
      ID: ({ id }) => id,
      KIND: ({ kind }) => kind,
      STATUS: ({ status }) => status,
      CREATED: ({ createdAt }) => createdAt,
      ENTITIES: ({ entities }) => entities.map(({ id }) => id).join(' '),
      'WAITING ON OR ERROR': ({ waitingOn, errors }) => waitingOn ?? errors[0]?.code,
    },
    'There are no such publications.',
  );
}
