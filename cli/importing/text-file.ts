import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import iconv from 'iconv-lite';
import { markedEncoding } from '../../shared/base/input/text.ts';
import { FileRefusal } from './row.ts';

export interface TextFile {
  readonly path: string;
  /** As it was when opened, so that every pass sees the same rows of a file that is growing. */
  readonly size: number;
  readonly encoding: string;
  /** The file is in some code page, and nobody has said which. */
  readonly isGuessed: boolean;
}

export interface Lines {
  readonly first: number;
  readonly lines: string[];
  /** The file ends here without a line end, as one that was cut short would. */
  readonly isOpenEnded?: boolean;
}

const CHUNK_BYTES = 32 * 1024;
const MAX_LINE_LENGTH = 2 * 1024 * 1024;
const NOT_TEXT: readonly [hex: string, message: string][] = [
  ['504b0304', 'This is a workbook or a zip archive. Save the sheet as CSV, or unpack it.'],
  ['d0cf11e0', 'This is an Excel workbook. Save the sheet as CSV.'],
  ['1f8b', 'This file is compressed. Unpack it with gunzip.'],
];
/** Letters within a Latin word whose bytes mean the same in every Latin code page of Windows. */
const CERTAIN_LETTERS = /(?<=[a-z])[ÄÉÓÖÜßäéóöü]{1,2}|[ÄÉÓÖÜäéóöü](?=[a-z]{2})/gi;
const NOT_ASCII = /\P{ASCII}/u;

function unreadable(message: string, line?: number): FileRefusal {
  return new FileRefusal('unreadable_file', message, line);
}

/** What the bytes prove goes before `named`, so that the same command reads a file that was saved again. */
export async function openTextFile(path: string, named?: string): Promise<TextFile> {
  const stats = await stat(path).catch(({ code, message }: NodeJS.ErrnoException) => {
    throw unreadable(code === 'ENOENT' ? 'There is no such file. Check the path.' : message);
  });
  if (stats.isDirectory()) throw unreadable('This is a folder. Name a file in it.');
  if (!stats.isFile())
    throw unreadable('A pipe cannot be checked before it is sent. Save it to a file first.');
  if (stats.size === 0) throw unreadable('The file is empty. Export it again.');
  const file = { path, size: stats.size };
  const proven = await provenEncoding(file);
  return { ...file, encoding: proven ?? named ?? 'windows-1252', isGuessed: !proven && !named };
}

function bytesOf({ path, size }: Pick<TextFile, 'path' | 'size'>): AsyncIterable<Buffer> {
  return createReadStream(path, { end: size - 1, highWaterMark: CHUNK_BYTES });
}

async function provenEncoding(file: Pick<TextFile, 'path' | 'size'>): Promise<string | undefined> {
  const strict = new TextDecoder('utf-8', { fatal: true });
  let isFirst = true;
  for await (const bytes of bytesOf(file)) {
    if (isFirst) {
      const [, message] = NOT_TEXT.find(([hex]) => bytes.toString('hex', 0, 4).startsWith(hex)) ?? [];
      if (message) throw unreadable(message);
      const marked = markedEncoding(bytes);
      if (marked) return marked;
      isFirst = false;
    }
    try {
      strict.decode(bytes, { stream: true });
    } catch {
      return undefined;
    }
  }
  return 'utf-8';
}

/** The text in pieces, with every kind of line end as a line feed. */
export async function* textOf(file: TextFile): AsyncGenerator<string> {
  const decoder = iconv.getDecoder(file.encoding as iconv.Encoding);
  let held = '';
  for await (const bytes of bytesOf(file)) {
    const text = held + decoder.write(bytes);
    // The line feed that belongs to these may come with the next piece.
    held = /\r{1,2}$/.exec(text.slice(-2))?.[0] ?? '';
    yield withLineFeeds(text.slice(0, text.length - held.length));
  }
  yield withLineFeeds(held + (decoder.end() ?? ''));
}

function withLineFeeds(text: string): string {
  // Ctrl-Z ends the files that DOS's copy joins.
  return text.replace(/\r\r?\n|\r/g, '\n').replaceAll('\x1A', '');
}

export async function* linesOf(file: TextFile): AsyncGenerator<Lines> {
  let first = 1;
  let rest = '';
  for await (const text of textOf(file)) {
    const lines = (rest + text).split('\n');
    rest = lines.pop() ?? '';
    if (rest.length > MAX_LINE_LENGTH) {
      throw unreadable('The line is over 2 MB long. Give each row a line of its own.', first + lines.length);
    }
    yield { first, lines };
    first += lines.length;
  }
  // Half a quantity would be billed now, and the whole one again by the next import.
  if (rest !== '' && (await stat(file.path)).size > file.size) {
    throw unreadable('The line is still being written. Import the file once it is complete.', first);
  }
  yield { first, lines: rest === '' ? [] : [rest], isOpenEnded: true };
}

export function dependsOnCodePage(value: string): boolean {
  return NOT_ASCII.test(value) && NOT_ASCII.test(value.replace(CERTAIN_LETTERS, ''));
}

/** Whether a value was written in another encoding than the rest of its file. */
export function isGarbled(value: string, { encoding }: TextFile): boolean {
  if (!NOT_ASCII.test(value)) return false;
  if (value.includes('\uFFFD')) return true;
  if (/^utf/i.test(encoding)) return false;
  const bytes = iconv.encode(value, encoding as iconv.Encoding);
  return bytes.length === value.length && isUtf8(bytes);
}
