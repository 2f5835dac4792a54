import type { Path, Problem } from '../../pipeline/document.ts';
import type { Difference, Plan } from '../../pipeline/target.ts';

/** What the parts of a plan find as they go through a document. */
export class Findings {
  readonly differences: Difference[] = [];
  readonly problems: Problem[] = [];

  differs(path: string, before: unknown, after: unknown): void {
    this.differences.push({ path, before: before ?? undefined, after: after ?? undefined });
  }

  error(path: Path, message: string): void {
    this.problems.push({ severity: 'error', path, message });
  }

  warn(path: Path, message: string): void {
    this.problems.push({ severity: 'warning', path, message });
  }
}

/** The plan of a document that cannot be compared with anything. */
export function stopped(key: string, message: string): Plan<never> {
  const problems: Problem[] = [{ severity: 'error', path: [key], message }];
  return { differences: [], steps: [], basis: {}, entities: [], problems };
}
