/** Versions and their delivery options, whatever they deliver. */
import { iso } from '../../marketplace/time.ts';
import { type Doc, doc, docs, given, hasRepeats, isDoc, pick, text, texts, unique } from '../json.ts';
import { bare, type Entity } from '../state.ts';
import type { Effects, Step } from './step.ts';

/** A delivery option as it is written: `kind` is the one key under `Details`. */
export interface WrittenOption {
  kind: string;
  fields: Doc;
  option: Doc;
}

/** How one type of product turns what is written into what is read. */
export interface Delivery {
  /** Checks a new option, and gives what it is built from. The first is the option's own source. */
  sources(step: Step, written: WrittenOption): Doc[];
  /** Checks an option against its product, whether it is new or updated. `current` is absent for a new one. */
  check(step: Step, written: WrittenOption, current?: Doc): void;
  /** What an update replaces in the option's own source. */
  replacedFiles?(fields: Doc): Doc;
  /** The code with which it refuses a product in the wrong state. */
  wrongState: string;
  /** Only the fields that were given. */
  read(written: WrittenOption): Doc;
}

export function visibilityOf(product: Entity): string {
  return text(doc(product.document.Description).Visibility);
}

export function deliveryOptionsOf(product: Entity): Doc[] {
  return docs(product.document.Versions).flatMap(({ DeliveryOptions }) => docs(DeliveryOptions));
}

export function visibilityOfNewOption(product: Entity): string {
  return visibilityOf(product) === 'Public' ? 'Public' : 'Limited';
}

export function writtenOptions({ details, refuse }: Step): WrittenOption[] {
  const options = docs(details.DeliveryOptions);
  if (options.length === 0) refuse('MISSING_DELIVERY_OPTIONS', 'Provide at least one delivery option.');
  return options.flatMap((option) => {
    const [kind, fields] = Object.entries(doc(option.Details))[0] ?? [];
    if (kind && isDoc(fields)) return { kind, fields, option };
    refuse('INVALID_DELIVERY_OPTIONS', 'Provide Details for each delivery option.');
    return [];
  });
}

export function optionWithId({ entity, refuse }: Step, id: unknown): Doc | undefined {
  const found = deliveryOptionsOf(entity).find(({ Id }) => Id === id);
  if (!found)
    refuse(
      'INVALID_DELIVERY_OPTION_IDS',
      `Provide IDs that can be found in the product. IDs not found: [${id}]`,
    );
  return found;
}

export function updateOptionsVisibility(step: Step): void {
  for (const wanted of docs(step.details.DeliveryOptions)) {
    const changes = given({ Visibility: wanted.TargetVisibility, Targeting: wanted.Targeting });
    Object.assign(optionWithId(step, wanted.Id) ?? {}, changes);
  }
}

export function versionEffects(delivery: Delivery): Effects {
  return {
    AddDeliveryOptions: (step: Step): void => addVersion(step, delivery),
    UpdateDeliveryOptions: (step: Step): void => updateVersion(step, delivery),
    RestrictDeliveryOptions: (step: Step): void => restrictOptions(step, delivery),
    UpdateDeliveryOptionsVisibility: updateOptionsVisibility,
  };
}

