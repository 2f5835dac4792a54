import * as z from 'zod/mini';
import { expected, patterned } from '../../../../base/input/schema.ts';
import type { Path, Problem } from '../../../pipeline/document.ts';

/** The words of the schema. They check types only: AWS's limits are the change-set rules' to check. */

export const text = z.string({
  error: (issue) =>
    typeof issue.input === 'number' || typeof issue.input === 'boolean'
      ? 'must be text. Put it in quotes.'
      : expected('text').error(issue),
});
export const flag = z.boolean(expected('true or false'));
export const whole = z.int(expected('a whole number'));
export const texts = listOf(text);
export const eula = patterned(
  /^(standard(@[\w-]+)?|https:\/\/\S+)$/,
  '"standard", "standard@VERSION" or an https URL',
);

export function listOf<Item extends z.ZodMiniType>(item: Item): z.ZodMiniArray<Item> {
  return z.array(item, expected('a list'));
}

export function mapOf<Item extends z.ZodMiniType>(item: Item): z.ZodMiniRecord<z.ZodMiniString, Item> {
  return z.record(z.string(), item, expected('a map of keys to values'));
}

/** An optional field, with the help that an editor shows for it. */
export function maybe<Type extends z.ZodMiniType>(type: Type, description: string): z.ZodMiniOptional<Type> {
  const optional = z.optional(type);
  z.globalRegistry.add(optional, { description });
  return optional;
}

export function problemOf({ path, message }: z.core.$ZodIssue): Problem {
  return { severity: 'error', path: path as Path, message: `This ${message}` };
}
