import { decode, type Encoding } from '../../shared/base/input/encoding.ts';
import { unreadable } from './row.ts';
import type { Source } from './source.ts';

export interface TextFile {
  readonly source: Source;
  readonly encoding: Encoding;
}

export interface Lines {
  readonly first: number;
  readonly lines: string[];
  /** The file ends here without a line end, as one that was cut short would. */
  readonly isOpenEnded?: boolean;
}

const MAX_LINE_LENGTH = 2 * 1024 * 1024;

export function textOf({ source, encoding }: TextFile): AsyncGenerator<string> {
  return decode(source.bytes(), encoding);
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
  if (rest !== '' && (await file.source.hasGrown())) {
    throw unreadable('The line is still being written. Import the file once it is complete.', first);
  }
  yield { first, lines: rest === '' ? [] : [rest], isOpenEnded: true };
}
