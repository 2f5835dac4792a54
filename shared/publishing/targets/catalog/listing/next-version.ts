import { distinct } from '../../../../base/collections.ts';
import { quoted } from '../../../../base/input/schema.ts';
import type { Findings } from '../findings.ts';
import type { Entity } from '../service/api.ts';
import type { CatalogInput } from '../settings.ts';
import type { DeliveryOption, NextVersion, Version } from './delivery-schema.ts';
import { isEmpty, picked, stringsAt, textAt, valueAt, withoutEmpty } from './fields.ts';
import { versionsOf } from './read.ts';
import type { Listing } from './schema.ts';
import { hasFpga, repositoryOf } from './version-rules.ts';

/** AWS shows its own copy of these, or shows them only in part. The file has them as they must be sent. */
const BETTER_FROM_THE_FILE = ['templateUrl', 'diagramUrl'];

/**
 * Turns `nextVersion` into the last entry of `versions`: the newest version, with the given values in place of its
 * own. That is worked out when the publication's turn comes, so a release that waited builds on the one before it.
 */
export function withNextVersion(
  findings: Findings,
  { nextVersion, ...listing }: Listing,
  product: Entity | undefined,
  { ingestionRoles = [] }: CatalogInput,
): Listing {
  if (!nextVersion) return listing;
  const listed = listing.versions ?? [];
  const known = knownVersions(listed, product);
  const { title = listed.at(-1)?.title } = nextVersion;
  // A release that is run again finds its own version, and so changes nothing.
  const previous = known.find((it) => it.title === title) ?? known.at(-1);
  if (!previous?.delivery || title === undefined) {
    const lack = previous ? 'Give its title.' : 'List one in versions.';
    findings.error(['nextVersion'], `There is no version to build this one from. ${lack}`);
    return listing;
  }
  const [onlyRole, another] = ingestionRoles.filter((arn) => !arn.includes('*'));
  const values = { ...nextVersion, defaultRole: another ? undefined : onlyRole };
  const delivery = previous.delivery.map((option) => withValues(option, values, title !== previous.title));
  checkValues(findings, nextVersion, previous, delivery);
  if (title !== previous.title && previous.published) {
    checkUnknownOptions(findings, previous, product);
    checkUnreadFields(
      findings,
      previous,
      product,
      listed.some((it) => it.title === previous.title),
    );
  }
  const next = { title, releaseNotes: nextVersion.releaseNotes ?? previous.releaseNotes, delivery };
  return { ...listing, versions: [...listed.filter((it) => it.title !== title), next] };
}

/** Oldest first: those that AWS has, and then those that only the file has. */
function knownVersions(listed: readonly Version[], product: Entity | undefined): Version[] {
  const written = listed.flatMap(({ delivery = [] }) => delivery);
  const live = versionsOf(product).map(({ options, ...version }): Version => {
    const own = listed.find(({ title }) => title === version.title);
    const onSale = options.filter(({ visibility }) => version.restricted || visibility !== 'Restricted');
    const delivery = distinct(onSale.map(({ described }) => described)).map((shown) => ({
      ...completed(shown, written),
      ...counterpartOf(shown, own?.delivery ?? []),
    }));
    return { ...version, ...own, delivery: delivery as DeliveryOption[] };
  });
  return [...live, ...listed.filter(({ title }) => !live.some((it) => it.title === title))];
}

function counterpartOf(
  option: DeliveryOption,
  others: readonly DeliveryOption[],
): DeliveryOption | undefined {
  return others.findLast((it) => it.type === option.type && textAt(it, 'title') === textAt(option, 'title'));
}

/** Adds what AWS does not show, such as the role, from the newest option like it in the file. */
function completed(shown: DeliveryOption, written: readonly DeliveryOption[]): DeliveryOption {
  const model = counterpartOf(shown, written);
  const option = {
    ...model,
    ...shown,
    ...withoutEmpty(picked(model, BETTER_FROM_THE_FILE)),
  } as DeliveryOption;
  if (option.type === 'helm' && model?.type === 'helm') {
    const parameters = option.parameters?.map((it) => ({
      ...model.parameters?.find(({ key }) => key === it.key),
      ...it,
    }));
    return { ...option, ...(parameters && { parameters }) };
  }
  return option;
}

