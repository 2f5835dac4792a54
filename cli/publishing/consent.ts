import type { Guard } from '../../shared/api/publication-states.ts';
import { requireYes } from '../support/changes.ts';
import { Failure } from '../support/failure.ts';
import type { Terminal } from '../support/terminal.ts';
import { flagsFor } from './plan-text.ts';

/** `details` is what `--json` prints beside the error. */
export function refuseIfGuarded(needed: readonly Guard[], allow: readonly Guard[], details: object): void {
  const missing = needed.filter((guard) => !allow.includes(guard));
  if (missing.length === 0) return;
  throw new Failure(
    'not_allowed',
    `Nothing was submitted. If this is meant, pass ${flagsFor(missing)}.`,
    details,
  );
}

export function confirm(terminal: Terminal, question: string): Promise<void> {
  return requireYes(terminal, question, 'submitted');
}
