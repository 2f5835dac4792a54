import { createReadStream, createWriteStream } from 'node:fs';
import { mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { extract } from 'tar-stream';
import { ImageError } from './errors.ts';

const MAX_ENTRIES = 100_000;
const GZIP_MAGIC = '1f8b';

/** A stretch of a file on disk. */
export interface Extent {
  readonly path: string;
  readonly start: number;
  readonly size: number;
}

/** Finds a file of an OCI image layout by its name there. */
export type Layout = (name: string) => Promise<Extent | undefined>;

/** Opens a folder or a tar archive. Nothing is unpacked, so no name in an archive ever becomes a path. */
export async function withLayout<Result>(
  path: string,
  use: (layout: Layout) => Promise<Result>,
): Promise<Result> {
  const found = await stat(path).catch(() => undefined);
  if (found?.isDirectory()) return use((name) => fileAt(join(path, name)));
  if (!found?.isFile()) {
    throw new ImageError('invalid_image', `There is no folder or file ${path}. Check the path.`);
  }
  const magic = await buffer(bytesOf({ path, start: 0, size: 2 }));
  if (magic.toString('hex') !== GZIP_MAGIC) return use(await archiveAt(path).catch(unreadable(path)));

  // Blobs are read out of order and at times twice, which gzip does not allow.
  const folder = await mkdtemp(join(tmpdir(), 'stallkeeper-image-'));
  try {
    const tar = join(folder, 'image.tar');
    await pipeline(createReadStream(path), createGunzip(), createWriteStream(tar)).catch(unreadable(path));
    return await use(await archiveAt(tar).catch(unreadable(path)));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

export async function* bytesOf({ path, start, size }: Extent, chunkSize?: number): AsyncGenerator<Buffer> {
  if (size > 0) yield* createReadStream(path, { start, end: start + size - 1, highWaterMark: chunkSize });
}

async function fileAt(path: string): Promise<Extent | undefined> {
  const found = await stat(path).catch(() => undefined);
  return found?.isFile() ? { path, start: 0, size: found.size } : undefined;
}

/** Reads the archive once, to learn where each file lies in it. */
async function archiveAt(path: string): Promise<Layout> {
  const extents = new Map<string, Extent | undefined>();
  const entries = extract().on('entry', (header, content, next) => {
    const { type, size = 0, linkname, byteOffset } = header as typeof header & { byteOffset: number };
    const name = posix.normalize(header.name);
    if (type === 'file') extents.set(name, { path, start: byteOffset, size });
    if (type === 'link') extents.set(name, extents.get(posix.normalize(linkname ?? '')));
    if (extents.size > MAX_ENTRIES) entries.destroy(new Error(`It has more than ${MAX_ENTRIES} files`));
    content.on('end', next).resume();
  });
  await pipeline(createReadStream(path, { highWaterMark: 1024 * 1024 }), entries);
  return async (name) => extents.get(name);
}

function unreadable(path: string): (error: Error) => never {
  return ({ message }) => {
    const mend = 'Give an OCI layout folder, or a whole .tar or .tar.gz of one.';
    throw new ImageError('invalid_image', `${path} cannot be read as an archive. ${mend} (${message})`);
  };
}