function withValues(
  option: DeliveryOption,
  values: NextVersion & { defaultRole?: string },
  isNew: boolean,
): DeliveryOption {
  const { amiId, accessRoleArn, defaultRole, images = [], chart, title = '' } = values;
  const machine = <Source extends { accessRoleArn?: string }>(source: Source): Source => ({
    ...source,
    ...withoutEmpty({ amiId, accessRoleArn: accessRoleArn ?? source.accessRoleArn ?? defaultRole }),
  });
  const newer = (uri: string): string =>
    images.find((image) => repositoryOf(image) === repositoryOf(uri)) ?? uri;
  switch (option.type) {
    case 'ami':
      return machine(option);
    case 'cloudformation':
      return { ...option, sources: option.sources?.map(machine) };
    case 'images':
      return { ...option, images: option.images?.map(newer) };
    default: {
      const addOnVersion = isNew && option.type === 'eks-add-on' && /\d+\.\d+\.\d+/.exec(title)?.[0];
      return {
        ...option,
        images: option.images?.map(newer),
        chart: chart ?? option.chart,
        ...(addOnVersion && { addOnVersion }),
      };
    }
  }
}

function checkUnknownOptions(findings: Findings, { title }: Version, product: Entity | undefined): void {
  const { options = [] } = versionsOf(product).find((it) => it.title === title) ?? {};
  if (options.every(({ described, visibility }) => described || visibility === 'Restricted')) return;
  findings.error(
    ['nextVersion'],
    `Version ${quoted(title)} has a type of delivery that a listing cannot describe. Release with a change set.`,
  );
}

/** What an option may have at AWS although it cannot be read from there. */
function unreadFieldsOf(option: DeliveryOption, product: Entity | undefined): string[] {
  const instanceTypes = stringsAt(product?.details, 'Compatibility.AvailableInstanceTypes');
  if (option.type === 'ami' && instanceTypes.some(hasFpga)) return ['afiIds'];
  const isAgent = option.type === 'images' && option.services?.includes('Bedrock-AgentCore');
  return isAgent ? ['agenticType', 'environmentVariables'] : [];
}

/** Only the file can give these, and a release without them would quietly differ from the one before. */
function checkUnreadFields(
  findings: Findings,
  { title, delivery = [] }: Version,
  product: Entity | undefined,
  isInFile: boolean,
): void {
  for (const option of delivery) {
    for (const key of unreadFieldsOf(option, product)) {
      const value = valueAt(option, key);
      const reason = `Version ${quoted(title)} may have ${key}, which cannot be read from AWS.`;
      if (value === undefined) {
        findings.error(
          ['nextVersion'],
          `${reason} List that version in the file with ${key} ([] for none), or release with a change set.`,
        );
      } else if (!isInFile) {
        const taken = isEmpty(value) ? 'none' : JSON.stringify(value);
        findings.warn(['nextVersion'], `${reason} This release takes what the file gives: ${taken}.`);
      }
    }
  }
}

/** A value that finds no place would publish the old software under the new title. */
function checkValues(
  findings: Findings,
  next: NextVersion,
  previous: Version,
  delivery: readonly DeliveryOption[],
): void {
  const from = `Version ${quoted(previous.title)}`;
  const isNew = next.title !== undefined && next.title !== previous.title;
  const used = delivery.flatMap((option) => ('images' in option && option.images) || []);
  for (const image of (next.images ?? []).filter((it) => !used.includes(it))) {
    findings.error(
      ['nextVersion', 'images'],
      `${from} has no image that ${quoted(image)} can take the place of. Give one for each repository, or list the version in full.`,
    );
  }
  if (next.chart && !delivery.some((option) => 'chart' in option)) {
    findings.error(
      ['nextVersion', 'chart'],
      `${from} has no chart. Remove this, or list the version in full.`,
    );
  }
  if (next.amiId && !delivery.some(({ type }) => type === 'ami' || type === 'cloudformation')) {
    findings.error(['nextVersion', 'amiId'], `${from} has no AMI. Remove this.`);
  }
  if (!isNew) return;
  if (delivery.some((option) => option.type === 'cloudformation' && !option.sources)) {
    findings.error(
      ['nextVersion'],
      "AWS does not show a template's sources. List a version with this template in the file.",
    );
  }
  if (!next.amiId && !next.images?.length && !next.chart) {
    findings.warn(
      ['nextVersion'],
      `No AMI, image or chart is given, so this is the software of ${quoted(previous.title)} under a new title.`,
    );
  } else if (!next.chart && delivery.some((option) => 'chart' in option)) {
    findings.warn(
      ['nextVersion', 'chart'],
      `This keeps the chart of ${quoted(previous.title)}, which may name the old images.`,
    );
  }
}
