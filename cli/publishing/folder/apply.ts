import type { Guard } from '../../../shared/api/publication-states.ts';
import { distinct } from '../../../shared/base/collections.ts';
import { MINUTE } from '../../../shared/base/time.ts';
import type { StallkeeperClient } from '../../../shared/sdk/client/index.ts';
import { Failure } from '../../support/failure.ts';
import { counted } from '../../support/layout.ts';
import type { Terminal } from '../../support/terminal.ts';
import { confirm, refuseIfGuarded } from '../consent.ts';
import { type FileProblem, problemLine } from '../documents.ts';
import { guardsOf } from '../plan-text.ts';
import { readValidFolder } from './files.ts';
import { namedPlanText } from './plan.ts';
import { abridged, Progress } from './progress.ts';
import { hasFailed, isUnfinished, report } from './report.ts';
import { submitAll } from './submit.ts';
import { type Job, survey } from './survey.ts';
import { waitForAll } from './wait.ts';

const RESUME = 'Run the same command again to go on. It publishes nothing twice.';

interface FolderOptions {
  readonly allow: Guard[];
  readonly yes?: boolean;
  readonly wait?: boolean;
  /** In minutes. */
  readonly timeout?: number;
  /** Goes into every publication's id, so that a new one publishes each file afresh. */
  readonly id?: string;
}

export async function applyFolder(
  terminal: Terminal,
  connect: () => Promise<StallkeeperClient>,
  folder: string,
  { allow, yes, wait, timeout, id }: FolderOptions,
): Promise<void> {
  const progress = new Progress(terminal);
  const { files, warnings } = await readValidFolder(folder, progress);
  const client = await connect();
  const jobs = await survey(client, files, id, progress);
  showPlans(terminal, jobs, warnings);
  refuseIfStopped(jobs, allow);
  const count = jobs.filter((job) => job.id).length;
  if (count > 0 && !yes) await confirm(terminal, `Apply ${counted(count, 'file')} of ${jobs.length}?`);

  try {
    await submitAll(client.publications, jobs, allow, progress);
    if (wait && jobs.some(isUnfinished)) {
      terminal.note('All are handed over. Ctrl-C ends the wait, not the publications.');
      await waitForAll(client.publications, jobs, timeout && Date.now() + timeout * MINUTE, progress);
    }
  } catch (error) {
    const { code = 'failed', message } = error as NodeJS.ErrnoException;
    throw new Failure(code, `${message}\n${RESUME}`);
  } finally {
    report(terminal, jobs);
  }

  const failed = jobs.filter(hasFailed).length;
  if (failed > 0) {
    const message = `${counted(failed, 'file')} could not be applied. The same command tries those again.`;
    throw new Failure('failed', message);
  }
  if (!jobs.some(isUnfinished)) return;
  if (wait) throw new Failure('timed_out', `The time is up, and the publications go on. ${RESUME}`);
  terminal.note('\nThey are accepted, not finished. Run this again with --wait to follow them.');
}

function showPlans(terminal: Terminal, jobs: readonly Job[], warnings: readonly FileProblem[]): void {
  for (const { file, plan } of jobs) {
    const text = plan && namedPlanText(file, plan);
    if (text) terminal.note(`${text}\n`);
  }
  const unplanned = new Set(jobs.filter(({ id, plan }) => id && !plan).map(({ file }) => file));
  if (unplanned.size === 0) return;
  for (const warning of warnings.filter(({ file }) => unplanned.has(file)))
    terminal.note(problemLine(warning));
  terminal.note(
    `The pipeline plans ${counted(unplanned.size, 'new, changed or failed file')} as it reaches them, since the folder is too large to plan here. A change that needs an --allow flag fails without it.`,
  );
}

function refuseIfStopped(jobs: readonly Job[], allow: readonly Guard[]): void {
  const plans = jobs.flatMap(({ plan }) => plan ?? []);
  const problems = plans.flatMap((plan) => plan.problems).filter(({ severity }) => severity === 'error');
  if (problems.length > 0) {
    const lines = ['Nothing was submitted, since a plan has errors.', ...abridged(problems.map(problemLine))];
    throw new Failure('invalid_document', lines.join('\n'), { problems });
  }
  const guarded = jobs.filter(({ plan }) => plan && guardsOf(plan).some((guard) => !allow.includes(guard)));
  refuseIfGuarded(distinct(plans.flatMap(guardsOf)), allow, { files: guarded.map(({ file }) => file) });
}
