/** How the files that people bring are decoded: usage to import, configurations and documents alike. */
import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { markedEncoding } from './text.ts';

type Pieces = AsyncIterable<Buffer> | Iterable<Buffer>;

export interface Encoding {
  readonly name: string;
  /** The file is in some code page, and nobody has said which. */
  readonly isGuessed: boolean;
}

/** Why text cannot be trusted: its file has two encodings, or its letters depend on a guess. */
export type Doubt = 'mixed' | 'code-page';

export const DOUBTS: Readonly<Record<Doubt, string>> = {
  mixed: 'The file mixes UTF-8 with another encoding.',
  'code-page':
    'The file is not UTF-8. It is in an older encoding, such as Windows-1252, Windows-1251 or Shift-JIS, and each gives other letters.',
};

/** Letters within a Latin word whose bytes mean the same in every Latin code page of Windows. */
const CERTAIN_LETTERS = /(?<=[a-z])[ÄÉÓÖÜßäéóöü]{1,2}|[ÄÉÓÖÜäéóöü](?=[a-z]{2})/gi;
/** Punctuation on which those code pages agree too, where it stands as punctuation does. */
const CERTAIN_MARKS = /[“‘](?=[a-z\d]{2})|(?<=[a-z\d.,!?])[”’…™®]|(?<!\P{ASCII})[–—•©€](?=[ \d]|$)/giu;
const NOT_ASCII = /\P{ASCII}/u;

/** What the bytes prove goes before `named`, so that the same command reads a file that was saved again. */
export async function encodingOf(pieces: Pieces, named?: string): Promise<Encoding> {
  const name = (await provenEncoding(pieces)) ?? named;
  return { name: name ?? 'windows-1252', isGuessed: !name };
}

async function provenEncoding(pieces: Pieces): Promise<string | undefined> {
  const strict = new TextDecoder('utf-8', { fatal: true });
  const isValid = (bytes?: Buffer): boolean => {
    try {
      strict.decode(bytes, { stream: bytes !== undefined });
      return true;
    } catch {
      return false;
    }
  };
  let isFirst = true;
  for await (const bytes of pieces) {
    const marked = isFirst && markedEncoding(bytes);
    if (marked) return marked;
    if (!isValid(bytes)) return undefined;
    isFirst = false;
  }
  return isValid() ? 'utf-8' : undefined;
}

/** The text in pieces, with every kind of line end as a line feed. */
export async function* decode(pieces: Pieces, { name }: Encoding): AsyncGenerator<string> {
  const decoder = iconv.getDecoder(name as iconv.Encoding);
  let held = '';
  for await (const bytes of pieces) {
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

export function doubtAbout(value: string, encoding: Encoding): Doubt | undefined {
  if (!encoding.isGuessed) return isGarbled(value, encoding) ? 'mixed' : undefined;
  if (!NOT_ASCII.test(value)) return undefined;
  if (!NOT_ASCII.test(value.replace(CERTAIN_MARKS, ' ').replace(CERTAIN_LETTERS, ''))) return undefined;
  return looksLikeUtf8(value, encoding) ? 'mixed' : 'code-page';
}

/** Whether a value was written in another encoding than the rest of its file. */
export function isGarbled(value: string, encoding: Encoding): boolean {
  if (!NOT_ASCII.test(value)) return false;
  return value.includes('\uFFFD') || (!/^utf/i.test(encoding.name) && looksLikeUtf8(value, encoding));
}

function looksLikeUtf8(value: string, { name }: Encoding): boolean {
  const bytes = iconv.encode(value, name as iconv.Encoding);
  return bytes.length === value.length && isUtf8(bytes);
}
