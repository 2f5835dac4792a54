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
  if (last !== undefined && marked.includes(last)) {
    draft.error(
      ['versions', versions.findIndex(({ title }) => title === last), 'restricted'],
      'The last public version cannot be restricted. Add a newer one, or restrict the product.',
    );
  } else if (last !== undefined) {
    draft.warn(['keepVersions'], `Version ${quoted(last)} is kept too, since no newer one is public.`);
  }
  const titles = without(active, kept).filter((title) => title !== last);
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

export function optionsOnSale(versions: readonly LiveVersion[], titles: readonly string[]): string[] {
  return versions
    .filter(({ title }) => titles.includes(title))
    .flatMap(({ options }) => options.filter(({ visibility }) => visibility !== 'Restricted'))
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
  const isPublic = draft.current.visibility === 'Public';
  const onSale = published.length > 0 ? [...published, ...(isPublic ? added : [])] : active;
  return kept.some((title) => onSale.includes(title)) ? undefined : onSale.at(-1);
}
