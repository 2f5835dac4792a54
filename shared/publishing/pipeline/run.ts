import type { PublicationStatus } from '../../api/publication-states.ts';
import { sameData } from '../../base/collections.ts';
import { digest } from '../../base/digest.ts';
import { Refusal } from '../../base/refusal.ts';
import { MINUTE, SECOND } from '../../base/time.ts';
import { objectionsTo, type TargetPorts, targetFor } from './planning.ts';
import { isFinished, type Publication, type StepState } from './publication.ts';
import { attachJson, changePublication, readJson, watch } from './store.ts';
import type { Attempt, Progress, PublicationError, PublishedEntity, Target } from './target.ts';

const MAX_ATTEMPTS = 3;
const LONGEST_PAUSE = 15 * MINUTE;

/** How long a target's lists may lag behind work that it has started. */
const TIME_TO_SHOW = 2 * MINUTE;

type StoredAttempt = NonNullable<Publication['attempt']>;

/** One move of a publication that waits for no other: plan it, or start, follow or cancel its current step. */
export class PublicationRun {
  publication: Publication;
  /** Set when it is worth looking again before the next sweep. */
  lookAgainInMs?: number;
  private readonly ports: TargetPorts;
  /** From the plan until the first submission. */
  private isJustPlanned = false;

  constructor(ports: TargetPorts, publication: Publication) {
    this.ports = ports;
    this.publication = publication;
  }

  /** False when there is nothing more to do for now. */
  async move(): Promise<boolean> {
    try {
      return await this.moveOn(targetFor(this.ports, this.publication.kind));
    } catch (error) {
      // Once an attempt is stored the work may be running, and only the target can say how it ended.
      if (error instanceof Refusal && !this.publication.attempt) {
        return this.finish('failed', [{ code: error.code, message: error.message }]);
      }
      this.ports.log.warn('A publication met an error, and will be tried again.', {
        id: this.publication.id,
        error,
      });
      return this.pause(`Another try, after: ${(error as Error).message}`.slice(0, 500));
    }
  }

  /** Looks again soon at first, and less often the longer it takes. */
  async pause(waitingOn: string): Promise<false> {
    const now = this.ports.clock.now();
    const waited = now - (this.publication.attempt?.startedAt ?? this.publication.createdAt);
    await this.save({ waitingOn, dueAt: now + Math.ceil(Math.min(waited / 10, LONGEST_PAUSE)) });
    return false;
  }

  private async moveOn(target: Target): Promise<boolean> {
    const { steps, attempt, cancelRequested } = this.publication;
    if (!steps) return this.plan(target);
    const step = steps.find(({ outcome }) => !outcome);
    if (!step)
      return this.finish(steps.some(({ outcome }) => outcome === 'validated') ? 'validated' : 'succeeded');
    if (!attempt && cancelRequested) return this.finish('cancelled');

    const request = await readJson(this.ports.table, step.request);
    if (!attempt) return this.start(target, request);
    const progress = await target.observe(request, this.attemptFor(attempt));
    if (progress === 'absent') {
      const mayYetShow = this.ports.clock.now() - (attempt.unansweredAt ?? 0) < TIME_TO_SHOW;
      if (mayYetShow) return this.pause('News of a request that got no answer.');
      return cancelRequested ? this.finish('cancelled') : this.submit(target, request, attempt);
    }
    if (progress.state !== 'running' || !cancelRequested) return this.note(progress);

    const running = this.attemptFor({ ...attempt, handle: progress.handle });
    const isStopping = await target.cancel?.(request, running);
    const latest = isStopping ? await target.observe(request, running) : progress;
    if (latest !== 'absent' && latest.state !== 'running') return this.note(latest);
    return this.note({
      ...progress,
      waitingOn: `${progress.waitingOn} ${isStopping ? 'It is being cancelled.' : 'It can no longer be cancelled.'}`,
    });
  }

  private async plan(target: Target): Promise<boolean> {
    const { table } = this.ports;
    const { id, document } = this.publication;
    const plan = await target.plan(await readJson(table, document));
    const objections = objectionsTo(plan, this.publication);
    if (objections.length > 0) return this.finish('failed', objections);
    const steps: StepState[] = [];
    for (const { summary, request } of plan.steps) {
      steps.push({ summary, request: await attachJson(table, id, request), attempts: 0 });
    }
    this.isJustPlanned = true;
    return this.save({ steps, entities: plan.entities, waitingOn: undefined });
  }

