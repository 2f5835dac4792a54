import { quoted } from '../../../../base/input/schema.ts';
import type { Path } from '../../../pipeline/document.ts';
import type { DeliveryOption, Version } from './delivery-schema.ts';
import type { Draft, Intent } from './draft.ts';
import { differingKeys, type Json, pathBack, picked, textAt, valueAt, written } from './fields.ts';
import { type LiveOption, type LiveVersion, versionsOf } from './read.ts';
import { restrictVersions } from './restrict-versions.ts';
import { DELIVERY } from './tables.ts';

export function planVersions(draft: Draft): void {
  const { versions = [], type } = draft.wanted;
  if (type === 'saas') return;
  const current = versionsOf(draft.live?.product);
  const added: string[] = [];
  for (const [index, version] of versions.entries()) {
    const live = current.find(({ title }) => title === version.title);
    if (live?.restricted && version.restricted === false) {
      draft.error(['versions', index, 'restricted'], 'A restriction cannot be undone. Add a new version.');
    }
    if (version.restricted || live?.restricted) continue;
    if (live) update(draft, index, version, live);
    else add(draft, index, version, added.push(version.title) === 1 && current.length === 0);
  }
  restrictVersions(draft, current, added);
}

export function additionOf({ title, releaseNotes, delivery = [] }: Version, index: number): Intent {
  const DeliveryOptions = delivery.map((option) => ({
    ...('title' in option && { DeliveryOptionTitle: option.title }),
    Details: { [DELIVERY[option.type].write]: written(option, DELIVERY[option.type].fields) },
  }));
  return {
    on: 'product',
    type: 'AddDeliveryOptions',
    details: { Version: { VersionTitle: title, ReleaseNotes: releaseNotes }, DeliveryOptions },
    origin: originIn(index, delivery, [...delivery.keys()]),
  };
}

function add(draft: Draft, index: number, version: Version, isFirst: boolean): void {
  const { type } = draft.wanted;
  draft.differs(`versions[${version.title}]`, undefined, version);
  if (type === 'container' && draft.isDraft && !draft.releases) {
    draft.error(['versions', index], 'A draft takes no container versions. Set visibility to Limited.');
  }
  // An AMI product is released with a version, and a container product takes none until it is released.
  if (type === 'ami' && isFirst && draft.isDraft) draft.change(additionOf(version, index));
  else draft.changeIn('versions', `Add version ${version.title}`, additionOf(version, index));
}

function update(draft: Draft, index: number, version: Version, live: LiveVersion): void {
  const { title, releaseNotes = live.releaseNotes, delivery = [] } = version;
  const unmatched = [...live.options];
  const edits = delivery.flatMap((option, place) => {
    const match = takeMatch(unmatched, option, delivery);
    const path = ['versions', index, 'delivery', place];
    if (!match) draft.error(path, `Version ${quoted(title)} exists without this option. Add a new version.`);
    if (!match || match.visibility === 'Restricted') return [];
    const details = editOf(draft, path, `versions[${title}].delivery[${place}]`, option, match);
    return details
      ? { place, option: { Id: match.id, Details: { [DELIVERY[option.type].write]: details } } }
      : [];
  });
  const hasNewNotes = releaseNotes !== live.releaseNotes;
  if (hasNewNotes) draft.differs(`versions[${title}].releaseNotes`, live.releaseNotes, releaseNotes);
  else if (edits.length === 0) return;
  // AWS finds the version by one of its options.
  const anchor = { Id: live.options.find(({ visibility }) => visibility !== 'Restricted')?.id };
  const kind = live.options.find(({ id }) => id === anchor.Id)?.described?.type;
  const untouched = { ...anchor, ...(kind && { Details: { [DELIVERY[kind].write]: {} } }) };
  draft.changeIn('versions', `Update version ${title}`, {
    on: 'product',
    type: 'UpdateDeliveryOptions',
    details: {
      ...(hasNewNotes && { Version: { ReleaseNotes: releaseNotes } }),
      DeliveryOptions: edits.length > 0 ? edits.map(({ option }) => option) : [untouched],
    },
    origin: originIn(
      index,
      delivery,
      edits.map(({ place }) => place),
    ),
  });
}

/** By title, or else the next of its type that no other option of the file names. */
function takeMatch(
  unmatched: LiveOption[],
  option: DeliveryOption,
  all: readonly DeliveryOption[],
): LiveOption | undefined {
  const titleOf = (it: unknown): string | undefined => textAt(it, 'title');
  const ofType = unmatched.filter(({ described }) => described?.type === option.type);
  const match =
    ofType.find(({ described }) => titleOf(described) === titleOf(option)) ??
    ofType.find(({ described }) => !all.some((it) => titleOf(it) === titleOf(described)));
  if (match) unmatched.splice(unmatched.indexOf(match), 1);
  return match;
}

function editOf(
  draft: Draft,
  path: Path,
  label: string,
  option: DeliveryOption,
  { described }: LiveOption,
): Json | undefined {
  const fields = { ...DELIVERY[option.type].fields };
  fields.title = { write: 'DeliveryOptionTitle', read: 'Title' };
  // What AWS does not show for this option cannot be said to differ.
  const keys = differingKeys(option, described, fields).filter(
    (key) => !fields[key]?.isFixed || valueAt(described, key) !== undefined,
  );
  for (const key of keys) {
    draft.differs(`${label}.${key}`, valueAt(described, key), valueAt(option, key));
    if (!fields[key]?.isFixed) continue;
    draft.error([...path, key], 'This cannot change once a version exists. Add a version with a new title.');
  }
  const editable = keys.filter((key) => !fields[key]?.isFixed);
  return editable.length > 0 ? written(picked(option, editable), fields) : undefined;
}

function originIn(
  index: number,
  delivery: readonly DeliveryOption[],
  places: readonly number[],
): Intent['origin'] {
  return ([part, inner, ...rest]) => {
    if (part === 'Version') return ['versions', index, inner === 'VersionTitle' ? 'title' : 'releaseNotes'];
    const place = places[Number(inner)] ?? -1;
    const option = delivery[place];
    if (!option) return ['versions', index, 'delivery'];
    const within = rest.includes('DeliveryOptionTitle')
      ? ['title']
      : pathBack(rest.slice(2), DELIVERY[option.type].fields);
    return ['versions', index, 'delivery', place, ...within];
  };
}
