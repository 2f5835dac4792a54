import { isObject } from '../../../../base/input/json.ts';
import { quoted } from '../../../../base/input/schema.ts';
import { readDetails } from './details.ts';
import { field, textOf, textsIn } from './json.ts';
import { nearMiss, recognise, warnOfNearMiss } from './names.ts';
import type { Place } from './place.ts';
import { CHANGES_BY_ENTITY, CREATES_ENTITY } from './rules/entities.ts';
import type { Rule } from './shapes.ts';
import { describeCharacter } from './values.ts';

/** What the checks of the whole set need to know of one change. */
export interface ReadChange {
  readonly place: Place;
  readonly name?: string;
  readonly changeType?: string;
  /** Without its version. Undefined unless it is a known one. */
  readonly entityType?: string;
  readonly identifier?: string;
  readonly isCreation: boolean;
  readonly details: unknown;
  readonly detailsPlace: Place;
}

const ENTITY_TYPES = Object.keys(CHANGES_BY_ENTITY);
const CHANGE_TYPES = Object.values(CHANGES_BY_ENTITY).flatMap((changes) => Object.keys(changes));
const ENVELOPE_KEYS = ['ChangeType', 'ChangeName', 'EntityTags', 'DetailsDocument'];

/** Checks what can be said of a change on its own. */
export function checkChange(change: unknown, place: Place): ReadChange {
  const entity = field(change, 'Entity');
  const entityType = readEntityType(textOf(field(entity, 'Type')), place.at('Entity', 'Type'));
  const { changeType, rule } = readChangeType(
    textOf(field(change, 'ChangeType')),
    entityType,
    place.at('ChangeType'),
  );
  const isCreation = rule !== undefined && CREATES_ENTITY.test(changeType ?? '');
  const identifier = field(entity, 'Identifier');
  if (isCreation && identifier !== undefined) {
    place
      .at('Entity', 'Identifier')
      .warn(`${changeType} makes a new entity, with an id of its own. Remove this.`);
  } else if (rule && !isCreation && identifier === undefined) {
    const mend = 'Give its id, or $Name.Entity.Identifier for one that this set creates.';
    place.at('Entity', 'Identifier').error(`${changeType} needs the Identifier of an entity. ${mend}`);
  }
  const { details, detailsPlace } = readDetails(change, rule, place);
  if (details !== undefined) checkDetails(details, rule, detailsPlace);
  const name = textOf(field(change, 'ChangeName'));
  return {
    place,
    name,
    changeType,
    entityType,
    identifier: textOf(identifier),
    isCreation,
    details,
    detailsPlace,
  };
}

function readEntityType(given: string | undefined, place: Place): string | undefined {
  if (!given) return undefined;
  const [name = '', version] = given.split('@');
  const known = recognise(name, ENTITY_TYPES, place);
  if (!known) warnOfNearMiss(name, ENTITY_TYPES, place);
  else if (!/^\d+\.\d+$/.test(version ?? '')) place.warn(`AWS expects a version here. Write "${known}@1.0".`);
  // Another major version can have any shape.
  return !version || /^1\b/.test(version) ? known : undefined;
}

function readChangeType(
  given: string | undefined,
  entityType: string | undefined,
  place: Place,
): { changeType?: string; rule?: Rule } {
  if (!given) return {};
  const changes = CHANGES_BY_ENTITY[entityType ?? ''] ?? {};
  const changeType = recognise(given, CHANGE_TYPES, place);
  if (!changeType) {
    const guess = nearMiss(given, Object.keys(changes));
    if (/^[A-Z]\w*$/.test(given)) warnOfNearMiss(given, guess ? [guess] : [], place);
    else
      place.error(
        `${quoted(given)} is not valid. Give a change type such as "${guess ?? 'UpdateInformation'}".`,
      );
    return { changeType: given };
  }
  const rule = changes[changeType];
  if (entityType && !rule) {
    const owners = ENTITY_TYPES.filter((type) => CHANGES_BY_ENTITY[type]?.[changeType]);
    const isPriceOnProduct = changeType === 'UpdatePricingTerms' && entityType.endsWith('Product');
    place.report(
      isPriceOnProduct ? 'error' : 'warning',
      `${changeType} is not known for ${entityType}. Aim it at an entity of type ${owners.join(' or ')}.`,
    );
  }
  return { changeType, rule };
}

function checkDetails(details: unknown, rule: Rule | undefined, place: Place): void {
  rule?.check(details, place);
  for (const key of ENVELOPE_KEYS) {
    if (rule && isObject(details) && key in details) {
      place.at(key).error(`${key} is nested too deep. Move it out of the details, into the change.`);
    }
  }
  for (const { value, path } of textsIn(details)) {
    const controls = [...new Set(value.match(/[^\P{Cc}\t\n]/gu))].map(describeCharacter);
    if (controls.length === 0) continue;
    place
      .at(...path)
      .error(`AWS refuses control characters other than tab and line feed. Remove ${controls.join(', ')}.`);
  }
}
