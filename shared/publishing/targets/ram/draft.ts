import type { Path, Problem } from '../../pipeline/document.ts';
import type { Difference, Step } from '../../pipeline/target.ts';
import type { LiveShare } from './live.ts';
import type { Change, ShareRequest } from './requests.ts';
import type { ShareDocument } from './schema.ts';

/** A plan while it is being made. */
export class Draft {
  readonly wanted: ShareDocument;
  readonly live: LiveShare | undefined;
  readonly differences: Difference[] = [];
  readonly steps: Step<ShareRequest>[] = [];
  readonly problems: Problem[] = [];
  readonly basis: Record<string, string> = {};

  constructor(wanted: ShareDocument, live: LiveShare | undefined) {
    this.wanted = wanted;
    this.live = live;
  }

  differ(path: string, before: unknown, after: unknown): void {
    this.differences.push({ path, before, after });
  }

  step(summary: string, change: Change): void {
    this.steps.push({ summary, request: { ...change, share: this.wanted.name } });
  }

  deletion(summary: string, change: Change): void {
    this.steps.push({ summary, request: { ...change, share: this.wanted.name }, needs: ['deletions'] });
  }

  error(path: Path, message: string): void {
    this.problems.push({ severity: 'error', path, message });
  }

  warn(path: Path, message: string): void {
    this.problems.push({ severity: 'warning', path, message });
  }
}
