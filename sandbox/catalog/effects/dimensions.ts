import { type Doc, doc, docs, hasRepeats, pick, text, texts } from '../json.ts';
import { bare } from '../state.ts';
import type { Effects, Step } from './step.ts';
import { visibilityOf } from './versions.ts';

const MAX_DIMENSIONS = 200;
const UNITS = /^(GB|Gbps|HostHrs|Hosts|MB|Mbps|Requests|TaskHrs|TB|TierHrs|UnitHrs|Units|UserHrs|Users)$/;

export const dimensionEffects: Effects = {
  AddDimensions: addDimensions,

  UpdateDimensions(step: Step): void {
    if (hasRepeats(docs(step.input).map(identityOf)))
      step.refuse('INVALID_DIMENSION', 'Update each dimension once.');
    for (const wanted of docs(step.input)) {
      if (isHourly(wanted))
        step.refuse('INVALID_DIMENSION', `A Metered dimension cannot be updated: [${wanted.Key}]`);
      Object.assign(existing(step, wanted) ?? {}, pick(wanted, 'Name', 'Description'));
    }
    refuseSharedNames(step);
  },

  RestrictDimensions(step: Step): void {
    const { entity, refuse } = step;
    const wanted = docs(step.input);
    const retired = texts(
      doc(
        step.changes.find((it) => it.changeType === 'RestrictInstanceTypes' && it.entityId === entity.id)
          ?.details,
      ).InstanceTypes,
    );
    if (!wasDraft(step) && wanted.some(({ Key }) => !retired.includes(text(Key)))) {
      refuse(
        'INCOMPATIBLE_PRODUCT_STATUS',
        'Dimensions are restricted only in Draft, or with their instance type.',
      );
    }
    if (hasRepeats(wanted.map(identityOf))) refuse('INVALID_DIMENSION', 'Restrict each dimension once.');
    const restricted = wanted.map((it) => existing(step, it));
    entity.document.Dimensions = docs(entity.document.Dimensions).filter((it) => !restricted.includes(it));
    step.atTheEnd(() => {
      const left = docs(entity.document.Dimensions);
      if (wanted.some(isEntitled) && !left.some(isEntitled))
        refuse('INVALID_DIMENSION', 'One Entitled dimension must stay.');
      if (left.some(({ Key }) => wanted.some((it) => it.Key === Key))) {
        refuse('INVALID_DIMENSION', 'Restrict all dimensions of a key at once.');
      }
    });
  },
};

/** `Metered` is implied by `ExternallyMetered`, and is then not shown. */
function typesOf({ Types }: Doc): string[] {
  return texts(Types).filter((type) => type !== 'Metered' || !texts(Types).includes('ExternallyMetered'));
}

const identityOf = (dimension: Doc): string => `${dimension.Key} ${typesOf(dimension).sort()}`;
const isEntitled = (dimension: Doc): boolean => typesOf(dimension).includes('Entitled');
const isMetered = (dimension: Doc): boolean => typesOf(dimension).some((type) => type !== 'Entitled');

export function isHourly(dimension: Doc): boolean {
  return typesOf(dimension).includes('Metered');
}

/** Before this set, which may create or release the product. */
function wasDraft({ context, entity }: Step): boolean {
  const stored = context.entities.get(entity.id);
  return !stored || visibilityOf(stored) === 'Draft';
}

function addDimensions(step: Step): void {
  const { entity, input, refuse } = step;
  const [before, added] = [docs(entity.document.Dimensions), docs(input)];
  const all = [
    ...before,
    ...added.map((it) => ({ ...pick(it, 'Name', 'Description', 'Key', 'Unit'), Types: typesOf(it) })),
  ];
  if (added.length === 0) refuse('MISSING_DATA', 'Provide at least one dimension.');
  for (const dimension of added) {
    const { Key, Unit } = dimension;
    if (!UNITS.test(text(Unit)) && Unit !== 'Hrs') refuse('INVALID_UNIT', `Remove the unit [${Unit}].`);
    if (isHourly(dimension) && (isEntitled(dimension) || bare(entity.type) === 'SaaSProduct')) {
      refuse('INVALID_DIMENSION', `The product does not take this combination of types: [${Key}]`);
    }
  }
  if (hasRepeats(all.map(identityOf))) refuse('INVALID_DIMENSION', 'A dimension exists already.');
  // An AMI has one for each instance type, so there the limit is that of one request.
  if ((all.some(isHourly) ? added : all).length > MAX_DIMENSIONS) {
    refuse('INVALID_DIMENSION', `Provide at most ${MAX_DIMENSIONS} dimensions.`);
  }
  const isNewModel = [isEntitled, isMetered].some(
    (isOfModel) => added.some(isOfModel) && !before.some(isOfModel),
  );
  if (!wasDraft(step) && before.length > 0 && isNewModel && !all.some(isHourly)) {
    refuse('INVALID_DIMENSION', "These types are outside the product's pricing model.");
  }
  entity.document.Dimensions = all;
  refuseSharedNames(step);
}

function refuseSharedNames({ entity, refuse }: Step): void {
  const names = new Map(docs(entity.document.Dimensions).map(({ Key, Name }) => [Key, Name]));
  if (hasRepeats([...names.values()])) refuse('INVALID_DIMENSION', 'Two dimensions have the same Name.');
}

function existing({ entity, refuse }: Step, wanted: Doc): Doc | undefined {
  const found = docs(entity.document.Dimensions).find((it) => identityOf(it) === identityOf(wanted));
  if (!found)
    refuse('INVALID_DIMENSION', `Provide the key and types of an existing dimension: [${wanted.Key}]`);
  return found;
}
