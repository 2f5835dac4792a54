import type {
  ChangeSetQuery,
  ChangeSetSummaryView,
  ChangeSetView,
  EntityQuery,
  EntitySummaryView,
  EntityView,
  Tagging,
  TagsView,
} from '../../../../api/catalog.ts';
import type { List, Paging } from '../../../../api/lists.ts';
import { quoted } from '../../../../base/input/schema.ts';
import type { Page } from '../../../../base/pages.ts';
import { Refusal } from '../../../../base/refusal.ts';
import type { CatalogApi, Entity, PageRequest } from './api.ts';
import { errorsOfSet } from './errors.ts';
import { parseIdentifier } from './identifiers.ts';

export async function listEntities(api: CatalogApi, query: EntityQuery): Promise<List<EntitySummaryView>> {
  return listOf(await api.entityPage({ type: query.type, shared: query.shared === 'true' }, pageOf(query)));
}

export async function getEntity(api: CatalogApi, id: string): Promise<EntityView> {
  const entity = await findEntity(api, id);
  // Only its owner may read the tags of a shared entity.
  const tags = await api.readTags(entity.arn).catch((error: unknown) => {
    if (error instanceof Refusal) return {};
    throw error;
  });
  return { ...entity, tags };
}

export async function listChangeSets(
  api: CatalogApi,
  query: ChangeSetQuery,
): Promise<List<ChangeSetSummaryView>> {
  const { entity, status } = query;
  const filter = { entities: entity ? [entity] : [], statuses: status ? [status.toUpperCase()] : [] };
  return listOf(await api.changeSetPage(filter, pageOf(query)));
}

export async function getChangeSet(api: CatalogApi, id: string): Promise<ChangeSetView> {
  const set = await api.describeChangeSet(id);
  if (set) return { ...set, errors: await errorsOfSet(api, set) };
  throw new Refusal(
    'change_set_not_found',
    `There is no change set ${quoted(id)}. AWS may drop one after 60 days.`,
  );
}

export async function getTags(api: CatalogApi, resource: string): Promise<TagsView> {
  return { tags: await api.readTags(await arnOf(api, resource)) };
}

export async function changeTags(
  api: CatalogApi,
  { resource, set = {}, remove = [] }: Tagging,
): Promise<TagsView> {
  const inBoth = remove.find((key) => Object.hasOwn(set, key));
  if (inBoth !== undefined) {
    throw new Refusal('invalid_request', `The tag ${quoted(inBoth)} is in both set and remove. Choose one.`);
  }
  const arn = await arnOf(api, resource);
  await api.changeTags(arn, set, remove);
  return getTags(api, arn);
}

async function findEntity(api: CatalogApi, identifier: string): Promise<Entity> {
  const entity = await api.describeEntity(parseIdentifier(identifier).id ?? identifier);
  if (entity) return entity;
  throw new Refusal('entity_not_found', `This account has no entity ${quoted(identifier)}. Check the id.`);
}

async function arnOf(api: CatalogApi, resource: string): Promise<string> {
  return resource.startsWith('arn:') ? resource : (await findEntity(api, resource)).arn;
}

export function pageOf({ cursor, limit }: Paging): PageRequest {
  return { limit, token: cursor && Buffer.from(cursor, 'base64url').toString() };
}

export function listOf<Item>({ items, token }: Page<Item>): List<Item> {
  return { items, cursor: token && Buffer.from(token).toString('base64url') };
}
