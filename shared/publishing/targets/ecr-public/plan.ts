import { sameData } from '../../../base/collections.ts';
import type { Problem } from '../../pipeline/document.ts';
import type { Difference, Step } from '../../pipeline/target.ts';
import { EMPTY_GALLERY, type Gallery, type Tags } from './api.ts';
import { fingerprintOf, type Live } from './live.ts';
import { samePolicy } from './policy.ts';
import { type RepositoryDocument, tidyText } from './schema.ts';
import { tagCountProblems, warning } from './validate.ts';

/** Each says how a part should end up, so that sending it twice does no more than sending it once. */
type Change =
  | { readonly part: 'repository'; readonly tags: Tags }
  | { readonly part: 'gallery'; readonly gallery: Gallery; readonly logo?: string }
  | { readonly part: 'policy'; readonly policy: object | null }
  | { readonly part: 'tags'; readonly set: Tags; readonly remove: readonly string[] }
  | { readonly part: 'registry'; readonly displayName: string };

export type RepositoryRequest = Change & { readonly name: string };

export interface Registry {
  readonly displayName?: string;
  readonly isVerified: boolean;
}

interface Part {
  readonly summary: string;
  readonly change: Change;
  readonly differences: readonly Difference[];
  /** It may remove something that no difference shows. */
  readonly mayDelete?: boolean;
  readonly problems?: readonly Problem[];
}

interface Changes {
  readonly differences: Difference[];
  readonly steps: Step<RepositoryRequest>[];
  readonly problems: Problem[];
}

const GALLERY_KEYS = Object.keys(EMPTY_GALLERY) as (keyof Gallery)[];
const UNVERIFIED = 'The gallery shows this only for verified accounts, and this account is not verified.';
const LOGO_AT_RISK =
  'The repository has a logo, which AWS does not give back and may drop when the gallery changes. Give the logo here to keep it.';

export function planChanges(document: RepositoryDocument, live: Live, registry?: Registry): Changes {
  const parts = [
    live.repository ? tagsPart(document, live) : creation(document, live),
    galleryPart(document, live, registry),
    policyPart(document, live),
    registryPart(document, registry),
  ].filter(({ differences }) => differences.length > 0);
  return {
    differences: parts.flatMap(({ differences }) => differences),
    problems: parts.flatMap(({ problems = [] }) => problems),
    steps: parts.map(({ summary, change, differences, mayDelete }) => ({
      summary,
      request: { name: document.name, ...change },
      needs: mayDelete || differences.some(({ after }) => after === undefined) ? ['deletions'] : [],
    })),
  };
}

export function galleryDifferences(before: Gallery, after: Gallery): Difference[] {
  const comparable = (value: Gallery[keyof Gallery]): unknown =>
    typeof value === 'string' ? tidyText(value) : value.toSorted();
  return GALLERY_KEYS.filter((key) => !sameData(comparable(before[key]), comparable(after[key]))).map(
    (key) => ({ path: key, before: unlessEmpty(before[key]), after: unlessEmpty(after[key]) }),
  );
}

export function unlessEmpty<Value extends { length: number }>(value?: Value | null): Value | undefined {
  return value?.length ? value : undefined;
}

function creation(document: RepositoryDocument, live: Live): Part {
  const { change, differences } = tagsPart(document, live);
  return {
    summary: `Create the public repository ${document.name}`,
    change: { part: 'repository', tags: change.set },
    differences: [{ path: 'name', after: document.name }, ...differences],
  };
}

function tagsPart({ tags = {} }: RepositoryDocument, live: Live): Part & { change: { part: 'tags' } } {
  const before = new Map(Object.entries(live.tags));
  const changed = Object.entries(tags).filter(([key, value]) => (before.get(key) ?? null) !== value);
  return {
    summary: 'Change the tags',
    change: {
      part: 'tags',
      set: Object.fromEntries(changed.flatMap(([key, value]) => (value === null ? [] : [[key, value]]))),
      remove: changed.filter(([, value]) => value === null).map(([key]) => key),
    },
    differences: changed.map(([key, value]) => ({
      path: `tags.${key}`,
      before: before.get(key),
      after: value ?? undefined,
    })),
    problems: tagCountProblems({ ...live.tags, ...tags }),
  };
}

/** A put may clear what it leaves out, so it carries the live value of whatever the document does not mention. */
function galleryPart(document: RepositoryDocument, live: Live, registry?: Registry): Part {
  const stated = GALLERY_KEYS.filter((key) => document[key] !== undefined);
  const gallery: Gallery = {
    ...live.gallery,
    ...Object.fromEntries(stated.map((key) => [key, document[key] ?? EMPTY_GALLERY[key]])),
  };
  const logo = document.logo === null && live.logo ? '' : document.logo?.base64;
  const isNewLogo = logo !== undefined && fingerprintOf(logo) !== live.logo;
  const mayDelete = logo === undefined && live.logo !== undefined;
  return {
    summary: 'Update the gallery page',
    change: { part: 'gallery', gallery, logo },
    differences: [
      ...galleryDifferences(live.gallery, gallery),
      ...(isNewLogo ? [{ path: 'logo', before: live.logo, after: fingerprintOf(logo) }] : []),
    ],
    mayDelete,
    problems: [
      ...(mayDelete ? [warning(['logo'], LOGO_AT_RISK)] : []),
      ...(isNewLogo && logo && !registry?.isVerified ? [warning(['logo'], UNVERIFIED)] : []),
    ],
  };
}

function policyPart({ policy }: RepositoryDocument, live: Live): Part {
  const after = policy ?? undefined;
  const isSettled = policy === undefined || samePolicy(live.policy, after);
  return {
    summary: policy ? 'Set the policy' : 'Delete the policy',
    change: { part: 'policy', policy: policy ?? null },
    differences: isSettled ? [] : [{ path: 'policy', before: live.policy, after }],
  };
}

function registryPart(document: RepositoryDocument, registry?: Registry): Part {
  const stated = document.registry?.displayName;
  const [before, after] = [unlessEmpty(registry?.displayName), unlessEmpty(stated)];
  return {
    summary: "Set the registry's display name, for all its repositories",
    change: { part: 'registry', displayName: after ?? '' },
    differences:
      stated === undefined || before === after ? [] : [{ path: 'registry.displayName', before, after }],
    problems: after && !registry?.isVerified ? [warning(['registry', 'displayName'], UNVERIFIED)] : [],
  };
}
