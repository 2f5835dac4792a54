import type { Problem } from '../../../pipeline/document.ts';
import { validateChangeSet } from '../change-set/validate.ts';
import type { Draft, Intent } from './draft.ts';
import type { Fields } from './fields.ts';
import { changeOf } from './requests.ts';
import { COUNTRIES, DELIVERY, FREE_TRIAL, INFORMATION } from './tables.ts';

/** AWS's compound names, which a message may mention, and the listing's own. */
const WORDS = new Map([
  ...[INFORMATION, COUNTRIES, FREE_TRIAL, ...Object.values(DELIVERY).map(({ fields }) => fields)].flatMap(
    wordsIn,
  ),
  ['VersionTitle', 'title'],
  ['ReleaseNotes', 'releaseNotes'],
  ['DeliveryOptions', 'delivery'],
  ['DeliveryOptionTitle', 'title'],
  ['AmiSource', 'amiId and accessRoleArn'],
]);

/** What the change-set rules say of each change, at the place in the listing that it comes from. */
export function limitsBrokenBy(draft: Draft, intents: readonly Intent[], now: number): Problem[] {
  return intents.flatMap((intent) => {
    const change = changeOf(draft, intent);
    const Entity = { ...change.Entity, Identifier: intent.on === 'product' ? 'prod-1' : 'offer-1' };
    // Through JSON, as AWS would get it.
    const request = JSON.parse(JSON.stringify({ ChangeSet: [{ ...change, Entity }] }));
    return validateChangeSet(request, now)
      .filter(({ path }) => path[2] === 'DetailsDocument')
      .map(({ severity, path, message }) => ({
        severity,
        path: intent.origin(path.slice(3)),
        message: reworded(message),
      }));
  });
}

function reworded(message: string): string {
  // What is in quotes is the author's own text.
  return message.replace(/"(?:[^"\\]|\\.)*"|\b(?:[A-Z][a-z]+){2,}\b/g, (word) => WORDS.get(word) ?? word);
}

function wordsIn(fields: Fields): [string, string][] {
  return Object.entries(fields).flatMap(([key, field]): [string, string][] => [
    [field.write.split('.').at(-1) ?? '', key],
    ...wordsIn(field.fields ?? {}),
  ]);
}
