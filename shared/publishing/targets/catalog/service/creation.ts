import { collect } from '../../../../base/collections.ts';
import type { Clock } from '../../../../base/ports.ts';
import { MINUTE } from '../../../../base/time.ts';
import type { Notes, Progress } from '../../../pipeline/target.ts';
import type { CatalogApi, ChangeSetSummary } from './api.ts';

/**
 * An entity is never deleted, so a second one is a lasting mistake. It is looked for in three places, since each
 * can miss it: a note is lost with the deployment, AWS's history is short, and its list of entities lags.
 */

/** An entity that is older than this many sets is sure to be in the entity list. */
const RECENT_SETS = 100;
/** How long a set that was started may be missing from AWS's lists. */
const LIST_LAG = 15 * MINUTE;

export interface CreationPorts {
  readonly catalog: CatalogApi;
  readonly notes: Notes;
  readonly clock: Clock;
}

export interface CreationNote {
  readonly id?: string;
  /** A creation that was sent, and whose end is not known. */
  readonly sent?: { readonly token: string; readonly at: number };
}

export interface Location {
  readonly id?: string;
  /** The set that is creating it now. */
  readonly openSet?: string;
}

interface Creation {
  /** What the user calls the entity. */
  readonly name: string;
  readonly note: string;
  locate(): Promise<Location>;
}

/** The earliest recent set whose name starts with these words, unless it failed. */
export async function creationSet(catalog: CatalogApi, words: string): Promise<ChangeSetSummary | undefined> {
  const statuses = ['PREPARING', 'APPLYING', 'SUCCEEDED'];
  const recent = await collect(catalog.listChangeSets({ statuses }), RECENT_SETS);
  return recent.findLast((set) => set.name?.startsWith(`${words} `));
}

/**
 * A plan can be old by the time it is sent, so a creation looks once more, and writes its note before it starts.
 * Gives what stands in its way, if anything does.
 */
export async function claimCreation(
  { notes, clock }: CreationPorts,
  { name, note, locate }: Creation,
  token: string,
): Promise<Progress | undefined> {
  const now = clock.now();
  const { sent } = (await notes.get<CreationNote>(note)) ?? {};
  const claim = async (): Promise<undefined> => {
    await notes.set(note, { sent: { token, at: now } } satisfies CreationNote);
    return undefined;
  };
  if (sent?.token === token) return claim();
  const { id, openSet } = await locate();
  if (id) {
    const message = `${name} has been created as ${id} since the plan was made. Apply the file again.`;
    return { state: 'failed', errors: [{ code: 'changed_since_plan', message }] };
  }
  if (openSet) {
    const waitingOn = `Change set ${openSet}, which creates ${name}.`;
    return { state: 'blocked', waitingOn, resumeOn: [openSet] };
  }
  if (sent && now - sent.at < LIST_LAG) {
    const waitingOn = `An earlier request to create ${name}, which may have reached AWS.`;
    return { state: 'blocked', waitingOn };
  }
  return claim();
}
