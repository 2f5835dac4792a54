import { isUtf8 } from 'node:buffer';
import { collect } from '../collections.ts';
import { DOUBTS, decode, doubtAbout, type Encoding, encodingOf } from './encoding.ts';

/** A file that is small enough to hold, decoded. */
export interface WholeText {
  readonly text: string;
  /** The first line whose letters may not be the ones that were typed, passing over what `isUsed` denies. */
  doubtfulLine(isUsed?: (offset: number) => boolean): { line: number; message: string } | undefined;
}

const MENDS = { mixed: 'Type this line again, and save it as UTF-8.', 'code-page': 'Save it as UTF-8.' };

export async function wholeText(bytes: Buffer): Promise<WholeText> {
  const encoding = await encodingOfWhole(bytes);
  const text = (await collect(decode([bytes], encoding))).join('');
  const doubtfulLine: WholeText['doubtfulLine'] = (isUsed = () => true) => {
    // A replacement character that is valid UTF-8 was typed, or was lost before this file was saved.
    if (encoding.name === 'utf-8' && isUtf8(bytes)) return undefined;
    for (const { 0: word, index } of text.matchAll(/[^ \t\n]+/g)) {
      const doubt = doubtAbout(word, encoding);
      if (!doubt || !isUsed(index + word.search(/\P{ASCII}/u))) continue;
      return { line: text.slice(0, index).split('\n').length, message: `${DOUBTS[doubt]} ${MENDS[doubt]}` };
    }
    return undefined;
  };
  return { text, doubtfulLine };
}

/** A file with whole lines of UTF-8 is UTF-8, so that the line which is reported is the one with the stray byte. */
async function encodingOfWhole(bytes: Buffer): Promise<Encoding> {
  const found = await encodingOf([bytes]);
  if (!found.isGuessed) return found;
  const lines = bytes.toString().split(/[\r\n]/);
  const sound = lines.filter((line) => /\P{ASCII}/u.test(line) && !line.includes('\uFFFD')).length;
  const broken = lines.filter((line) => line.includes('\uFFFD')).length;
  return sound >= broken ? { name: 'utf-8', isGuessed: false } : found;
}

/** The text of a file in which every letter counts. Throws if one is in doubt. */
export async function certainText(bytes: Buffer): Promise<string> {
  const { text, doubtfulLine } = await wholeText(bytes);
  const doubt = doubtfulLine();
  if (doubt) throw new Error(`Line ${doubt.line} cannot be read. ${doubt.message}`);
  return text;
}
