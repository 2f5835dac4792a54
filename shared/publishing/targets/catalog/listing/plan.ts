import { distinct } from '../../../../base/collections.ts';
import { hasErrors } from '../../../pipeline/document.ts';
import type { Plan, Step } from '../../../pipeline/target.ts';
import { limitsBrokenBy } from './aws-limits.ts';
import { Draft, STAGES } from './draft.ts';
import { tidied, valueAt } from './fields.ts';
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
import { type ListingRequest, requestOf } from './requests.ts';
import type { Listing } from './schema.ts';

/** In the order that AWS needs within a set. */
const PARTS = [
  planInformation,
  planAccounts,
  planAvailability,
  planRepositories,
  planDimensions,
  planFulfillment,
  planVersions,
  planOffer,
  planVisibility,
];

export function draftOf(wanted: Listing, live: Live | undefined): Draft {
  const draft = new Draft(wanted, live);
  if (!live) {
    draft.differs('product', undefined, `A new ${wanted.type} product named ${wanted.name}`);
    draft.batches.push({ stage: 'main', summary: 'Create the listing', intents: [] });
  }
  for (const part of PARTS) part(draft);
  return draft;
}

/** What it takes to make the live product, or none, into the listing. */
export function planOf(wanted: Listing, live: Live | undefined, now: number): Plan<ListingRequest> {
  const draft = draftOf(wanted, live);
  const intents = draft.batches.flatMap((batch) => batch.intents);
  for (const path of missingForRelease(draft)) {
    draft.error(path, 'AWS releases no product without this. Give it, or set visibility to Draft.');
  }
  if (!draft.isDraft && !live?.offer && intents.some(({ on }) => on === 'offer')) {
    draft.error(
      ['offer'],
      'AWS lists no public offer for this product. If it is new, try again in a minute.',
    );
  }
  const refused = limitsBrokenBy(draft, intents, now).filter(({ severity }) => severity === 'error');
  const problems = [...draft.problems, ...refused];
  const sets = STAGES.flatMap((stage) => draft.batches.filter((batch) => batch.stage === stage)).map(
    (batch) => ({
      summary: batch.summary,
      request: requestOf(draft, batch),
      needs: distinct(batch.intents.map(({ needs }) => needs)),
    }),
  );
  const steps = [...tagSteps(draft), ...sets];
  const entities = distinct([live?.product, live?.offer]).map(({ type, id, revision }) => ({
    type,
    id,
    revision,
  }));
  return {
    differences: draft.differences,
    steps: hasErrors(problems) ? [] : steps,
    basis: Object.fromEntries(entities.flatMap(({ id, revision }) => (revision ? [[id, revision]] : []))),
    problems,
    entities,
  };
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
