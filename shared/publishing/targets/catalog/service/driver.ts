import type { Attempt, Progress, Target } from '../../../pipeline/target.ts';
import type { CatalogApi, ChangeSet, ChangeSetRequest } from './api.ts';
import { errorsOfSet } from './errors.ts';
import { setNameOf } from './naming.ts';
import { progressOfRefusal } from './refused-start.ts';
import { entitiesLeftBy } from './revisions.ts';

export type ChangeSetDriver = Required<Pick<Target<ChangeSetRequest>, 'submit' | 'observe' | 'cancel'>>;

/** Starts, follows and cancels one change set. */
export function changeSetDriver(api: CatalogApi): ChangeSetDriver {
  return {
    async submit(request, attempt) {
      const answer = await api.startChangeSet({
        ...request,
        ChangeSetName: setNameOf(request, attempt),
        // It replaces the document's own, with which a retry would only be given the failed set again.
        ClientRequestToken: attempt.token,
      });
      if ('reason' in answer) return progressOfRefusal(api, request, answer);
      // A repeated token can name a set that has ended. If the look fails, the id must still be stored.
      const progress = await follow(api, request, answer.id).catch(() => undefined);
      return progress ?? notShownYet(answer.id);
    },

    async observe(request, attempt) {
      // The list can lag. A set too young to be in it is young enough for its token to stop a second one.
      const handle = attempt.handle ?? (await findByName(api, request, attempt));
      if (!handle) return 'absent';
      const progress = await follow(api, request, handle);
      // Never `absent`: this set did start.
      return progress ?? (api.mayHaveForgotten(attempt.startedAt) ? forgotten(handle) : notShownYet(handle));
    },

    async cancel(_request, { handle }) {
      const set = handle ? await api.describeChangeSet(handle) : undefined;
      return set?.status === 'PREPARING' ? api.cancelChangeSet(set.id) : set?.status === 'CANCELLED';
    },
  };
}

async function findByName(
  api: CatalogApi,
  request: ChangeSetRequest,
  attempt: Attempt,
): Promise<string | undefined> {
  for await (const { id, name } of api.listChangeSets({ name: setNameOf(request, attempt) })) {
    if (name?.endsWith(attempt.token)) return id;
  }
  return undefined;
}

async function follow(
  api: CatalogApi,
  request: ChangeSetRequest,
  handle: string,
): Promise<Progress | undefined> {
  const set = await api.describeChangeSet(handle);
  if (!set) return undefined;
  switch (set.status) {
    case 'SUCCEEDED':
      return (set.intent ?? request.Intent) === 'VALIDATE'
        ? { state: 'validated', handle, entities: [] }
        : { state: 'succeeded', handle, entities: await entitiesLeftBy(api, request, set) };
    case 'FAILED':
      return {
        state: 'failed',
        handle,
        errors: await errorsOfSet(api, set),
        retry: set.failureCode === 'SERVER_FAULT',
      };
    case 'CANCELLED':
      return { state: 'cancelled', handle };
    default:
      return { state: 'running', handle, waitingOn: waitOf(set) };
  }
}

function waitOf({ id, status, changes }: ChangeSet): string {
  const isReviewed = changes.some(({ changeType }) => changeType === 'UpdateVisibility');
  const review = isReviewed ? ' People at AWS review a change of visibility, which can take 37 days.' : '';
  return `Change set ${id}, which is ${status}.${review}`;
}

function notShownYet(handle: string): Progress {
  return {
    state: 'running',
    handle,
    waitingOn: `Change set ${handle}, which AWS has taken but does not show yet.`,
  };
}

function forgotten(handle: string): Progress {
  const message = `AWS no longer has change set ${handle} in its history. Look at the entity to see whether the change was made.`;
  return { state: 'failed', handle, errors: [{ code: 'outcome_unknown', message }] };
}
