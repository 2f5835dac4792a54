import { distance } from 'fastest-levenshtein';
import { quoted } from '../../../../base/input/schema.ts';
import { spelling } from './json.ts';
import type { Place } from './place.ts';

export function nearMiss(name: string, known: readonly string[]): string | undefined {
  const slips = name.length < 4 ? 0 : name.length < 8 ? 1 : 2;
  return known.find(
    (other) =>
      Math.abs(other.length - name.length) <= slips &&
      distance(other.toLowerCase(), name.toLowerCase()) <= slips,
  );
}

/** The known name that is meant, if any. A wrong letter case is an error. */
export function recognise(name: string, known: readonly string[], place: Place): string | undefined {
  const meant = spelling(name, known);
  if (meant && meant !== name) place.error(`${quoted(name)} has the wrong letter case. Write "${meant}".`);
  return meant;
}

/** AWS keeps adding names, so an unknown one passes, with a warning if it looks like a slip. */
export function warnOfNearMiss(name: string, known: readonly string[], place: Place): void {
  const guess = nearMiss(name, known);
  if (guess) place.warn(`${quoted(name)} is not known here, and is sent as it is. Did you mean "${guess}"?`);
}
