import { quoted } from '../../../../base/input/schema.ts';
import { type Draft, without } from './draft.ts';
import type { LiveVersion } from './read.ts';

/** Restricts the versions that the file marks, and those that `keepVersions` leaves over. */
export function restrictVersions(
  draft: Draft,
  current: readonly LiveVersion[],
  added: readonly string[],
): void {
  const { versions = [], keepVersions = Infinity } = draft.wanted;
  const active = [...current.filter(({ restricted }) => !restricted).map(({ title }) => title), ...added];
  const marked = versions.filter(({ restricted }) => restricted).map(({ title }) => title);
  const kept = without(active, marked).slice(-keepVersions);
  const last = lastOnSale(draft, current, added, active, kept);
  const titles = without(active, kept).filter((title) => {
    const obstacle =
      title === last && isPublic(draft) ? 'no newer one is public' : obstacleTo(draft, current, title);
    if (obstacle && marked.includes(title)) {
      const path = ['versions', versions.findIndex((it) => it.title === title), 'restricted'];
      draft.error(path, `AWS cannot restrict this version, since ${obstacle}. Remove this for now.`);
    } else if (obstacle)
      draft.warn(['keepVersions'], `Version ${quoted(title)} is kept too, since ${obstacle}.`);
    return !obstacle;
  });
  if (titles.length === 0) return;
  for (const title of titles) draft.differs(`versions[${title}].restricted`, false, true);
  const newVersions = titles.filter((title) => added.includes(title));
  const DeliveryOptionIds = [...optionsOnSale(current, titles), ...newVersions.map(standInFor)];
  draft.restrict({
    on: 'product',
    type: 'RestrictDeliveryOptions',
    details: { DeliveryOptionIds },
    origin: () => ['versions'],
    newVersions,
  });
}

function isPublic({ current }: Draft): boolean {
  return current.visibility === 'Public';
}

function obstacleTo(draft: Draft, current: readonly LiveVersion[], title: string): string | undefined {
  if (!isPublic(draft)) return 'AWS restricts versions only once the product is Public';
  const isLive = current.some((version) => version.title === title);
  if (!isLive || optionsOnSale(current, [title]).length > 0) return undefined;
  return 'all that is left of it is not public, or is an EKS add-on';
}

/** The options that AWS can restrict. */
export function optionsOnSale(versions: readonly LiveVersion[], titles: readonly string[]): string[] {
  return versions
    .filter(({ title }) => titles.includes(title))
    .flatMap(({ options }) =>
      options.filter(
        ({ visibility, described }) => visibility === 'Public' && described?.type !== 'eks-add-on',
      ),
    )
    .map(({ id }) => id);
}

export function standInFor(_title: string, index: number): string {
  return `new-version-${index + 1}`;
}

/** The version that must stay, if none of those that are kept is on sale. */
function lastOnSale(
  draft: Draft,
  current: readonly LiveVersion[],
  added: readonly string[],
  active: readonly string[],
  kept: readonly string[],
): string | undefined {
  const published = current
    .filter(({ options }) => options.some(({ visibility }) => visibility === 'Public'))
    .map(({ title }) => title);
  const onSale = published.length > 0 ? [...published, ...(isPublic(draft) ? added : [])] : active;
  return kept.some((title) => onSale.includes(title)) ? undefined : onSale.at(-1);
}
