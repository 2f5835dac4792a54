import * as z from 'zod/mini';
import { describeIssues, expected } from '../../base/input/schema.ts';

/** A time as AWS writes it, in milliseconds. */
export const awsTime = z.pipe(
  z
    .string(expected('a time'))
    .check(z.refine((value) => !Number.isNaN(Date.parse(value)), expected('a time'))),
  z.transform(Date.parse),
);

/** An event's type ends in the role in which the seller hears of it. */
export function withoutRole(type: string): string {
  return type.replace(/ - (Proposer|Manufacturer)$/, '');
}

export function read<Value>(schema: z.ZodMiniType<Value>, message: unknown): Value {
  const parsed = schema.safeParse(message);
  if (parsed.success) return parsed.data;
  throw new Error(`A message from AWS cannot be read: ${describeIssues(parsed.error, 'It').join(' ')}`);
}
