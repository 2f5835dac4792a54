import type { Command } from 'commander';
import { isObject } from '../../shared/base/input/json.ts';
import { Failure } from '../support/failure.ts';
import type { Amendment } from './documents.ts';

interface ReleaseFlags {
  versionTitle?: string;
  releaseNotes?: string;
  ami?: string;
  image?: string[];
  chart?: string;
  rehearse?: boolean;
}

/** For a release job, which has a new AMI or image and should not have to rewrite the listing for it. */
export function withReleaseOptions(command: Command): Command {
  return command
    .option('--version-title <title>', 'add this version to a listing, with all else from its newest version')
    .option('--release-notes <text>', "the new version's notes")
    .option('--ami <id>', "the new version's AMI")
    .option(
      '--image <uri>',
      'an image of the new version, in place of the one from the same repository; repeatable',
      (uri: string, earlier: string[] = []) => [...earlier, uri],
    )
    .option('--chart <uri>', "the new version's Helm chart")
    .option('--rehearse', 'have AWS check a new AMI version, and publish nothing');
}

export function refuseReleaseOfFolder(command: Command): void {
  if (releaseOf(command))
    throw new Failure('invalid_argument', 'The options for a new version need one file, not a folder.');
}

/** What the flags add to a document. Undefined if none was given. */
export function releaseOf(command: Command): Amendment | undefined {
  const {
    versionTitle: title,
    releaseNotes,
    ami: amiId,
    image: images,
    chart,
    rehearse,
  } = command.opts<ReleaseFlags>();
  const given = Object.entries({ title, releaseNotes, amiId, images, chart }).filter(
    ([, value]) => value !== undefined,
  );
  if (given.length === 0 && !rehearse) return undefined;
  // What a variable that is not set turns into. Without its value, the old software would go out again.
  const [empty] = given.find(([, value]) => [value].flat().some((text) => text?.trim() === '')) ?? [];
  if (empty)
    throw new Failure(
      'invalid_argument',
      `The value for the new version's ${empty} is empty. Check the variable that holds it.`,
    );
  return (document) => {
    if (document.kind !== 'Listing') {
      throw new Failure('invalid_argument', 'The options for a new version need a file of "kind: Listing".');
    }
    const nextVersion = {
      ...(isObject(document.nextVersion) && document.nextVersion),
      ...Object.fromEntries(given),
    };
    return { ...document, ...(given.length > 0 && { nextVersion }), ...(rehearse && { rehearse }) };
  };
}
