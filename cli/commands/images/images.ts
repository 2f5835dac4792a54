import type { Command } from 'commander';
import { collect, compare } from '../../../shared/base/collections.ts';
import { withAwsOptions } from '../../support/aws-access.ts';
import { table } from '../../support/layout.ts';
import type { Terminal } from '../../support/terminal.ts';
import { connectToRegistry, openRepository, repositoryArgument, sizeText } from './connection.ts';
import { addDelete, addDeleteRepository } from './delete.ts';
import { addPush } from './push.ts';

export function addImagesCommand(program: Command, terminal: Terminal): void {
  const group = withAwsOptions(program.command('images')).description(
    'Push, list and delete images in ECR Public, with your own AWS credentials.',
  );
  for (const add of [addPush, addLists, addDelete, addDeleteRepository, addLogin]) add(group, terminal);
}

function addLists(group: Command, terminal: Terminal): void {
  group
    .command('repositories')
    .description('List the public repositories.')
    .action(async () => {
      const found = await collect((await connectToRegistry(group)).repositories());
      const items = found
        .map(({ name, uri, arn }) => ({ name, uri, arn }))
        .sort((a, b) => compare(a.name, b.name));
      terminal.result(
        { items },
        table(
          items,
          { NAME: ({ name }) => name, URI: ({ uri }) => uri },
          'There are no public repositories.',
        ),
      );
    });

  group
    .command('list')
    .description('List the images, newest first. Each platform of an index is an image without a tag.')
    .argument('<repository>', 'its name', repositoryArgument)
    .action(async (name: string) => {
      const items = await collect((await openRepository(group, name)).store.images());
      items.sort((a, b) => compare(b.pushedAt ?? '', a.pushedAt ?? ''));
      const text = table(
        items,
        {
          DIGEST: ({ digest }) => digest,
          TAGS: ({ tags }) => tags.join(', '),
          TYPE: ({ mediaType = '' }) => (/index|list/.test(mediaType) ? 'index' : 'image'),
          SIZE: ({ bytes }) => (bytes === undefined ? undefined : sizeText(bytes)),
          PUSHED: ({ pushedAt }) => pushedAt,
        },
        'There are no images.',
      );
      terminal.result({ items }, text);
    });

  group
    .command('tags')
    .description('List the image tags.')
    .argument('<repository>', 'its name', repositoryArgument)
    .action(async (name: string) => {
      const items = await collect((await openRepository(group, name)).store.tags());
      items.sort((a, b) => a.tag.localeCompare(b.tag, 'en', { numeric: true }));
      const text = table(
        items,
        { TAG: ({ tag }) => tag, DIGEST: ({ digest }) => digest, CREATED: ({ createdAt }) => createdAt },
        'There are no tags.',
      );
      terminal.result({ items }, text);
    });
}

function addLogin(group: Command, terminal: Terminal): void {
  group
    .command('login')
    .description('Print a password for "docker login --username AWS --password-stdin public.ecr.aws".')
    .action(async () => {
      const login = await (await connectToRegistry(group)).login();
      terminal.result(login, login.password);
    });
}
