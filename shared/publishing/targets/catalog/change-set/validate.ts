import { isObject } from '../../../../base/input/json.ts';
import type { Problem } from '../../../pipeline/document.ts';
import { checkChange } from './change.ts';
import { checkCombinations, checkValidateIntent } from './combinations.ts';
import { refusedAsTooDeep } from './details.ts';
import { field, select } from './json.ts';
import { withLineFeeds } from './normalise.ts';
import { Place } from './place.ts';
import { checkReferences } from './references.ts';
import { request as requestRule } from './rules/request.ts';

/** Comparing changes with each other takes more than linear time, and a set this long is refused anyway. */
const MAX_CHANGES_COMPARED = 100;

/** What AWS would refuse in a StartChangeSet request once it is normalised, and what it might. */
export function validateChangeSet(request: unknown, now: number): Problem[] {
  const top = new Place(now);
  if (refusedAsTooDeep(request, top)) return top.problems;
  const mended = withLineFeeds(request);
  requestRule.check(mended, top);
  const changes = select(mended, 'ChangeSet.*')
    .filter(({ value }) => isObject(value))
    .map(({ value, path }) => checkChange(value, top.at(...path)));
  if (changes.length <= MAX_CHANGES_COMPARED) {
    checkReferences(changes);
    checkCombinations(changes);
  }
  if (field(mended, 'Intent') === 'VALIDATE') checkValidateIntent(changes, top.at('Intent'));
  return top.problems.sort((a, b) => changeIndexOf(a) - changeIndexOf(b));
}

function changeIndexOf({ path: [key, index] }: Problem): number {
  return key === 'ChangeSet' && typeof index === 'number' ? index : -1;
}
