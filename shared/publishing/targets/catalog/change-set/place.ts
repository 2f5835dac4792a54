import type { Path, Problem } from '../../../pipeline/document.ts';

export type Severity = Problem['severity'];

/** A spot in the request, at which problems are reported. */
export class Place {
  readonly now: number;
  readonly problems: Problem[];
  readonly path: Path;

  constructor(now: number, problems: Problem[] = [], path: Path = []) {
    this.now = now;
    this.problems = problems;
    this.path = path;
  }

  at(...steps: Path): Place {
    return new Place(this.now, this.problems, [...this.path, ...steps]);
  }

  report(severity: Severity, message: string): void {
    this.problems.push({ severity, path: this.path, message });
  }

  error(message: string): void {
    this.report('error', message);
  }

  warn(message: string): void {
    this.report('warning', message);
  }
}
