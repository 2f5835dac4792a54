import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { type FileHandle, open, stat, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { unreadable } from './row.ts';

/** Bytes that can be read again and again. Every pass sees the same ones, even of a file that is growing. */
export interface Source {
  /** Without the ending of its compression. */
  readonly name: string;
  /** The first bytes, in hexadecimal. */
  readonly signature: string;
  bytes(): AsyncIterable<Buffer>;
  hasGrown(): Promise<boolean>;
  close(): Promise<void>;
}

export const STANDARD_INPUT = '-';
const PIECE_BYTES = 32 * 1024;
const GZIP = '1f8b';

/** Opens a file, a pipe or standard input, and unpacks it if it is gzipped. */
export async function openSource(path: string): Promise<Source> {
  const source = await openAsItIs(path);
  if (!source.signature.startsWith(GZIP)) return source;
  const name = path.replace(/\.gz(ip)?$/i, '');
  return temporaryCopy(name, (write) => pipeline(source.bytes(), createGunzip(), write))
    .catch((error: NodeJS.ErrnoException) => {
      if (!error.code?.startsWith('Z_')) throw error;
      throw unreadable(
        `The gzip file is damaged or cut short (${error.message}). Export or download it again.`,
      );
    })
    .finally(() => source.close());
}

async function openAsItIs(path: string): Promise<Source> {
  if (path === STANDARD_INPUT || path === '/dev/stdin') {
    if (process.stdin.isTTY) throw unreadable('Nothing is piped in. Pipe the usage in, or name a file.');
    return temporaryCopy(path, (write) => write(process.stdin));
  }
  const stats = await stat(path).catch(({ code, message }: NodeJS.ErrnoException) => {
    throw unreadable(code === 'ENOENT' ? 'There is no such file. Check the path.' : message);
  });
  if (stats.isDirectory()) throw unreadable('This is a folder. Name the files in it.');
  if (!stats.isFile()) return temporaryCopy(path, (write) => write(createReadStream(path)));
  const { size } = stats;
  const bytes = (): AsyncIterable<Buffer> =>
    createReadStream(path, { end: size - 1, highWaterMark: PIECE_BYTES });
  return {
    name: path,
    signature: await signatureOf(size > 0 ? bytes() : []),
    bytes,
    hasGrown: async () => (await stat(path)).size > size,
    close: async () => {},
  };
}

type Write = (pieces: AsyncIterable<Buffer>) => Promise<void>;

/** The copy loses its name at once, so that no usage is left on the disk however the process ends. */
async function temporaryCopy(name: string, produce: (write: Write) => Promise<void>): Promise<Source> {
  const path = join(tmpdir(), `stallkeeper-${randomUUID()}`);
  const copy = await open(path, 'wx+', 0o600);
  try {
    await unlink(path);
    await produce(async (pieces) => {
      for await (const piece of pieces) await copy.appendFile(piece);
    });
    return {
      name,
      signature: await signatureOf(piecesOf(copy)),
      bytes: () => piecesOf(copy),
      hasGrown: async () => false,
      close: () => copy.close(),
    };
  } catch (error) {
    await copy.close();
    if ((error as NodeJS.ErrnoException).code !== 'ENOSPC') throw error;
    throw unreadable(`${tmpdir()} has no room for a copy. Set TMPDIR to a folder that has.`);
  }
}

async function* piecesOf(file: FileHandle): AsyncGenerator<Buffer> {
  for (let position = 0; ; ) {
    const { buffer, bytesRead } = await file.read({ buffer: Buffer.alloc(PIECE_BYTES), position });
    if (bytesRead === 0) return;
    position += bytesRead;
    yield buffer.subarray(0, bytesRead);
  }
}

async function signatureOf(pieces: AsyncIterable<Buffer> | Iterable<Buffer>): Promise<string> {
  for await (const piece of pieces) return piece.toString('hex', 0, 8);
  throw unreadable('The file is empty. Export it again.');
}
