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

/** A stretch of a file on disk, or bytes that were made here. */
export type Extent = { readonly size: number } & (
  | { readonly path: string; readonly start: number }
  | { readonly bytes: Buffer }
);

/** Finds a file of an image layout by its name there. */
export type Layout = (name: string) => Promise<Extent | undefined>;

type Use<Result> = (layout: Layout) => Promise<Result>;

/**
 * Opens a folder, a tar archive or, as `-`, one on standard input. Nothing is unpacked, so no name in an archive
 * ever becomes a path.
 */
export async function withLayout<Result>(path: string, use: Use<Result>): Promise<Result> {
  if (path === '-') {
    if (process.stdin.isTTY)
      throw new ImageError('invalid_argument', 'Pipe an image in, as from "docker save".');
    return withCopy([process.stdin], 'Standard input', use);
  }
  const found = await stat(path).catch(() => undefined);
  if (found?.isDirectory()) return use((name) => fileAt(join(path, name)));
  if (found?.isFIFO()) return withCopy([createReadStream(path)], path, use);
  if (found?.isFile()) return withArchive(path, path, use);
  throw new ImageError('invalid_image', `There is no folder or file ${path}. Check the path.`);
}

async function withArchive<Result>(path: string, name: string, use: Use<Result>): Promise<Result> {
  const magic = await buffer(bytesOf({ path, start: 0, size: 2 }));
  if (magic.toString('hex') === GZIP_MAGIC)
    return withCopy([createReadStream(path), createGunzip()], name, use);
  return use(await archiveAt(path).catch(unreadable(name)));
}

/** Blobs are read out of order and at times twice, which neither a pipe nor gzip allows. */
async function withCopy<Result>(
  streams: readonly (NodeJS.ReadableStream | NodeJS.ReadWriteStream)[],
  name: string,
  use: Use<Result>,
): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), 'stallkeeper-image-'));
  try {
    const copy = join(folder, 'image.tar');
    await pipeline([...streams, createWriteStream(copy)]).catch(unreadable(name));
    return await withArchive(copy, name, use);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

export async function* bytesOf(extent: Extent, chunkSize?: number): AsyncGenerator<Buffer> {
  const { size } = extent;
  if ('bytes' in extent) yield extent.bytes.subarray(0, size);
  else if (size > 0) {
    const { path, start } = extent;
    yield* createReadStream(path, { start, end: start + size - 1, highWaterMark: chunkSize });
  }
}

async function fileAt(path: string): Promise<Extent | undefined> {
  const found = await stat(path).catch(() => undefined);
  return found?.isFile() ? { path, start: 0, size: found.size } : undefined;
}

/** Reads the archive once, to learn where each file lies in it. */
async function archiveAt(path: string): Promise<Layout> {
  const extents = new Map<string, Extent | undefined>();
  // The older docker save stores a layer that repeats as a symbolic link, which can come before its target.
  const links = new Map<string, string>();
  const entries = extract().on('entry', (header, content, next) => {
    const { type, size = 0, linkname, byteOffset } = header as typeof header & { byteOffset: number };
    const name = posix.normalize(header.name);
    if (type === 'file') extents.set(name, { path, start: byteOffset, size });
    if (type === 'link') extents.set(name, extents.get(posix.normalize(linkname ?? '')));
    if (type === 'symlink') links.set(name, posix.join(posix.dirname(name), linkname ?? ''));
    if (extents.size + links.size > MAX_ENTRIES)
      entries.destroy(new Error(`It has more than ${MAX_ENTRIES} files`));
    content.on('end', next).resume();
  });
  await pipeline(createReadStream(path, { highWaterMark: 1024 * 1024 }), entries);
  return async (name) => extents.get(links.get(name) ?? name);
}

function unreadable(path: string): (error: Error) => never {
  return ({ message }) => {
    const mend = 'Give the whole .tar or .tar.gz that "docker save" wrote, or an OCI layout.';
    throw new ImageError('invalid_image', `${path} cannot be read as an archive. ${mend} (${message})`);
  };
}
