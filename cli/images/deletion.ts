import { collect, distinct } from '../../shared/base/collections.ts';
import { ImageError } from './errors.ts';
import type { DeletionFailure, ImageStore } from './registry.ts';

export interface Deletion {
  readonly digest: string;
  /** The tags that go. */
  readonly tags: readonly string[];
  /** False when another tag keeps the image. */
  readonly deletesImage: boolean;
}

/** What deleting these tags and digests would take away. One that names nothing stops them all. */
export async function planDeletion(store: ImageStore, references: readonly string[]): Promise<Deletion[]> {
  const images = await collect(store.images());
  const known = new Set(images.flatMap(({ digest, tags }) => [digest, ...tags]));
  const unknown = references.filter((reference) => !known.has(reference));
  if (unknown.length > 0) {
    const mend = 'Nothing was deleted. "stallkeeper images list" shows what is there.';
    throw new ImageError('image_not_found', `There is no image ${unknown.join(', ')}. ${mend}`);
  }
  return images.flatMap(({ digest, tags: all }) => {
    const isNamed = references.includes(digest);
    const tags = all.filter((tag) => isNamed || references.includes(tag));
    return isNamed || tags.length > 0 ? [{ digest, tags, deletesImage: tags.length === all.length }] : [];
  });
}

/** Gives what could not be deleted. An image is held by its index, so it is tried again once something has gone. */
export async function deleteImages(
  store: ImageStore,
  references: readonly string[],
): Promise<DeletionFailure[]> {
  const asked = distinct(references);
  // It was there a moment ago: the reply to an earlier try was lost, or it went with another of its names.
  const failures = (await store.delete(asked)).filter(({ code }) => code !== 'ImageNotFound');
  const mayGoNow = failures.length > 0 && failures.length < asked.length;
  return mayGoNow
    ? deleteImages(
        store,
        failures.map(({ reference }) => reference),
      )
    : failures;
}
