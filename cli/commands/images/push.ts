import { type Command, InvalidArgumentError } from 'commander';
import { distinct } from '../../../shared/base/collections.ts';
import { asOciLayout } from '../../images/docker-save.ts';
import { readImage } from '../../images/image.ts';
import { withLayout } from '../../images/layout.ts';
import { type BlobProgress, type Pushed, pushImage } from '../../images/push.ts';
import { TAG } from '../../images/registry.ts';
import { Failure } from '../../support/failure.ts';
import { counted } from '../../support/layout.ts';
import type { Terminal } from '../../support/terminal.ts';
import { openRepository, repositoryArgument, sizeText } from './connection.ts';

interface Destination {
  readonly name: string;
  readonly tags: readonly string[];
}

interface Flags {
  tag?: string[];
  image?: string;
  moveTag?: boolean;
}

export function addPush(group: Command, terminal: Terminal): void {
  group
    .command('push')
    .description('Push an image, with all its platforms. It needs no Docker.')
    .argument(
      '<source>',
      'what "docker save" wrote, or an OCI layout: a folder, a .tar, a .tar.gz, or - for standard input',
    )
    .argument(
      '<repository[:tag]>',
      "such as acme/agent:1.0.0 (default tag: the layout's own)",
      destinationArgument,
    )
    .option('-t, --tag <tag>', 'a further tag; may be repeated', withTag)
    .option('--image <name>', 'which image of a layout that holds several, by name or digest')
    .option('--move-tag', 'let a tag that names another image move to this one')
    .action((source: string, destination: Destination, flags: Flags, command: Command) =>
      withLayout(source, async (layout) => {
        const warn = (message: string): void => terminal.note(`warning: ${message}`);
        const image = await readImage(await asOciLayout(layout, warn), flags.image);
        const given = distinct([...destination.tags, ...(flags.tag ?? [])]);
        const tags = given.length > 0 ? given : image.tags;
        if (tags.length === 0) {
          throw new Failure(
            'invalid_argument',
            `The image has no tag. Give one, as in ${destination.name}:1.0.0.`,
          );
        }
        const { repository, store } = await openRepository(command, destination.name);
        const onProgress = progressOn(terminal);
        const pushed = await pushImage(store, image, {
          tags,
          mayMoveTags: flags.moveTag === true,
          onProgress,
        });
        terminal.result({ uri: repository.uri, ...pushed }, pushedText(repository.uri, pushed));
      }),
    );
}

function destinationArgument(text: string): Destination {
  const [name = '', ...rest] = text.split(':');
  return { name: repositoryArgument(name), tags: rest.length > 0 ? withTag(rest.join(':')) : [] };
}

function withTag(tag: string, earlier: string[] = []): string[] {
  if (TAG.test(tag)) return [...earlier, tag];
  throw new InvalidArgumentError(
    'A tag has 1 to 128 letters, digits and _ . -, and does not start with . or -.',
  );
}

/** Whole lines, at most one for each tenth of a blob, so that it reads as well in a build log. */
function progressOn(terminal: Terminal): (progress: BlobProgress) => void {
  const shownTenths = new Map<string, number>();
  return ({ digest, size, sent, state }) => {
    const tenth = Math.floor((10 * sent) / size);
    if (state === 'sending' && (sent === size || shownTenths.get(digest) === tenth)) return;
    shownTenths.set(digest, tenth);
    const amount = state === 'sending' ? `${sizeText(sent)} of ${sizeText(size)}` : sizeText(size);
    terminal.note(`${digest.slice(0, 19)}  ${state.padEnd(7)}  ${amount}`);
  };
}

function pushedText(
  uri: string,
  { digest, tags, uploadedBlobs, uploadedBytes, skippedBlobs }: Pushed,
): string {
  return [
    `Uploaded ${counted(uploadedBlobs, 'blob')} (${sizeText(uploadedBytes)}), and skipped ${skippedBlobs} already there.`,
    `${uri}@${digest}`,
    ...tags.map(({ tag, movedFrom }) => `${uri}:${tag}${movedFrom ? ` (moved from ${movedFrom})` : ''}`),
  ].join('\n');
}