function addVersion(step: Step, delivery: Delivery): void {
  const { entity, context, refuse } = step;
  const versions = docs(entity.document.Versions);
  const { VersionTitle, ReleaseNotes } = doc(step.details.Version);
  if (!/^\S/.test(text(VersionTitle)))
    refuse('INVALID_VERSION_TITLE', 'Provide a title that starts with no space.');
  if (!/^\S.{0,29999}$/s.test(text(ReleaseNotes)))
    refuse('INVALID_RELEASE_NOTES', 'Provide up to 30,000 characters, the first no space.');
  if (
    hasRepeats(
      docs(step.details.DeliveryOptions).flatMap(({ DeliveryOptionTitle }) => DeliveryOptionTitle ?? []),
    )
  ) {
    refuse('DUPLICATE_DELIVERY_OPTION_TITLES', 'Provide each title once.');
  }
  // An AMI product needs its first version to be released at all.
  const mayBeDraft = bare(entity.type) === 'AmiProduct' && versions.length === 0;
  requireVisibility(step, delivery, 'Limited', 'Public', ...(mayBeDraft ? ['Draft'] : []));
  if (versions.some((version) => version.VersionTitle === VersionTitle)) {
    refuse(
      'DUPLICATE_VERSION_TITLE',
      'The version title must be different from any other version titles of this product.',
    );
  }
  const Sources: Doc[] = [];
  const DeliveryOptions = writtenOptions(step).map((written) => {
    delivery.check(step, written);
    const sources = delivery
      .sources(step, written)
      .map((source) => ({ Id: context.chance.uuid(), ...source }));
    Sources.push(...sources);
    const option = delivery.read(written);
    return {
      Id: context.chance.uuid(),
      SourceId: sources[0]?.Id ?? null,
      ...option,
      Visibility:
        written.option.Visibility ?? (option.Type === 'EksAddOn' ? 'Limited' : visibilityOfNewOption(entity)),
    };
  });
  const version = { Id: context.chance.uuid(), VersionTitle, ReleaseNotes, UpgradeInstructions: null };
  entity.document.Versions = [
    ...versions,
    { ...version, CreationDate: iso(step.now), Sources, DeliveryOptions },
  ];
}

function requireVisibility(step: Step, { wrongState }: Delivery, ...allowed: string[]): void {
  step.atTheEnd(() => {
    if (!allowed.includes(visibilityOf(step.entity)))
      step.refuse(wrongState, `Use a product that is ${allowed.join(' or ')}.`);
  });
}

function updateVersion(step: Step, delivery: Delivery): void {
  requireVisibility(step, delivery, 'Limited', 'Public');
  const updated = writtenOptions(step).flatMap((written) => {
    const option = optionWithId(step, written.option.Id);
    if (!option) return [];
    if (option.Visibility === 'Restricted')
      step.refuse('INVALID_DELIVERY_OPTIONS_STATUS', 'Use a limited or public option.');
    delivery.check(step, written, option);
    for (const [key, value] of Object.entries(delivery.read(written))) {
      option[key] = isDoc(value) ? { ...doc(option[key]), ...value } : value;
    }
    const versions = docs(step.entity.document.Versions).filter((it) =>
      docs(it.DeliveryOptions).includes(option),
    );
    const source = docs(versions[0]?.Sources).find(({ Id }) => Id === option.SourceId);
    Object.assign(source ?? {}, delivery.replacedFiles?.(written.fields));
    return versions;
  });
  if (unique(updated).length > 1) {
    step.refuse('INVALID_DELIVERY_OPTIONS', 'Provide delivery option IDs that belong to the same version.');
  }
  Object.assign(updated[0] ?? {}, pick(doc(step.details.Version), 'ReleaseNotes'));
}

function restrictOptions(step: Step, delivery: Delivery): void {
  requireVisibility(step, delivery, 'Public');
  const { entity, refuse } = step;
  const ids = texts(step.details.DeliveryOptionIds);
  if (ids.length === 0) refuse('MISSING_DELIVERY_OPTION_IDS', 'Provide at least one delivery option ID.');
  for (const id of ids) {
    const option = optionWithId(step, id) ?? {};
    if (option.Visibility !== 'Public' || option.Type === 'EksAddOn') {
      refuse('INVALID_DELIVERY_OPTION', `Provide public options that are no EKS add-ons: [${id}]`);
    }
    option.Visibility = 'Restricted';
  }
  step.atTheEnd(() => {
    if (
      deliveryOptionsOf(entity).some(
        ({ Visibility }) => Visibility === 'Public' || Visibility === visibilityOfNewOption(entity),
      )
    )
      return;
    refuse(
      'ALL_DELIVERY_OPTIONS_RESTRICTED',
      'Provide fewer delivery options to restrict: at least one must remain public.',
    );
  });
}
