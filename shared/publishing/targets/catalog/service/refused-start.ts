import { chunks, collect } from '../../../../base/collections.ts';
import type { Progress, PublicationError } from '../../../pipeline/target.ts';
import type { CatalogApi, ChangeSetRequest, ChangeSetSummary, StartRefusal } from './api.ts';
import { entitiesNamedIn } from './identifiers.ts';
import { latestRevision } from './revisions.ts';

const OPEN_STATUSES = ['PREPARING', 'APPLYING'];
const IDS_IN_A_FILTER = 10;
const MAX_BLOCKERS = 20;

const FAILURES = {
  denied: {
    code: 'access_denied',
    mend: 'Check that publishing.catalog in the configuration allows these entities and change types, and that this account owns them.',
  },
  'not-found': {
    code: 'entity_not_found',
    mend: "Check each Entity's Type and Identifier, and that this account owns it or has it shared.",
  },
  invalid: { code: 'invalid_change_set', mend: 'Mend the document and publish it again.' },
};

/** What a start that AWS refused means for the publication. */
export async function progressOfRefusal(
  api: CatalogApi,
  request: ChangeSetRequest,
  { reason, message }: StartRefusal,
): Promise<Progress> {
  if (reason === 'in-use') return blockedBy(await openSetsOn(api, request), message);
  if (reason === 'quota') {
    return {
      state: 'blocked',
      waitingOn: `Room in the account's quota of open change sets. AWS says: ${message}`,
    };
  }
  const stale = reason === 'invalid' ? await staleRevisions(api, request) : [];
  const { code, mend } = FAILURES[reason];
  const sentence = message.replace(/\.?\s*$/, '.');
  return {
    state: 'failed',
    errors: stale.length > 0 ? stale : [{ code, message: `AWS refused the change set: ${sentence} ${mend}` }],
  };
}

async function openSetsOn(api: CatalogApi, request: ChangeSetRequest): Promise<ChangeSetSummary[]> {
  const ids = entitiesNamedIn(request).map(({ id }) => id);
  const open = new Map<string, ChangeSetSummary>();
  for (const entities of chunks(ids, IDS_IN_A_FILTER)) {
    const sets = await collect(api.listChangeSets({ entities, statuses: OPEN_STATUSES }), MAX_BLOCKERS);
    for (const set of sets) open.set(set.id, set);
  }
  return [...open.values()];
}

function blockedBy(blockers: readonly ChangeSetSummary[], message: string): Progress {
  const [first, ...others] = blockers;
  if (!first) return { state: 'blocked', waitingOn: `A lock on the entity. AWS says: ${message}` };
  const name = first.name ? ` (${first.name})` : '';
  const more = others.length > 0 ? `, and ${others.length} more` : '';
  return {
    state: 'blocked',
    waitingOn: `Change set ${first.id}${name}, which locks ${first.entities.join(', ') || 'the entity'}${more}.`,
    resumeOn: blockers.map(({ id }) => id),
  };
}

/** Told from the entity itself, since the wording of AWS's message is no contract. */
async function staleRevisions(api: CatalogApi, request: ChangeSetRequest): Promise<PublicationError[]> {
  const errors: PublicationError[] = [];
  for (const { id, revision } of entitiesNamedIn(request)) {
    const latest = revision && (await latestRevision(api, id));
    if (!latest || latest === revision) continue;
    errors.push({
      code: 'stale_revision',
      message: `${id} is at revision ${latest}, and this change was made for revision ${revision}. Look at what has changed, then publish it again for the new revision.`,
    });
  }
  return errors;
}
