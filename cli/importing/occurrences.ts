import { FileRefusal } from './row.ts';

/** The table for this many takes 125 MB. */
const MAX_ROWS = 5_000_000;
const ROOM = 1.25;
/** A slot is three words of the digest, the count, and a word for the subscription. */
const [COUNT, TARGET, WORDS] = [3, 4, 5];
const MIXED = 0xffffffff;

/** Counts equal rows by their digest, in a hash table of fixed size. A Map would take five times the memory. */
export class Occurrences {
  private readonly slots: number;
  private readonly words: Uint32Array;

  static checkRoomFor(rows: number): void {
    if (rows > MAX_ROWS) {
      const mend = 'Split it by day, so that equal rows stay together.';
      throw new FileRefusal('unreadable_file', `The file has over 5 million rows without an id. ${mend}`);
    }
  }

  constructor(rows: number) {
    this.slots = Math.ceil(rows * ROOM) + 1;
    this.words = new Uint32Array(this.slots * WORDS);
  }

  /** 1 the first time that a digest is given, then 2, and so on. */
  next(digest: string): number {
    const at = this.slotOf(digest) + COUNT;
    const count = (this.words[at] ?? 0) + 1;
    this.words[at] = count;
    return count;
  }

  /** Notes the digest of the product and subscription that a row names. */
  noteTarget(digest: string, target: string): void {
    const at = this.slotOf(digest) + TARGET;
    const word = Number.parseInt(target.slice(0, 7), 16) + 1;
    this.words[at] = this.words[at] === 0 || this.words[at] === word ? word : MIXED;
  }

  hasSeveralTargets(digest: string): boolean {
    return this.words[this.slotOf(digest) + TARGET] === MIXED;
  }

  private slotOf(digest: string): number {
    const { words, slots } = this;
    const [a = 0, b = 0, c = 0] = [0, 8, 16].map((from) => Number.parseInt(digest.slice(from, from + 8), 16));
    for (let probe = 0; probe < slots; probe++) {
      const at = ((a + probe) % slots) * WORDS;
      if (words[at] === 0 && words[at + 1] === 0 && words[at + 2] === 0) words.set([a, b, c], at);
      if (words[at] === a && words[at + 1] === b && words[at + 2] === c) return at;
    }
    throw new FileRefusal('unreadable_file', 'The file changed while it was read. Import it again.');
  }
}
