import { quoted } from '../../../../base/input/schema.ts';
import { isTooDeep, MAX_DEPTH } from '../../../pipeline/document.ts';
import { select } from './json.ts';
import { withEscapedLineFeeds } from './normalise.ts';
import { Place } from './place.ts';
import type { Rule } from './shapes.ts';

const MAX_STRING_LENGTH = 16_384;

/** A change's details from whichever key holds them. They are undefined if they cannot be read. */
export function readDetails(
  change: unknown,
  rule: Rule | undefined,
  place: Place,
): { details: unknown; detailsPlace: Place } {
  const [document] = select(change, 'DetailsDocument');
  const [string] = select(change, 'Details');
  const detailsPlace = place.at(...((document ?? string)?.path ?? ['DetailsDocument']));
  if (document && string) {
    place.at(...string.path).error('A change takes Details or DetailsDocument, not both. Remove one.');
  }
  if (document) return { details: readDocument(document.value, detailsPlace), detailsPlace };
  if (string) return { details: readString(string.value, detailsPlace), detailsPlace };
  if (rule && needsContent(rule, place.now))
    detailsPlace.error('The details are missing. Add DetailsDocument.');
  else if (rule) detailsPlace.warn('AWS may refuse a change without details. Add an empty DetailsDocument.');
  return { details: undefined, detailsPlace };
}

/** Whether it is, after saying so. */
export function refusedAsTooDeep(value: unknown, place: Place): boolean {
  if (!isTooDeep(value)) return false;
  place.error(`This is nested more than ${MAX_DEPTH} levels deep. Check its brackets.`);
  return true;
}

function needsContent(rule: Rule, now: number): boolean {
  const trial = new Place(now);
  rule.check({}, trial);
  return trial.problems.length > 0;
}

function readDocument(value: unknown, place: Place): unknown {
  if (typeof value === 'object') return value;
  const mend = typeof value === 'string' ? ' JSON in a string goes under Details.' : '';
  place.error(`Give an object or a list, not ${quoted(value)}.${mend}`);
  return undefined;
}

function readString(value: unknown, place: Place): unknown {
  if (typeof value !== 'string') {
    place.error(`Details takes JSON in a string, not ${quoted(value)}. Rename the key to DetailsDocument.`);
    return typeof value === 'object' ? value : undefined;
  }
  const json = withEscapedLineFeeds(value);
  const { length } = [...json];
  if (length > MAX_STRING_LENGTH) {
    place.error(`Details has ${length} characters, and AWS takes ${MAX_STRING_LENGTH}. Use DetailsDocument.`);
  }
  const details = parsed(json);
  if (typeof details !== 'object' || details === null) {
    const fault = details === undefined ? 'is not valid JSON' : 'does not hold a JSON object';
    place.error(`Details ${fault}. Mend it, or use DetailsDocument, which needs no escaping.`);
    return undefined;
  }
  if (Array.isArray(details)) place.warn('AWS may refuse a list in a Details string. Use DetailsDocument.');
  return refusedAsTooDeep(details, place) ? undefined : details;
}

/** The parser's own message quotes the text, which must stay out of logs. */
function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}
