import { Refusal } from '../../../../base/refusal.ts';
import type { PublishedEntity } from '../../../pipeline/target.ts';
import type { CatalogApi, ChangeSet, ChangeSetRequest } from './api.ts';
import { entitiesNamedIn } from './identifiers.ts';

/** Undefined for an entity that cannot be described, as some types cannot. */
export async function latestRevision(api: CatalogApi, id: string): Promise<string | undefined> {
  try {
    return (await api.describeEntity(id))?.revision;
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

/**
 * The entities of a set that succeeded, each with the revision that it left. The next step is pinned to that
 * revision, so it must never be that of a later edit.
 */
export async function entitiesLeftBy(
  api: CatalogApi,
  request: ChangeSetRequest,
  set: ChangeSet,
): Promise<PublishedEntity[]> {
  const pins = new Map(entitiesNamedIn(request).map(({ id, revision }) => [id, revision]));
  const shown = new Map(set.changes.map(({ entity }) => [entity.id, entity]));
  const entities: PublishedEntity[] = [];
  for (const { type, id, revision } of shown.values()) {
    if (id) entities.push({ type, id, revision: await revisionLeft(api, set, id, pins.get(id), revision) });
  }
  return entities;
}

/** AWS does not say whether a set shows the revision that it found or the one that it left. */
async function revisionLeft(
  api: CatalogApi,
  set: ChangeSet,
  id: string,
  pinned: string | undefined,
  shown = pinned,
): Promise<string | undefined> {
  if (pinned && shown !== pinned) return shown;
  const latest = await latestRevision(api, id);
  if (!latest || latest === shown) return shown;
  return (await wasChangedAfter(api, set, id)) ? shown : latest;
}

async function wasChangedAfter(api: CatalogApi, set: ChangeSet, id: string): Promise<boolean> {
  const { items } = await api.changeSetPage({ entities: [id], statuses: ['SUCCEEDED'] }, {});
  const end = Date.parse(set.endedAt ?? '');
  // Times are in whole seconds, so among those that end together the list's order decides.
  const place = items.findIndex((item) => item.id === set.id);
  const laterSets = items.filter(
    ({ endedAt = '' }, index) => Date.parse(endedAt) > end || (Date.parse(endedAt) === end && index < place),
  );
  for (const later of laterSets) {
    if (later.id !== set.id && (await api.describeChangeSet(later.id))?.intent !== 'VALIDATE') return true;
  }
  return false;
}
