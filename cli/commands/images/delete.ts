import type { Command } from 'commander';
import { collect } from '../../../shared/base/collections.ts';
import { type Deletion, deleteImages, planDeletion } from '../../images/deletion.ts';
import { Failure } from '../../support/failure.ts';
import { counted, errorLine, section } from '../../support/layout.ts';
import type { Terminal } from '../../support/terminal.ts';
import { openRepository, repositoryArgument } from './connection.ts';

interface Flags {
  allowDeletions?: boolean;
  withImages?: boolean;
}

const ALLOW = ['--allow-deletions', 'delete; without it, only say what would go'] as const;
const NOT_ALLOWED = 'Nothing was deleted. If this is meant, pass --allow-deletions.';

export function addDelete(group: Command, terminal: Terminal): void {
  group
    .command('delete')
    .description('Delete images by digest, or remove tags. An image goes with its last tag.')
    .argument('<repository>', 'its name', repositoryArgument)
    .argument('<images...>', 'tags or digests')
    .option(...ALLOW)
    .action(async (name: string, references: string[], flags: Flags, command: Command) => {
      const { store } = await openRepository(command, name);
      const deletions = await planDeletion(store, references);
      const lines = deletions.map(deletionText);
      if (!flags.allowDeletions) {
        throw new Failure('not_allowed', `${section('This would delete', lines)}\n${NOT_ALLOWED}`, {
          deletions,
        });
      }
      const failures = await deleteImages(store, references);
      if (failures.length === 0) return terminal.result({ deletions }, section('Deleted', lines));
      const refused = failures.map((failure) => errorLine({ ...failure, path: failure.reference }));
      const mend = 'Any others were deleted. An image that an index lists can go only with that index.';
      throw new Failure('not_deleted', `${section('These were not deleted', refused)}\n${mend}`, {
        failures,
      });
    });
}

export function addDeleteRepository(group: Command, terminal: Terminal): void {
  group
    .command('delete-repository')
    .description('Delete a repository and its gallery page.')
    .argument('<repository>', 'its name', repositoryArgument)
    .option(...ALLOW)
    .option('--with-images', 'delete it although it holds images')
    .action(async (name: string, { allowDeletions, withImages = false }: Flags, command: Command) => {
      const { registry, repository, store } = await openRepository(command, name);
      const { length: imageCount } = await collect(store.images());
      const what = `${repository.uri}, with ${counted(imageCount, 'image')}`;
      if (!allowDeletions) throw new Failure('not_allowed', `This would delete ${what}. ${NOT_ALLOWED}`);
      if (imageCount > 0 && !withImages) {
        const mend = 'Delete the images first, or pass --with-images too.';
        throw new Failure('repository_not_empty', `${name} holds ${counted(imageCount, 'image')}. ${mend}`);
      }
      await registry.deleteRepository(name, withImages);
      terminal.result({ name, imageCount }, `Deleted ${what}.`);
    });
}

function deletionText({ digest, tags, deletesImage }: Deletion): string {
  const named = `${tags.length === 1 ? 'the tag' : 'the tags'} ${tags.join(', ')}`;
  if (!deletesImage) return `${named} (another tag keeps ${digest})`;
  return `the image ${digest}${tags.length > 0 ? ` and ${named}` : ''}`;
}
