import type { PublishedEntity } from '../../../pipeline/target.ts';
import type { ChangeSetRequest } from './api.ts';

/** Reads `id` or `id@revision`. A `$Name` reference names no entity yet. */
export function parseIdentifier(identifier: string | undefined): { id?: string; revision?: string } {
  const [, id, revision] = /^([^$@][^@]*)(?:@(.+))?$/.exec(identifier ?? '') ?? [];
  return { id, revision };
}

/** The existing entities that a request changes, once each, with the revision to which it pins them. */
export function entitiesNamedIn({ ChangeSet }: ChangeSetRequest): PublishedEntity[] {
  const named = new Map<string, PublishedEntity>();
  for (const { Entity } of ChangeSet) {
    const { id, revision } = parseIdentifier(Entity.Identifier);
    if (id) named.set(id, { type: Entity.Type, id, revision: revision ?? named.get(id)?.revision });
  }
  return [...named.values()];
}
