export interface Verdict {
  readonly status: 'passed' | 'warned' | 'failed' | 'skipped';
  /** What was found, or why nothing was. */
  readonly message: string;
  readonly mend?: string;
}

export interface Check extends Verdict {
  readonly name: string;
  readonly product?: string;
}

export function passed(message: string): Verdict {
  return { status: 'passed', message };
}

export function failed(message: string, mend: string): Verdict {
  return { status: 'failed', message, mend };
}

/** It leaves the exit code alone. */
export function warned(message: string, mend: string): Verdict {
  return { status: 'warned', message, mend };
}

export function skipped(message: string): Verdict {
  return { status: 'skipped', message };
}

/** An error is a finding like any other, and must not end the examination. */
export function attempt<Value>(work: Promise<Value>): Promise<Value | Error> {
  return work.catch((error: unknown) => (error instanceof Error ? error : new Error(String(error))));
}
