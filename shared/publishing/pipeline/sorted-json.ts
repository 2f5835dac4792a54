import { compare } from '../../base/collections.ts';
import { isObject } from '../../base/input/json.ts';

/** Text in which the order of keys makes no difference. Its digests are stored, so its form must never change. */
export function sortedJson(value: object): string {
  return JSON.stringify(value, (_key, inner) =>
    isObject(inner) ? Object.entries(inner).sort(([a], [b]) => compare(a, b)) : inner,
  );
}
