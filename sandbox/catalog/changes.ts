/** Turns the changes of a request into changes of known entities, or refuses the request. */
import { checkDetails } from './detail-schemas.ts';
import { createdBy, isModelled } from './effects/index.ts';
import { doc, hasRepeats, isDoc, mapStrings, text } from './json.ts';
import type { RequestedChange } from './requests.ts';
import { bare, type Change, type Context, invalid, notFound } from './state.ts';

const REFERENCE = /^\$(\w+)\.Entity\.Identifier$/;
const ID_PREFIXES: Record<string, string> = {
  Experience: 'exp',
  ResaleAuthorization: 'resaleauthz',
  Solution: 'soln',
};

export function resolveChanges(context: Context, requested: RequestedChange[]): Change[] {
  if (hasRepeats(requested.flatMap(({ ChangeName }) => ChangeName ?? []))) {
    throw invalid('Each ChangeName must be unique in its change set.');
  }
  const newIds = new Map(
    requested.filter(({ Entity }) => !Entity.Identifier).map((it) => [it, newId(context, it)]),
  );
  const identifierOf = (change: RequestedChange, depth = 0): string => {
    if (depth > requested.length) throw invalid('The changes refer to each other in a circle.');
    return newIds.get(change) ?? follow(change.Entity.Identifier ?? '', depth + 1);
  };
  const follow = (value: string, depth = 0): string => {
    const name = REFERENCE.exec(value)?.[1];
    if (name === undefined) return value;
    const target = requested.find(({ ChangeName }) => ChangeName === name);
    if (!target) throw invalid(`${value} refers to no ChangeName in this change set.`);
    return bare(identifierOf(target, depth));
  };

  const changes = requested.map((change): Change => {
    const entityId = bare(identifierOf(change));
    const creator = [...newIds].find(([, id]) => id === entityId)?.[0];
    const existing = context.entities.get(entityId);
    const { Type } = change.Entity;
    const type = creator?.Entity.Type ?? existing?.type;
    if (type === undefined && isModelled(Type)) throw notFound(`Entity ${entityId}`);
    if (bare(type ?? Type) !== bare(Type)) throw invalid(`Entity ${entityId} is a ${type}, not a ${Type}.`);
    if (!newIds.has(change) && createdBy(Type, change.ChangeType)) {
      throw invalid(`${change.ChangeType} takes no entity identifier.`);
    }
    return {
      changeType: change.ChangeType,
      name: change.ChangeName,
      entityType: type ?? Type,
      entityId,
      revision: existing?.revision,
      creates: newIds.has(change),
      details: mapStrings(detailsOf(change), (value) => follow(value)),
      tags: change.EntityTags ?? [],
      errors: [],
    };
  });
  checkTogether(context, changes);
  for (const change of changes) checkDetails(change);
  return changes;
}

function newId({ chance }: Context, { ChangeType, Entity }: RequestedChange): string {
  if (isModelled(Entity.Type) && !ChangeType.startsWith('Create')) {
    throw invalid(`${ChangeType} needs an entity identifier.`);
  }
  const type = bare(Entity.Type);
  return `${type.endsWith('Product') ? 'prod' : (ID_PREFIXES[type] ?? type.toLowerCase())}-${chance.hex(13)}`;
}

function detailsOf({ ChangeType, Entity, Details, DetailsDocument }: RequestedChange): unknown {
  if ((Details === undefined) === (DetailsDocument === undefined)) {
    throw invalid(`${ChangeType} needs either Details or DetailsDocument, and not both.`);
  }
  let details = DetailsDocument;
  try {
    if (Details !== undefined) details = JSON.parse(Details);
  } catch {
    throw invalid(`The Details of ${ChangeType} are not JSON.`);
  }
  const takesArray = isModelled(Entity.Type) && /^(Add|Update|Restrict)Dimensions$/.test(ChangeType);
  if (takesArray && !Array.isArray(details)) throw invalid(`The details of ${ChangeType} must be an array.`);
  if (!isDoc(details) && !Array.isArray(details))
    throw invalid(`The details of ${ChangeType} must be an object.`);
  return details;
}

function checkTogether({ entities, settings }: Context, changes: Change[]): void {
  if (hasRepeats(changes.map(({ changeType, entityId }) => `${changeType} ${entityId}`))) {
    throw invalid('A change set cannot run the same change type twice against one entity.');
  }
  if (changes.length > 1 && changes.some(isReviewed)) {
    throw invalid('UpdateVisibility must be the only change in its change set.');
  }
  for (const { details, creates } of changes) {
    const product = bare(text(doc(details).ProductId));
    const known = entities.has(product) || changes.some(({ entityId }) => entityId === product);
    if (creates && product && !known && !settings.trustUnknownProducts) throw notFound(`Product ${product}`);
  }
}

/** People at AWS look at these. */
export function isReviewed({ changeType, entityType }: Change): boolean {
  return changeType === 'UpdateVisibility' && bare(entityType).endsWith('Product');
}
