import pMap from 'p-map';
import { damaged, ImageError } from './errors.ts';
import type { Blob, LocalImage } from './image.ts';
import type { Extent } from './layout.ts';
import type { ImageStore } from './registry.ts';
import { uploadBlob } from './upload.ts';

/** With parts of at most 20 MiB, this bounds the memory that a push takes. */
const UPLOADS_AT_ONCE = 3;

export interface BlobProgress {
  readonly digest: string;
  readonly size: number;
  readonly sent: number;
  readonly state: 'present' | 'sending' | 'pushed';
}

export interface PushOptions {
  readonly tags: readonly string[];
  readonly mayMoveTags: boolean;
  onProgress(progress: BlobProgress): void;
}

interface PushedTag {
  readonly tag: string;
  /** The digest that it named before, if that was another. */
  readonly movedFrom?: string;
}

export interface Pushed {
  readonly digest: string;
  readonly tags: readonly PushedTag[];
  readonly uploadedBlobs: number;
  readonly uploadedBytes: number;
  readonly skippedBlobs: number;
}

/** Tags come last, so nobody can pull half an image. After any failure, pushing again does what is left. */
export async function pushImage(store: ImageStore, image: LocalImage, options: PushOptions): Promise<Pushed> {
  const { root, children, blobs } = image;
  await checkTags(store, root.digest, options);
  const present = await store.present(blobs.map(({ digest }) => digest));
  const missing = blobs.filter(({ digest }) => !present.has(digest)).map(sendable);
  for (const { digest, size } of blobs) {
    if (present.has(digest)) options.onProgress({ digest, size, sent: 0, state: 'present' });
  }
  await uploadAll(store, missing, options);
  for (const child of children) await store.put(child);

  // The registry moves a tag without asking, and someone may have pushed this one during the upload.
  const tags = await checkTags(store, root.digest, options);
  for (const { tag } of tags) await store.put(root, tag);
  return {
    digest: root.digest,
    tags,
    uploadedBlobs: missing.length,
    uploadedBytes: missing.reduce((sum, { size }) => sum + size, 0),
    skippedBlobs: blobs.length - missing.length,
  };
}

async function checkTags(
  store: ImageStore,
  digest: string,
  { tags, mayMoveTags }: PushOptions,
): Promise<PushedTag[]> {
  const checked: PushedTag[] = [];
  for (const tag of tags) {
    const holder = (await store.find(tag))?.digest ?? digest;
    if (holder !== digest && !mayMoveTags) {
      const mend = 'Choose another tag, or pass --move-tag.';
      throw new ImageError('tag_exists', `The tag ${tag} names another image, ${holder}. ${mend}`);
    }
    checked.push(holder === digest ? { tag } : { tag, movedFrom: holder });
  }
  return checked;
}

function sendable({ digest, size, extent }: Blob): Blob & { extent: Extent } {
  if (!extent) throw damaged(`Neither the layout nor the repository has the blob ${digest}.`);
  if (size === 0) throw damaged(`The blob ${digest} is empty, and ECR Public takes no empty blob.`);
  return { digest, size, extent };
}

/** After a failure no upload starts, and those under way end first, so that none outlives the layout. */
async function uploadAll(
  store: ImageStore,
  blobs: readonly Required<Blob>[],
  { onProgress }: PushOptions,
): Promise<void> {
  const failures: unknown[] = [];
  const upload = async ({ digest, size, extent }: Required<Blob>): Promise<void> => {
    if (failures.length > 0) return;
    await uploadBlob(store, digest, extent, (sent) => onProgress({ digest, size, sent, state: 'sending' }));
    onProgress({ digest, size, sent: size, state: 'pushed' });
  };
  await pMap(blobs, (blob) => upload(blob).catch((error) => failures.push(error)), {
    concurrency: UPLOADS_AT_ONCE,
  });
  if (failures.length > 0) throw failures[0];
}
