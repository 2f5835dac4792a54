import pMap from 'p-map';
import type { Publications } from '../../../shared/sdk/client/publications.ts';
import type { Progress } from './progress.ts';
import { tally } from './report.ts';
import type { Job } from './survey.ts';

/** They finish roughly in order, so it is enough to poll the first few that have not. */
const WATCHED_AT_ONCE = 32;

/** Follows the jobs' publications to their ends, or until the deadline. */
export async function waitForAll(
  publications: Publications,
  jobs: readonly Job[],
  deadline: number | undefined,
  progress: Progress,
): Promise<void> {
  async function follow(job: Job): Promise<void> {
    if (!job.publication || job.publication.finishedAt) return;
    job.publication = await publications.wait(job.publication.id, {
      deadline,
      onTrouble: ({ message }) => progress.show(`Still trying, after: ${message}`),
    });
    progress.show(tally(jobs));
  }
  await pMap(jobs, follow, { concurrency: WATCHED_AT_ONCE });
}
