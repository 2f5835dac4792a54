import pMap from 'p-map';
import type { PublicationView, Publishing } from '../../../shared/api/publications.ts';
import type { StallkeeperClient } from '../../../shared/sdk/client/index.ts';
import type { Publications } from '../../../shared/sdk/client/publications.ts';
import type { FilePlan } from '../documents.ts';
import type { FolderFile } from './files.ts';
import { type History, historyOf, isRequest } from './history.ts';
import { planOf } from './plan.ts';
import type { Progress } from './progress.ts';

export const CALLS_AT_ONCE = 8;
/** Amazon previews one listing a second. More than these are left for the pipeline to plan. */
const MOST_BULK_FILES_PLANNED = 20;

/** What becomes of one file. With neither `id` nor `publication` it is unchanged. */
export interface Job extends FolderFile {
  /** The id under which to publish it. */
  readonly id?: string;
  readonly plan?: FilePlan;
  readonly basis?: Publishing['basis'];
  /** From an earlier run or, once it is submitted, from this one. */
  publication?: PublicationView;
  /** Why the deployment did not take it. */
  refusal?: { readonly code: string; readonly message: string };
}

/** Finds out which files need a publication. It changes nothing. */
export async function survey(
  client: StallkeeperClient,
  files: readonly FolderFile[],
  runId: string | undefined,
  progress: Progress,
): Promise<Job[]> {
  const plansBulk = files.filter(({ kind }) => kind.bulkGroupOf).length <= MOST_BULK_FILES_PLANNED;
  const jobs: Job[] = [];
  // A plan is out of date as soon as an earlier publication changes what it read.
  const changing = new Set<string>();
  for (const { file, history } of await historiesOf(client.publications, files, runId, progress)) {
    const { latest, isCurrent, nextId: id } = history;
    const isRunning = latest !== undefined && !latest.finishedAt;
    const isDone = isCurrent && (latest?.status === 'succeeded' || latest?.status === 'validated');
    const isPlanned = plansBulk || !file.kind.bulkGroupOf;
    if (isCurrent && isRunning && !latest.cancelRequested) {
      jobs.push({ ...file, publication: latest });
      for (const entity of file.entities) changing.add(entity);
    } else if (isDone && (isRequest(file) || !isPlanned)) jobs.push(file);
    else if (!isPlanned) jobs.push({ ...file, id });
    else {
      progress.show(`Planning ${file.file}.`);
      const plan = await planOf(client, file.file);
      const read = [...file.entities, ...Object.keys(plan.basis)];
      const isOvertaken = isRunning || read.some((entity) => changing.has(entity));
      const isNeeded = plan.steps.length > 0 || isRunning;
      if (isNeeded) for (const entity of read) changing.add(entity);
      jobs.push({ ...file, plan, ...(isNeeded && { id, basis: isOvertaken ? undefined : plan.basis }) });
    }
  }
  return jobs;
}

function historiesOf(
  publications: Publications,
  files: readonly FolderFile[],
  runId: string | undefined,
  progress: Progress,
): Promise<{ file: FolderFile; history: History }[]> {
  return pMap(
    files,
    async (file, index) => {
      progress.show(`Looked up ${index} of ${files.length} files.`);
      return { file, history: await historyOf(publications, file, runId) };
    },
    { concurrency: CALLS_AT_ONCE },
  );
}
