import { createHash } from 'node:crypto';
import { damaged, ImageError } from './errors.ts';
import { bytesOf, type Extent } from './layout.ts';
import type { ImageStore, Upload } from './registry.ts';

const MAX_STARTS = 3;

/** Sends a blob with one part in memory at a time, and starts it again if the registry loses track of it. */
export async function uploadBlob(
  store: ImageStore,
  digest: string,
  extent: Extent,
  onSent: (bytes: number) => void,
): Promise<void> {
  for (let start = 0; start < MAX_STARTS; start++) {
    const upload = await store.startUpload();
    if ((await sendParts(upload, digest, extent, onSent)) && (await upload.complete(digest))) return;
    // An upload is also forgotten when it has been completed, and only the reply was lost.
    if ((await store.present([digest])).has(digest)) return;
  }
  const mend = 'Push again: the layers that arrived are kept.';
  throw new ImageError('upload_failed', `The upload of ${digest} broke off ${MAX_STARTS} times. ${mend}`);
}

async function sendParts(
  upload: Upload,
  digest: string,
  extent: Extent,
  onSent: (bytes: number) => void,
): Promise<boolean> {
  const hash = createHash('sha256');
  let sent = 0;
  for await (const part of inParts(bytesOf(extent, upload.partSize), upload.partSize)) {
    hash.update(part);
    if (!(await upload.send(sent, part))) return false;
    sent += part.length;
    onSent(sent);
  }
  if (`sha256:${hash.digest('hex')}` !== digest)
    throw damaged(`The blob ${digest} does not match its digest.`);
  return true;
}

/** A read may come back short, and only the last part may be. */
async function* inParts(chunks: AsyncIterable<Buffer>, size: number): AsyncGenerator<Buffer> {
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    held = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    for (; held.length >= size; held = held.subarray(size)) yield held.subarray(0, size);
  }
  if (held.length > 0) yield held;
}
