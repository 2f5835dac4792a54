import { isoTime, SECOND, secondOf } from '../../../shared/base/time.ts';
import type { Terminal } from '../../support/terminal.ts';

const TIME_BETWEEN_LINES = 3 * SECOND;
const LINES_IN_A_LIST = 50;

/** A line every few seconds while something changes, which suits a CI log as well as a terminal. */
export class Progress {
  private readonly terminal: Terminal;
  private shownAt = Date.now();
  private shown = '';

  constructor(terminal: Terminal) {
    this.terminal = terminal;
  }

  show(line: string): void {
    const now = Date.now();
    if (line === this.shown || now - this.shownAt < TIME_BETWEEN_LINES) return;
    this.terminal.note(`${isoTime(secondOf(now))}  ${line}`);
    this.shownAt = now;
    this.shown = line;
  }
}

export function abridged(lines: readonly string[]): string[] {
  const rest = lines.length - LINES_IN_A_LIST;
  return rest > 0 ? [...lines.slice(0, LINES_IN_A_LIST), `And ${rest} more. --json lists all.`] : [...lines];
}
