import { distinct } from '../../../../base/collections.ts';
import { hasErrors, type Problem } from '../../../pipeline/document.ts';
import type { Plan, Step } from '../../../pipeline/target.ts';
import { Findings } from '../findings.ts';
import { forbiddenRoles } from '../service/ingestion-roles.ts';
import type { CatalogInput } from '../settings.ts';
import { limitsBrokenBy } from './aws-limits.ts';
import { Draft, type Intent, STAGES } from './draft.ts';
import { tidied, valueAt } from './fields.ts';
import { withNextVersion } from './next-version.ts';
import { planDimensions } from './plan-dimensions.ts';
import { planOffer } from './plan-offer.ts';
import {
  planAccounts,
  planAvailability,
  planFulfillment,
  planInformation,
  planRepositories,
} from './plan-product.ts';
import { missingForRelease, planVisibility } from './plan-release.ts';
import { planVersions } from './plan-versions.ts';
import type { Live } from './read.ts';
import { type ListingRequest, requestOf, type SetRequest } from './requests.ts';
import type { Listing } from './schema.ts';

/** In the order that AWS needs within a set. */
const PARTS = [
  planInformation,
  planAccounts,
  planDimensions,
  planAvailability,
  planRepositories,
  planFulfillment,
  planVersions,
  planOffer,
  planVisibility,
];

export function draftOf(wanted: Listing, live: Live | undefined, now: number, knowsLive: boolean): Draft {
  const draft = new Draft(wanted, live, now, knowsLive);
  if (!live) {
    draft.differs('product', undefined, `A new ${wanted.type} product named ${wanted.name}`);
    draft.batches.push({ stage: 'main', summary: 'Create the listing', intents: [] });
  }
  for (const part of PARTS) part(draft);
  return draft;
}

/** What it takes to make the live product, or none, into the listing. */
export function planOf(
  given: Listing,
  live: Live | undefined,
  now: number,
  settings: CatalogInput = {},
): Plan<ListingRequest> {
  const passed = new Findings();
  const wanted = withNextVersion(passed, given, live?.product, settings);
  const draft = draftOf(wanted, live, now, true);
  checkWhole(draft, settings);
  const batches = STAGES.flatMap((stage) => draft.batches.filter((batch) => batch.stage === stage));
  const tags = tagSteps(draft);
  // It overwrites nothing, so it may follow another release that was planned from the same revision.
  const onlyAddsVersions =
    tags.length === 0 &&
    batches.length > 0 &&
    !draft.isDraft &&
    batches.every(({ intents }) => intents.every(isPartOfRelease));
  const sets = batches.map((batch, index) => ({
    summary: batch.summary,
    request: requestOf(draft, batch, { isFirst: index === 0, isPinned: !onlyAddsVersions }),
    needs: distinct(batch.intents.map(({ needs }) => needs)),
  }));
  const steps = wanted.rehearse ? rehearsalOf(draft, sets) : [...tags, ...sets];
  const problems = [...passed.problems, ...draft.problems.map((it) => atItsSource(it, given, wanted))];
  const entities = distinct([live?.product, live?.offer, live?.trial]).map(({ type, id, revision }) => ({
    type,
    id,
    revision,
  }));
  const revisions = onlyAddsVersions || wanted.rehearse ? [] : entities;
  return {
    differences: draft.differences,
    steps: hasErrors(problems) ? [] : steps,
    basis: Object.fromEntries(revisions.flatMap(({ id, revision }) => (revision ? [[id, revision]] : []))),
    problems,
    entities,
  };
}

function checkWhole(draft: Draft, settings: CatalogInput): void {
  const intents = draft.batches.flatMap((batch) => batch.intents);
  for (const path of missingForRelease(draft)) {
    draft.error(path, 'AWS releases no product without this. Give it, or set visibility to Draft.');
  }
  if (!draft.isDraft && !draft.live?.offer && intents.some(({ on }) => on === 'offer')) {
    draft.error(
      ['offer'],
      'AWS lists no public offer for this product. If it is new, try again in a minute.',
    );
  }
  for (const { details, origin } of intents) {
    for (const { path, message } of forbiddenRoles(details, settings)) draft.error(origin(path), message);
  }
  draft.problems.push(
    ...limitsBrokenBy(draft, intents, draft.now).filter(({ severity }) => severity === 'error'),
  );
}

function isPartOfRelease({ type, origin }: Intent): boolean {
  return ['AddDeliveryOptions', 'RestrictDeliveryOptions'].includes(type) && origin([])[0] === 'versions';
}

/** The version that `nextVersion` makes stands in no line of the file. */
function atItsSource(problem: Problem, { nextVersion }: Listing, { versions = [] }: Listing): Problem {
  const [key, index, ...rest] = problem.path;
  const isMade = nextVersion && key === 'versions' && index === versions.length - 1;
  return isMade ? { ...problem, path: ['nextVersion', ...rest] } : problem;
}

/** Only the new versions, each for AWS to check and then drop. */
function rehearsalOf(draft: Draft, sets: readonly Step<SetRequest>[]): Step<ListingRequest>[] {
  const additions = sets.filter(({ request }) =>
    request.ChangeSet.every((it) => it.ChangeType === 'AddDeliveryOptions'),
  );
  if (draft.isDraft)
    draft.error(
      ['rehearse'],
      'AWS rehearses versions only for a product that is released. Apply the listing first.',
    );
  else if (additions.length === 0)
    draft.error(['rehearse'], 'There is no new version to rehearse. Give one with a new title.');
  else if (draft.differences.length > additions.length) {
    draft.warn(['rehearse'], 'A rehearsal sends only the new versions, and none of the other changes.');
  }
  return additions.map(({ summary, request }) => ({
    summary: `Rehearse: ${summary}`,
    request: { ...request, Intent: 'VALIDATE' },
  }));
}

function tagSteps(draft: Draft): Step<ListingRequest>[] {
  const { live, wanted } = draft;
  const shown = (key: string): unknown => tidied(valueAt(live?.tags, [key]));
  const changed = Object.entries(wanted.tags ?? {}).filter(([key, value]) => (shown(key) ?? null) !== value);
  for (const [key, value] of changed) draft.differs(`tags.${key}`, shown(key), value);
  if (!live || changed.length === 0) return [];
  const set = Object.fromEntries(changed.flatMap(([key, value]) => (value === null ? [] : [[key, value]])));
  const remove = changed.filter(([, value]) => value === null).map(([key]) => key);
  return [{ summary: 'Change tags', request: { arn: live.product.arn, set, remove } }];
}
