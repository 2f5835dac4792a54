import { quoted } from '../../../../base/input/schema.ts';
import type { Path } from '../../../pipeline/document.ts';
import type { DeliveryOption, Version } from './delivery-schema.ts';
import type { Draft, Intent } from './draft.ts';
import { differingKeys, type Fields, pathBack, picked, textAt, valueAt, written } from './fields.ts';
import { type LiveOption, type LiveVersion, versionsOf } from './read.ts';
import { restrictVersions } from './restrict-versions.ts';
import { DELIVERY } from './tables.ts';
import { changedFiles, filesIn } from './templates.ts';
import { checkNewVersion, checkOption, checkRecommendations } from './version-rules.ts';

/** What a container version cannot change once its product is public. */
const FIXED_WHEN_PUBLIC = ['title', 'resources'];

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
  checkRecommendations(draft);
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
    files: delivery.flatMap((option) => filesIn(title, option)),
  };
}

function add(draft: Draft, index: number, version: Version, isFirst: boolean): void {
  const { type } = draft.wanted;
  draft.differs(`versions[${version.title}]`, undefined, version);
  if (type === 'container' && draft.isDraft && !draft.releases) {
    draft.error(['versions', index], 'A draft takes no container versions. Set visibility to Limited.');
  }
  if (draft.current.visibility === 'Restricted') {
    draft.error(
      ['versions', index],
      'A restricted product takes no versions. Make it Limited first, in an apply of its own.',
    );
  }
  if (type === 'ami' && !isFirst && draft.isDraft && !draft.releases) {
    draft.error(['versions', index], 'A draft takes only its first version. Set visibility to Limited.');
  }
  const earlier = draft.wanted.versions?.slice(0, index) ?? [];
  if (draft.knowsLive) checkNewVersion(draft, index, version, earlier);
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
    const keys = editedKeys(draft, path, `versions[${title}].delivery[${place}]`, option, match);
    if (keys.length === 0) return [];
    const edit = picked(option, keys);
    checkOption(draft, path, { type: option.type, ...edit });
    const Details = { [DELIVERY[option.type].write]: written(edit, editableFields(option)) };
    return { place, keys, option: { Id: match.id, Details }, files: filesIn(title, option, keys) };
  });
  const files = edits.flatMap((edit) => edit.files);
  const hasNewNotes = releaseNotes !== live.releaseNotes;
  if (hasNewNotes) draft.differs(`versions[${title}].releaseNotes`, live.releaseNotes, releaseNotes);
  else if (edits.length === 0) return;
  if ((draft.isDraft && !draft.releases) || draft.current.visibility === 'Restricted') {
    draft.error(
      ['versions', index],
      'AWS edits versions only while the product is Limited or Public. Put this back.',
    );
  }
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
    files,
    // A file may be the one that AWS copied before this deployment knew of it.
    mayChangeNothing: !hasNewNotes && files.length === edits.flatMap(({ keys }) => keys).length,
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

function editableFields({ type }: DeliveryOption): Fields {
  return { ...DELIVERY[type].fields, title: { write: 'DeliveryOptionTitle', read: 'Title' } };
}

/** The keys that differ and can be changed. One that differs and cannot is an error. */
function editedKeys(
  draft: Draft,
  path: Path,
  label: string,
  option: DeliveryOption,
  live: LiveOption,
): string[] {
  const { described, amiIds } = live;
  const fields = editableFields(option);
  const isPublicContainer = draft.wanted.type === 'container' && draft.current.visibility === 'Public';
  const isFixed = (key: string): boolean =>
    fields[key]?.isFixed || (isPublicContainer && FIXED_WHEN_PUBLIC.includes(key));
  const refuse = (...place: Path): void =>
    draft.error(
      [...path, ...place],
      'This cannot change once a version exists. Add a version with a new title.',
    );
  // What AWS does not show for this option cannot be said to differ.
  const keys = [
    ...differingKeys(option, described, fields),
    ...changedFiles(draft.live, option, live),
  ].filter((key) => !fields[key]?.isFixed || valueAt(described, key) !== undefined);
  for (const key of keys) {
    draft.differs(`${label}.${key}`, valueAt(described, key), valueAt(option, key));
    if (isFixed(key)) refuse(key);
  }
  for (const [index, { amiId }] of (('sources' in option && option.sources) || []).entries()) {
    if (!amiId || amiIds.length === 0 || amiIds.includes(amiId)) continue;
    draft.differs(`${label}.sources[${index}].amiId`, amiIds.join(', '), amiId);
    refuse('sources', index, 'amiId');
  }
  return keys.filter((key) => !isFixed(key));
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