  /** The token is stored before the call, so that after a crash the work is looked for and not started again. */
  private async start(target: Target, request: unknown): Promise<boolean> {
    const { chance, clock } = this.ports;
    const attempt = { token: digest([chance.token(16)], 20), startedAt: clock.now() };
    await watch(this.ports, attempt.token, this.publication.id);
    const steps = this.withStep((step) => ({ ...step, attempts: step.attempts + 1, handle: undefined }));
    return this.submit(target, request, attempt, steps);
  }

  private async submit(
    target: Target,
    request: unknown,
    known: StoredAttempt,
    steps = this.publication.steps,
  ): Promise<boolean> {
    const attempt = { ...known, unansweredAt: this.ports.clock.now() };
    if (!(await this.save({ attempt, steps }))) return false;
    const { isJustPlanned } = this;
    this.isJustPlanned = false;
    const progress = await target.submit(request, { ...this.attemptFor(attempt), isJustPlanned });
    if (progress.state === 'blocked') await this.save({ attempt: { ...attempt, unansweredAt: undefined } });
    return this.note(progress);
  }

  private async note(progress: Progress): Promise<boolean> {
    const { id, attempt, entities, steps } = this.publication;
    if (progress.state === 'blocked') {
      for (const mark of progress.resumeOn ?? []) await watch(this.ports, mark, id);
      return this.pause(progress.waitingOn);
    }
    const { handle = attempt?.handle } = progress;
    const handled = this.withStep((step) => ({ ...step, handle }));
    switch (progress.state) {
      case 'running':
        this.lookAgainInMs =
          progress.isBrief && attempt
            ? briefPause(this.ports.clock.now() - attempt.startedAt)
            : progress.lookAgainInMs;
        if (attempt && attempt.handle !== progress.handle) {
          await watch(this.ports, progress.handle, id);
          await this.save({ status: 'submitted', attempt: { ...attempt, handle }, steps: handled });
        }
        return this.pause(progress.waitingOn);
      case 'cancelled':
        return this.finish('cancelled', [], handled);
      case 'failed': {
        const { attempts = 0 } = steps?.find(({ outcome }) => !outcome) ?? {};
        if (!progress.retry || attempts >= MAX_ATTEMPTS)
          return this.finish('failed', progress.errors, handled);
        await this.save({ attempt: undefined, steps: handled, status: 'submitted' });
        return this.pause(`Attempt ${attempts + 1} of ${MAX_ATTEMPTS}, after a fault on the other side.`);
      }
      default:
        return this.save({
          status: 'submitted',
          attempt: undefined,
          waitingOn: undefined,
          steps: this.withStep((step) => ({ ...step, handle, outcome: progress.state })),
          entities: merged(entities, progress.entities),
        });
    }
  }

  private async finish(
    status: PublicationStatus,
    errors: readonly PublicationError[] = [],
    steps = this.publication.steps,
  ): Promise<false> {
    const { table, clock } = this.ports;
    const attached = errors.length > 0 ? await attachJson(table, this.publication.id, errors) : undefined;
    await this.save({
      status,
      steps,
      errors: attached,
      attempt: undefined,
      waitingOn: undefined,
      finishedAt: clock.now(),
    });
    return false;
  }

  /** False, and nothing is written, if it was finished or moved on by someone else since it was read. */
  private async save(changes: Partial<Publication>): Promise<boolean> {
    const { id, attempt, steps } = this.publication;
    const isAsRead = (current: Publication): boolean =>
      !isFinished(current) && sameData([current.attempt, current.steps], [attempt, steps]);
    this.publication = await changePublication(this.ports, id, (current) =>
      current && isAsRead(current) ? { ...current, ...changes } : current,
    );
    return sameData(this.publication, { ...this.publication, ...changes });
  }

  private withStep(update: (step: StepState) => StepState): StepState[] {
    const { steps = [] } = this.publication;
    const current = steps.find(({ outcome }) => !outcome);
    return steps.map((step) => (step === current ? update(step) : step));
  }

  private attemptFor(stored: StoredAttempt): Attempt {
    return { ...stored, publicationId: this.publication.id, entities: this.publication.entities };
  }
}

/** Doubles each time, and leaves the work to the sweep after two minutes. */
function briefPause(waitedMs: number): number | undefined {
  return waitedMs < 2 * MINUTE ? Math.max(waitedMs, 2 * SECOND) : undefined;
}

function merged(known: readonly PublishedEntity[], changed: readonly PublishedEntity[]): PublishedEntity[] {
  return [...new Map([...known, ...changed].map((entity) => [entity.id, entity])).values()];
}
