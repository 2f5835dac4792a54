import { closest } from 'fastest-levenshtein';
import * as z from 'zod/mini';
// Not `z.core.toDotPath`, which would keep all of zod's core in a bundle.
import { toDotPath } from 'zod/v4/core';

const SHOWN_LENGTH = 80;

/** A user's value as it may appear in a message: quoted, escaped and short. */
export function quoted(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  if (typeof value === 'object' && value !== null) return 'an object';
  if (typeof value !== 'string') return String(value);
  return JSON.stringify(value.length > SHOWN_LENGTH ? `${value.slice(0, SHOWN_LENGTH)}…` : value);
}

export function nearest(word: string, known: readonly string[]): string | undefined {
  const lowered = known.map((name) => name.toLowerCase());
  return known[lowered.indexOf(closest(word.slice(0, SHOWN_LENGTH).toLowerCase(), lowered))];
}

/** Schema options whose message says what was expected and what came instead. */
export function expected(what: string): { error: (issue: { input?: unknown }) => string } {
  return {
    error: ({ input }) =>
      input === undefined ? `is missing. Give ${what}.` : `must be ${what}, not ${quoted(input)}.`,
  };
}

/** An object in which an unknown key is an error that names the nearest known one. */
export function exactObject<Shape extends z.core.$ZodLooseShape>(
  shape: Shape,
): z.ZodMiniObject<Shape, z.core.$strict> {
  const known = Object.keys(shape);
  const unknownKey = (key: string): string =>
    `has the unknown key ${quoted(key)}. Did you mean "${nearest(key, known)}"?`;
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.slice(0, 3).map(unknownKey).join(' It also ')
        : expected('an object').error(issue),
  });
}

export function patterned(pattern: RegExp, what: string): z.ZodMiniString<string> {
  return z.string(expected(what)).check(z.regex(pattern, expected(what)));
}

export function oneOf<const Values extends readonly [string, ...string[]]>(
  values: Values,
): z.ZodMiniEnum<{ [Value in Values[number]]: Value }> {
  return z.enum(values, expected(`one of ${values.join(', ')}`));
}

export function wholeNumber(min: number, max: number): z.ZodMiniInt {
  const message = expected(`a whole number from ${min} to ${max}`);
  return z.int(message).check(z.gte(min, message), z.lte(max, message));
}

/** One sentence a field, starting with its path. A field's later issues only follow from its first. */
export function describeIssues(error: z.core.$ZodError, whole: string): string[] {
  const sentences = new Map<string, string>();
  for (const issue of error.issues) {
    const field = toDotPath(issue.path) || whole;
    const message = (issue.code === 'invalid_key' && issue.issues[0]?.message) || issue.message;
    if (!sentences.has(field)) sentences.set(field, `${field} ${message}`);
  }
  return [...sentences.values()];
}

/** A list that narrows what is allowed. */
export function someOf(pattern: RegExp, what: string): z.ZodMiniArray<z.ZodMiniString<string>> {
  return z
    .array(patterned(pattern, what), expected('a list'))
    .check(z.minLength(1, 'is empty. Leave it out to allow all.'));
}
