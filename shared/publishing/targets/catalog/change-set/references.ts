import { nearest, quoted } from '../../../../base/input/schema.ts';
import { parseIdentifier } from '../service/identifiers.ts';
import type { ReadChange } from './change.ts';
import { textsIn } from './json.ts';
import type { Place } from './place.ts';

const REFERENCE = /^\$([^\s$]+)\.Entity\.Identifier(@\w+)?$/;
const REFERENCE_IN_ANY_CASE = new RegExp(REFERENCE, 'i');

/** An existing entity's id, or the change that makes a new one. */
export type EntityKey = string | ReadChange;

interface Reference {
  readonly text: string;
  readonly place: Place;
  /** How the type of the entity referred to must end. */
  readonly typeEnding?: string;
}

const TYPE_ENDING_BY_KEY = new Map([
  ['ProductId', 'Product'],
  ['OfferId', 'Offer'],
  ['ResaleAuthorizationId', 'ResaleAuthorization'],
]);

/** Follows `$Name` references to their end. Undefined if they dangle or go round. */
export function entityNamed(
  identifier: string | undefined,
  changes: readonly ReadChange[],
): EntityKey | undefined {
  let current = identifier;
  for (let hops = 0; current?.startsWith('$') && hops < changes.length; hops++) {
    const target = targetOf(current, changes);
    if (!target?.identifier) return target;
    current = target.identifier;
  }
  return parseIdentifier(current).id;
}

export function checkReferences(changes: readonly ReadChange[]): void {
  const targets = new Map<ReadChange, ReadChange[]>();
  for (const change of changes) {
    if (change.name && changes.find(({ name }) => name === change.name) !== change) {
      change.place
        .at('ChangeName')
        .error(`An earlier change is named ${quoted(change.name)} too. Rename one.`);
    }
    targets.set(
      change,
      referencesOf(change).flatMap((reference) => resolve(reference, changes) ?? []),
    );
  }
  for (const change of changes) {
    // A set visits what is added to it on the way, and each change only once.
    const reached = new Set(targets.get(change));
    for (const other of reached) for (const next of targets.get(other) ?? []) reached.add(next);
    if (!reached.has(change)) continue;
    change.place.error(
      `The references of ${quoted(change.name)} are circular: they lead back to it. Refer to the change that creates the entity.`,
    );
  }
}

function targetOf(text: string, changes: readonly ReadChange[]): ReadChange | undefined {
  const wanted = REFERENCE.exec(text)?.[1];
  return wanted === undefined ? undefined : changes.find(({ name }) => name === wanted);
}

function referencesOf({ identifier, entityType, place, details, detailsPlace }: ReadChange): Reference[] {
  const inDetails = textsIn(details).flatMap(({ value, path }) => {
    const typeEnding = TYPE_ENDING_BY_KEY.get(String(path.at(-1)));
    // Elsewhere a dollar sign is ordinary text, such as a price or a Helm placeholder.
    const isReference = typeEnding ? value.startsWith('$') : REFERENCE_IN_ANY_CASE.test(value);
    return isReference ? [{ text: value, place: detailsPlace.at(...path), typeEnding }] : [];
  });
  if (!identifier?.startsWith('$')) return inDetails;
  return [
    { text: identifier, place: place.at('Entity', 'Identifier'), typeEnding: entityType },
    ...inDetails,
  ];
}

function resolve(
  { text, place, typeEnding }: Reference,
  changes: readonly ReadChange[],
): ReadChange | undefined {
  const target = targetOf(text, changes);
  const wanted = REFERENCE.exec(text)?.[1];
  if (wanted === undefined) {
    place.error(
      `${quoted(text)} is not a reference. Write $Name.Entity.Identifier, with a change's ChangeName.`,
    );
  } else if (!target) {
    const names = changes.flatMap(({ name }) => name || []);
    const mend = names.length
      ? `Did you mean ${quoted(nearest(wanted, names))}?`
      : 'Give that ChangeName to the change that creates the entity.';
    place.error(`No change in this set is named ${quoted(wanted)}. ${mend}`);
  } else if (typeEnding && target.entityType && !target.entityType.endsWith(typeEnding)) {
    place.error(
      `${quoted(wanted)} is of type ${target.entityType}. Refer to a change of type ${typeEnding}.`,
    );
  }
  return target;
}
