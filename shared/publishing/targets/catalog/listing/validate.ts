import { nearest, quoted } from '../../../../base/input/schema.ts';
import type { PublishingConfig } from '../../../pipeline/document.ts';
import { type Circumstances, type Path, type Problem, pathText } from '../../../pipeline/document.ts';
import { limitsBrokenBy } from './aws-limits.ts';
import type { Draft, Intent } from './draft.ts';
import { tidied } from './fields.ts';
import { withNextVersion } from './next-version.ts';
import { draftOf } from './plan.ts';
import { missingForRelease } from './plan-release.ts';
import { additionOf } from './plan-versions.ts';
import { isReservedTag } from './read.ts';
import { type Listing, listingSchema } from './schema.ts';
import { DELIVERY } from './tables.ts';
import { problemOf } from './values.ts';

/** AWS takes 50, and Stallkeeper puts up to four on a product. */
const MAX_TAGS = 46;
const TAG_TEXT = /^[\p{L}\p{Z}\p{N}_.:/=+@-]*$/u;

const ONLY_FOR: readonly (readonly [keyof Listing, ...Listing['type'][]])[] = [
  ['fulfillmentUrl', 'saas'],
  ['regions', 'ami'],
  ['futureRegions', 'ami'],
  ['instanceTypes', 'ami'],
  ['repositories', 'container'],
  ['versions', 'ami', 'container'],
  ['nextVersion', 'ami', 'container'],
  // AWS offers rehearsals for nothing else, and might take the request for a real one.
  ['rehearse', 'ami'],
  ['keepVersions', 'ami', 'container'],
];

export function parseListing(document: unknown): Listing {
  return listingSchema.parse(tidied(document));
}

export function validateListing(document: unknown, { now, config, isBeforePlan }: Circumstances): Problem[] {
  const { data: listing, error } = listingSchema.safeParse(tidied(document));
  if (!listing) return error.issues.map(problemOf);

  // Offline, the listing is checked as if all of it were new. Its versions are checked one by one below.
  const misplaced = ONLY_FOR.filter(([key, ...types]) => key in listing && !types.includes(listing.type));
  const left = Object.fromEntries(
    ['versions', ...misplaced.map(([key]) => key)].map((key) => [key, undefined]),
  );
  const draft = draftOf({ ...listing, ...left }, undefined, now, false);
  // A product that exists may have dimensions and prices that its file does not mention.
  if (listing.id) draft.problems.length = 0;
  for (const [key, ...types] of misplaced) {
    draft.error([key], `Only ${types.join(' and ')} listings have this. Remove it, or change type.`);
  }
  checkIdentity(draft, listing);
  if (!listing.id && !isBeforePlan) warnOfGaps(draft, listing);
  checkRepeats(draft, listing);
  checkTags(draft, listing);
  const versions = listing.type === 'saas' ? [] : checkVersions(draft, withPassedValues(draft, listing));
  for (const [index, note] of (listing.leftOut ?? []).entries()) {
    draft.warn(['leftOut', index], `This file does not manage ${note}`);
  }
  const intents = [...draft.batches.flatMap((batch) => batch.intents), ...versions];
  // AWS may have a dimension from the time of other rules. The plan checks those that are really sent.
  const limits = limitsBrokenBy(draft, intents, now).map(
    (problem): Problem =>
      listing.id && problem.path[0] === 'dimensions' ? { ...problem, severity: 'warning' } : problem,
  );
  const problems = [...draft.problems, ...limits, ...unlisted(listing, config)];
  return [...new Map(problems.map((it) => [`${pathText(it.path)} ${it.message}`, it])).values()];
}

