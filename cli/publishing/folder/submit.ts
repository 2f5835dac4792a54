import { setTimeout as sleep } from 'node:timers/promises';
import pMap from 'p-map';
import type { Guard } from '../../../shared/api/publication-states.ts';
import { SECOND } from '../../../shared/base/time.ts';
import { ApiError } from '../../../shared/sdk/client/errors.ts';
import type { Publications } from '../../../shared/sdk/client/publications.ts';
import { unless } from './history.ts';
import type { Progress } from './progress.ts';
import { CALLS_AT_ONCE, type Job } from './survey.ts';

const FIRST_PAUSE = SECOND / 4;
const LONGEST_PAUSE = 15 * SECOND;
/** These concern one document, so the others go on. */
const OWN_FAULTS = [400, 409, 413, 422];

/** Hands over each job that has an id, and notes the answer in the job. */
export async function submitAll(
  publications: Publications,
  jobs: readonly Job[],
  allow: Guard[],
  progress: Progress,
): Promise<void> {
  const wanted = jobs.filter(({ id }) => id !== undefined);
  let count = 0;
  async function submit(job: Job): Promise<void> {
    const request = { id: job.id, document: job.document, allow, basis: job.basis };
    try {
      for (let pause = FIRST_PAUSE; ; pause = Math.min(pause * 2, LONGEST_PAUSE)) {
        job.publication = await publications.publish(request).catch(unless('too_many_publications'));
        if (job.publication) break;
        progress.show(`Submitted ${count} of ${wanted.length}. Waiting for room in the pipeline.`);
        await sleep(pause);
      }
    } catch (error) {
      if (!(error instanceof ApiError && OWN_FAULTS.includes(error.status))) throw error;
      job.refusal = { code: error.code, message: error.message };
    }
    progress.show(`Submitted ${++count} of ${wanted.length}.`);
  }
  // Those that may share an entity go one by one, since they run in order of arrival.
  for (const job of wanted.filter(({ kind }) => !kind.bulkGroupOf)) await submit(job);
  const bulk = wanted.filter(({ kind }) => kind.bulkGroupOf);
  await pMap(bulk, submit, { concurrency: CALLS_AT_ONCE });
}
