import type { PublicationStatus } from '../../../shared/api/publication-states.ts';
import { groupBy } from '../../../shared/base/collections.ts';
import { counted, errorLine, paragraphs, section } from '../../support/layout.ts';
import type { Terminal } from '../../support/terminal.ts';
import { abridged } from './progress.ts';
import type { Job } from './survey.ts';

type Outcome = PublicationStatus | 'unchanged' | 'refused' | 'unsent';

function outcomeOf({ id, publication, refusal }: Job): Outcome {
  if (refusal) return 'refused';
  return publication?.status ?? (id ? 'unsent' : 'unchanged');
}

export function hasFailed(job: Job): boolean {
  return ['failed', 'cancelled', 'refused'].includes(outcomeOf(job));
}

export function isUnfinished({ publication }: Job): boolean {
  return publication !== undefined && !publication.finishedAt;
}

function countsOf(jobs: readonly Job[]): [Outcome, number][] {
  return [...groupBy(jobs, outcomeOf)].map(([outcome, group]) => [outcome, group.length]);
}

/** Such as "3 files: 2 succeeded, 1 unchanged." */
export function tally(jobs: readonly Job[]): string {
  const counts = countsOf(jobs).map(([outcome, count]) => `${count} ${outcome}`);
  return `${counted(jobs.length, 'file')}: ${counts.join(', ')}.`;
}

/** Prints what became of every file. */
export function report(terminal: Terminal, jobs: readonly Job[]): void {
  const items = jobs.map((job) => ({
    file: job.file,
    id: job.publication?.id ?? job.id ?? null,
    status: outcomeOf(job),
    errors: errorsOf(job),
  }));
  const failures = jobs
    .filter(hasFailed)
    .map((job) => `${job.file}: ${errorsOf(job).map(errorLine).join('\n  ') || outcomeOf(job)}`);
  terminal.result(
    { counts: Object.fromEntries(countsOf(jobs)), items },
    paragraphs(section('Not applied', abridged(failures)), tally(jobs)),
  );
}

function errorsOf({ refusal, publication }: Job): { code: string; message: string; path?: string }[] {
  return refusal ? [refusal] : (publication?.errors ?? []);
}
