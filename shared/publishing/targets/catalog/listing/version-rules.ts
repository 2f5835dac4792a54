import { quoted } from '../../../../base/input/schema.ts';
import type { Path } from '../../../pipeline/document.ts';
import { SERVICE_ACCOUNT } from '../change-set/rules/container.ts';
import type { DeliveryOption, Version } from './delivery-schema.ts';
import type { Draft } from './draft.ts';
import { ratesOf } from './rates.ts';
import { repositoryPathsOf, versionsOf } from './read.ts';

/** What AWS asks of a version, given the rest of its product. */

type OfType<Type> = Extract<DeliveryOption, { type: Type }>;

/** `earlier` are the file's versions before it, which AWS may not have yet. */
export function checkNewVersion(
  draft: Draft,
  index: number,
  { delivery = [] }: Version,
  earlier: readonly Version[],
): void {
  const shown = versionsOf(draft.live?.product).flatMap(({ options }) => options.map((it) => it.described));
  const addOns = [...shown, ...earlier.flatMap((it) => it.delivery ?? [])].filter(
    (it) => it?.type === 'eks-add-on',
  );
  for (const [place, option] of delivery.entries()) {
    const path = ['versions', index, 'delivery', place];
    checkOption(draft, path, option);
    if (option.type === 'ami') checkFpgaImages(draft, path, option);
    if ('images' in option) checkRepositories(draft, path, option);
    if (option.type === 'helm' && !option.parameters) checkServiceAccount(draft, path, option);
    if (option.type === 'eks-add-on') checkAddOn(draft, path, option, addOns);
  }
}

/** For the fields that are given, as in an edit. */
export function checkOption(draft: Draft, path: Path, option: DeliveryOption): void {
  const { instanceTypes = draft.current.instanceTypes ?? [] } = draft.wanted;
  const recommended = 'recommendedInstanceType' in option && option.recommendedInstanceType;
  if (recommended && !instanceTypes.includes(recommended)) {
    draft.error(
      [...path, 'recommendedInstanceType'],
      `${quoted(recommended)} is not in instanceTypes. Add it.`,
    );
  }
  if (option.type === 'helm' && option.parameters) checkServiceAccount(draft, path, option);
}

export function hasFpga(instanceType: string): boolean {
  return /^f\d/.test(instanceType);
}

function checkFpgaImages(draft: Draft, path: Path, { afiIds = [] }: OfType<'ami'>): void {
  const { instanceTypes = draft.current.instanceTypes ?? [] } = draft.wanted;
  if (afiIds.length === 0 || instanceTypes.some(hasFpga)) return;
  draft.error(
    [...path, 'afiIds'],
    'FPGA images need an instance type such as f2.6xlarge. Add one to instanceTypes.',
  );
}

/** Such as `example-seller/agent`, from the address of an image or a chart. */
export function repositoryOf(uri: string): string {
  return uri.slice(uri.indexOf('/') + 1).replace(/[:@].*/, '');
}

function checkRepositories(draft: Draft, path: Path, option: OfType<'images' | 'helm' | 'eks-add-on'>): void {
  const [existing, named] = [repositoryPathsOf(draft.live?.product), draft.wanted.repositories ?? []];
  const check = (uri: string, ...place: Path): void => {
    const repository = repositoryOf(uri);
    // AWS puts the seller's namespace in front of a name.
    if (existing.includes(repository) || named.some((name) => `/${repository}`.endsWith(`/${name}`))) return;
    draft.error(
      [...path, ...place],
      `${quoted(repository)} is not one of the product's repositories. Add it to repositories, and push there.`,
    );
  };
  for (const [index, image] of (option.images ?? []).entries()) check(image, 'images', index);
  if ('chart' in option && option.chart) check(option.chart, 'chart');
}

function checkServiceAccount(draft: Draft, path: Path, { parameters = [] }: OfType<'helm'>): void {
  const rates = new Map([...ratesOf(draft.current.offer ?? {}), ...ratesOf(draft.wanted.offer ?? {})]);
  const isPaid = [...rates.values()].some(({ amount }) => Number(amount) > 0);
  if (!isPaid || parameters.some((parameter) => parameter.default === SERVICE_ACCOUNT)) return;
  draft.error(
    [...path, 'parameters'],
    `A paid chart needs a parameter for the service account. Add one whose default is "${SERVICE_ACCOUNT}".`,
  );
}

function checkAddOn(
  draft: Draft,
  path: Path,
  option: OfType<'eks-add-on'>,
  earlier: readonly OfType<'eks-add-on'>[],
): void {
  for (const key of ['addOnName', 'addOnType', 'namespace'] as const) {
    const before = earlier.at(-1)?.[key];
    if (before === undefined || before === option[key]) continue;
    draft.error([...path, key], `A product has one add-on, so this never changes. Give ${quoted(before)}.`);
  }
  if (option.addOnVersion && earlier.some(({ addOnVersion }) => addOnVersion === option.addOnVersion)) {
    draft.error(
      [...path, 'addOnVersion'],
      `An earlier version is ${quoted(option.addOnVersion)} already. Give a new one.`,
    );
  }
}

/** AWS restricts no instance type that a version on sale recommends. */
export function checkRecommendations(draft: Draft): void {
  const { instanceTypes, versions = [] } = draft.wanted;
  for (const { title, options } of instanceTypes ? versionsOf(draft.live?.product) : []) {
    const listed = versions.find((version) => version.title === title)?.delivery ?? [];
    for (const { visibility, described } of options) {
      const recommended =
        described && 'recommendedInstanceType' in described && described.recommendedInstanceType;
      const isChanged = listed.some(
        (it) =>
          it.type === described?.type &&
          'recommendedInstanceType' in it &&
          it.recommendedInstanceType !== recommended,
      );
      if (
        visibility === 'Restricted' ||
        isChanged ||
        !recommended ||
        !draft.retiredTypes.includes(recommended)
      )
        continue;
      draft.error(
        ['instanceTypes'],
        `Version ${quoted(title)} recommends ${recommended}. Keep that, or give the version another recommendedInstanceType.`,
      );
    }
  }
}