/** The dimensions that are metered and not listed: AWS refuses all their usage. */
export function unlisted(listing: Listing, config: PublishingConfig | undefined): Problem[] {
  const { id, productCode, name, dimensions } = listing;
  const products = config?.products ?? [];
  const product =
    products.find((it) => (id && it.productId === id) || it.productCode === productCode) ??
    products.find((it) => it.name === name && !(id && it.productId) && !productCode);
  if (!product || (!dimensions && id)) return [];
  const keys = dimensions?.map(({ key }) => key) ?? [];
  return Object.keys(product.dimensions).flatMap((key): Problem[] => {
    const listed = dimensions?.filter((dimension) => dimension.key === key) ?? [];
    if (listed.some(({ types }) => types.some((type) => type.endsWith('Metered')))) return [];
    const guess = nearest(key, keys);
    const mend =
      listed.length > 0
        ? 'the listing does not have it as a metered type. Add a metered dimension.'
        : `the listing lacks it. Add it${guess?.toLowerCase() === key.toLowerCase() ? `, or meter "${guess}"` : ''}.`;
    const message = `The configuration meters ${quoted(key)} for ${quoted(product.name)}, and AWS will refuse that usage: ${mend}`;
    return [{ severity: 'warning', path: ['dimensions'], message }];
  });
}

function checkIdentity(draft: Draft, listing: Listing): void {
  if (!listing.name && !listing.id) {
    draft.error(['name'], 'Give a name by which to find the product again, or the id of one that exists.');
  }
}

function warnOfGaps(draft: Draft, listing: Listing): void {
  const missing = missingForRelease(draft).filter(([key]) => key !== 'versions' || !listing.versions?.length);
  if (missing.length > 0)
    draft.warn([], `If the product is new, it also needs ${missing.map(pathText).join(', ')}.`);
}

function checkRepeats(draft: Draft, { versions = [], offer = {} }: Listing): void {
  const check = (values: readonly string[], pathOf: (index: number) => Path): void => {
    const seen = new Set<string>();
    for (const [index, value] of values.entries()) {
      if (seen.has(value)) draft.error(pathOf(index), `${quoted(value)} is given twice. Merge the two.`);
      seen.add(value);
    }
  };
  const [titles, durations] = [
    versions.map((it) => it.title),
    offer.contracts?.map((it) => it.duration) ?? [],
  ];
  check(titles, (index) => ['versions', index, 'title']);
  check(durations, (index) => ['offer', 'contracts', index, 'duration']);
}

function checkTags(draft: Draft, { tags = {} }: Listing): void {
  const entries = Object.entries(tags);
  if (entries.filter(([, value]) => value !== null).length > MAX_TAGS) {
    draft.error(['tags'], `A listing takes ${MAX_TAGS} tags. Drop some.`);
  }
  for (const [key, value] of entries) {
    const fits = key !== '' && key.length <= 128 && (value ?? '').length <= 256;
    if (isReservedTag(key)) {
      draft.error(['tags', key], 'Keys that start with aws: or stallkeeper: are reserved. Choose another.');
    } else if (!fits || !TAG_TEXT.test(key + (value ?? ''))) {
      draft.error(
        ['tags', key],
        'Give a key of up to 128 and a value of up to 256 letters, digits, spaces and _ . : / = + - @.',
      );
    }
  }
}

/** Values without a title belong to the file's last version, which may not be whole without them. */
function withPassedValues(draft: Draft, listing: Listing): Listing {
  return listing.nextVersion?.title === undefined ? withNextVersion(draft, listing, undefined, {}) : listing;
}

function checkVersions(draft: Draft, { type, versions = [], instanceTypes }: Listing): Intent[] {
  return versions.flatMap((version, index) => {
    const { delivery = [], published, restricted } = version;
    const isNew = !published && !restricted;
    const foreign = delivery.filter((option) => DELIVERY[option.type].product !== type);
    for (const [place, option] of delivery.entries()) {
      const path = ['versions', index, 'delivery', place];
      if (foreign.includes(option)) {
        draft.error(
          [...path, 'type'],
          `This is for ${DELIVERY[option.type].product} listings. Choose another.`,
        );
      }
      const recommended = 'recommendedInstanceType' in option && option.recommendedInstanceType;
      if (isNew && recommended && instanceTypes && !instanceTypes.includes(recommended)) {
        draft.warn(
          [...path, 'recommendedInstanceType'],
          `${quoted(recommended)} is not in instanceTypes. Add it.`,
        );
      }
    }
    return isNew && foreign.length === 0 ? additionOf(version, index) : [];
  });
}
