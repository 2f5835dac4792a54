import { InvalidArgumentError, Option } from 'commander';
import { Failure } from './failure.ts';
import type { Terminal } from './terminal.ts';

export interface Signature {
  readonly by: string;
  readonly note: string;
  readonly at: string;
}

/** Whatever changes a bill takes one. */
export function noteOption(): Option {
  return new Option('--note <text>', 'why; it is kept with your IAM identity (required)')
    .argParser(noteArgument)
    .makeOptionMandatory();
}

function noteArgument(text: string): string {
  if (text.trim() === '') throw new InvalidArgumentError('It is empty. Say why, for whoever reads the bill.');
  return text;
}

export function signatureText({ by, at, note }: Signature): string {
  return `by ${by} at ${at}: ${note}`;
}

/** `done` is what did not happen without a yes, such as "voided". */
export async function requireYes(terminal: Terminal, question: string, done: string): Promise<void> {
  if (!terminal.canAsk) {
    throw new Failure(
      'not_confirmed',
      `Nothing was ${done}, since there is no terminal to ask on. Pass --yes.`,
    );
  }
  if (!(await terminal.confirm(question))) throw new Failure('not_confirmed', `Nothing was ${done}.`);
}

/** A value as it must be typed in a command that is suggested. */
export function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
