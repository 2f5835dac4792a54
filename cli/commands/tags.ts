import { type Command, InvalidArgumentError } from 'commander';
import type { TagsView } from '../../shared/api/catalog.ts';
import { connectToPublishing, remoteCommand } from '../support/connection.ts';
import { table } from '../support/layout.ts';
import type { Terminal } from '../support/terminal.ts';

type Pair = readonly [key: string, value: string];

const RESOURCE = 'an entity id, or the ARN of an entity or a change set';

export function addTagsCommand(program: Command, terminal: Terminal): void {
  const group = remoteCommand(program, 'tags').description('List, set and remove tags in the Catalog.');
  const show = (view: TagsView): void => {
    const columns = { KEY: ([key]: Pair): string => key, VALUE: ([, value]: Pair): string => value };
    terminal.result(view, table(Object.entries(view.tags), columns, 'There are no tags.'));
  };

  group
    .command('list', { isDefault: true })
    .description('List the tags. The word "list" is optional.')
    .argument('<resource>', RESOURCE)
    .action(async (resource: string) => {
      show(await (await connectToPublishing(group)).catalog.tags(resource));
    });

  group
    .command('set')
    .description('Add or change tags, and keep the others.')
    .argument('<resource>', RESOURCE)
    .argument('<tags...>', 'each as KEY=VALUE', withPair)
    .action(async (resource: string, pairs: Pair[]) => {
      const { catalog } = await connectToPublishing(group);
      show(await catalog.changeTags({ resource, set: Object.fromEntries(pairs) }));
    });

  group
    .command('remove')
    .description('Remove tags.')
    .argument('<resource>', RESOURCE)
    .argument('<keys...>', 'the keys of the tags')
    .action(async (resource: string, remove: string[]) => {
      show(await (await connectToPublishing(group)).catalog.changeTags({ resource, remove }));
    });
}

function withPair(text: string, earlier: Pair[] = []): Pair[] {
  const split = text.indexOf('=');
  if (split < 1) throw new InvalidArgumentError('Write it as KEY=VALUE, such as team=search.');
  return [...earlier, [text.slice(0, split), text.slice(split + 1)]];
}
