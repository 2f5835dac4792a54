import { distinct, groupBy } from '../../../../base/collections.ts';
import { quoted } from '../../../../base/input/schema.ts';
import { pathText } from '../../../pipeline/document.ts';
import type { ReadChange } from './change.ts';
import { selectTexts, textsAt } from './json.ts';
import { checkNewEntity } from './new-entities.ts';
import type { Place } from './place.ts';
import { entityNamed } from './references.ts';

/** What AWS requires together or apart. */

/** Changes that undo each other when they name the same thing on one entity. */
const OPPOSITES = [
  ['AllowProductProcurement', 'DenyProductProcurement', 'Products.*.Ids.*'],
  ['AssociateAudience', 'DisassociateAudience', 'Principals.*'],
  ['AddRegions', 'RestrictRegions', 'Regions.*'],
  ['AddInstanceTypes', 'RestrictInstanceTypes', 'InstanceTypes.*'],
  ['AddDimensions', 'RestrictDimensions', '*.Key'],
] as const;

export function checkCombinations(changes: readonly ReadChange[]): void {
  const byEntity = groupBy(changes, (change) => entityNamed(change.identifier, changes) ?? change);
  for (const [entity, own] of byEntity) {
    checkRepeats(own);
    checkOpposites(own);
    if (typeof entity === 'string') checkExistingEntity(own, changes);
    else if (entity.isCreation) checkNewEntity(entity, own, changes);
  }
  for (const change of changes) {
    if (change.entityType?.endsWith('Product')) checkCompany(change, changes);
  }
  checkAudiences(changes);
}

export function checkValidateIntent(changes: readonly ReadChange[], place: Place): void {
  const isDocumented = ({ changeType, entityType = '' }: ReadChange): boolean =>
    changeType === 'AddDeliveryOptions' && ['AmiProduct', 'MachineLearningProduct'].includes(entityType);
  if (changes.every(isDocumented)) return;
  place.warn(
    'AWS documents VALIDATE only for new AMI and machine learning versions. Do not rely on it for others.',
  );
}

function checkRepeats(own: readonly ReadChange[]): void {
  for (const change of own) {
    const first = own.find(({ changeType }) => changeType === change.changeType);
    if (!change.changeType || !first || first === change) continue;
    change.place
      .at('ChangeType')
      .error(
        `${pathText(first.place.path)} already applies ${quoted(change.changeType)} to this entity, and AWS takes a change type once. Merge the two, or send two sets.`,
      );
  }
}

function checkOpposites(own: readonly ReadChange[]): void {
  for (const [doing, undoing, route] of OPPOSITES) {
    const done = new Set(textsAt(own.find(({ changeType }) => changeType === doing)?.details, route));
    const undo = own.find(({ changeType }) => changeType === undoing);
    for (const { value, path } of selectTexts(undo?.details, route)) {
      if (done.has(value))
        undo?.detailsPlace.at(...path).warn(`${doing} names ${quoted(value)} too. Keep it in one.`);
    }
  }
}

function checkExistingEntity(own: readonly ReadChange[], changes: readonly ReadChange[]): void {
  const pinned = own.filter(({ identifier }) => /^[^$].*@/.test(identifier ?? ''));
  const stray = pinned.find(({ identifier }) => identifier !== pinned[0]?.identifier);
  stray?.place.at('Entity', 'Identifier').warn('Another change pins another revision. Give both the latest.');
  const typed = own.filter(({ entityType }) => entityType);
  if (distinct(typed.map(({ entityType }) => entityType)).length > 1) {
    typed.at(-1)?.place.at('Entity').warn('Another change gives this id another type. Check both.');
  }
  const reprices = changes.some(
    ({ changeType, identifier }) =>
      changeType === 'UpdatePricingTerms' && typeof entityNamed(identifier, changes) === 'string',
  );
  for (const { changeType, place } of typed) {
    if (changeType === 'RestrictDimensions' && !own.some((it) => it.changeType === 'RestrictInstanceTypes')) {
      place.warn('AWS restricts dimensions only while a product is a draft. Check that this one is.');
    } else if (changeType === 'AddDimensions' && reprices) {
      place.warn(
        'AWS refuses a new dimension together with a price rise. If a price rises, send that apart.',
      );
    }
  }
}

function checkCompany({ changeType, entityType, place }: ReadChange, changes: readonly ReadChange[]): void {
  if (changeType === 'UpdateVisibility' && changes.length > 1) {
    const isMixed = changes.some((other) => other.changeType !== changeType);
    place.report(
      isMixed ? 'error' : 'warning',
      'People at AWS review UpdateVisibility. Send it in a set of its own.',
    );
  }
  if (changeType === 'ReleaseProduct' && !changes.some((other) => other.changeType === 'ReleaseOffer')) {
    place.report(
      entityType === 'MachineLearningProduct' ? 'warning' : 'error',
      'ReleaseProduct goes with the release of its public offer. Add ReleaseOffer to this set.',
    );
  }
}

function checkAudiences(changes: readonly ReadChange[]): void {
  const joined = new Map<string, unknown>();
  for (const { changeType, identifier, details, detailsPlace } of changes) {
    if (changeType !== 'AssociateAudience') continue;
    const experience = entityNamed(identifier, changes);
    for (const { value, path } of selectTexts(details, 'Principals.*')) {
      if (joined.has(value) && joined.get(value) !== experience) {
        detailsPlace.at(...path).error(`${quoted(value)} can belong to only one experience. Keep it in one.`);
      }
      joined.set(value, experience);
    }
  }
}
