import { once } from 'node:events';
import { Failure } from '../support/failure.ts';
import { counted } from '../support/layout.ts';
import type { Terminal } from '../support/terminal.ts';
import type { NamedFile } from './named-files.ts';
import { type BadRow, isBad } from './row.ts';
import type { GoodRow } from './usage-file.ts';

/** Standard error lists them all. */
const MAX_PROBLEMS_IN_JSON = 1000;

/** Tells the user of the rows that are bad or were rounded, and counts them. */
export class Findings {
  readonly firstProblems: (BadRow & { readonly file: string })[] = [];
  problemCount = 0;
  private readonly badFiles = new Set<string>();
  private readonly terminal: Terminal;

  constructor(terminal: Terminal) {
    this.terminal = terminal;
  }

  /** Passes a file's good rows on. */
  async *sift<Good extends GoodRow>(
    { name }: NamedFile,
    groups: AsyncIterable<(Good | BadRow)[]>,
  ): AsyncGenerator<Good[]> {
    let firstRounded: GoodRow | undefined;
    let rounded = 0;
    for await (const rows of groups) {
      const good: Good[] = [];
      for (const row of rows) {
        if (isBad(row)) this.addProblem(name, row);
        else good.push(row);
      }
      firstRounded ??= good.find(({ isRounded }) => isRounded);
      rounded += good.filter(({ isRounded }) => isRounded).length;
      yield good;
      await outputDrained();
    }
    if (!firstRounded) return;
    const example = `as on line ${firstRounded.line} to ${firstRounded.event.quantity}`;
    this.terminal.note(
      `${name}: rounded the quantity of ${counted(rounded, 'row')} to six places, ${example}.`,
    );
  }

  failIfAnyProblem(): void {
    const [name, ...others] = this.badFiles;
    if (name === undefined) return;
    const [who, what] =
      others.length > 0 ? [`${this.badFiles.size} files have`, 'files'] : [`${name} has`, 'file'];
    const mend = `Mend what is listed above and import the whole ${what} again; nothing is billed twice.`;
    throw new Failure('bad_rows', `${who} ${counted(this.problemCount, 'bad row')}. ${mend}`);
  }

  private addProblem(file: string, row: BadRow): void {
    this.badFiles.add(file);
    if (++this.problemCount <= MAX_PROBLEMS_IN_JSON) this.firstProblems.push({ file, ...row });
    this.terminal.note(`${file}:${row.line}: ${row.code}: ${row.message}`);
  }
}

/** Output that a slow reader has not taken yet would pile up in memory. */
async function outputDrained(): Promise<void> {
  for (const stream of [process.stdout, process.stderr]) {
    if (stream.writableNeedDrain) await once(stream, 'drain').catch(() => undefined);
  }
}
