import * as z from 'zod/mini';
import { expected, quoted } from '../base/input/schema.ts';
import { type Decimal, parseQuantity, type QuantityFault, toDecimal } from '../base/quantity.ts';
import { parseTime } from '../base/time.ts';

const QUANTITY_MENDS: Record<QuantityFault, string> = {
  malformed: 'Give a number, or a decimal string such as "1.25".',
  negative: 'It cannot be negative: to take usage back, void its event.',
  'too-precise': 'Round it to at most 6 decimal places.',
  'too-large': 'It can have at most 20 digits before the point.',
  inexact: 'A JSON number that large loses digits, so send it as a string.',
};

const TIME_MENDS = {
  'no-zone': 'It has no zone. Add Z for UTC, or an offset such as +01:00.',
  malformed: 'Give an ISO 8601 time with a zone, such as 2026-12-18T10:15:00Z.',
};

function refuse(context: z.core.ParsePayload, mend: string): never {
  const input = context.value;
  const message = input === undefined ? `is missing. ${mend}` : `is ${quoted(input)}. ${mend}`;
  context.issues.push({ code: 'custom', input, message });
  return z.NEVER;
}

/** Pure, so that a bundle keeps only the schemas that it uses. */
/* @__NO_SIDE_EFFECTS__ */
export function described<Schema extends z.ZodMiniType>(description: string, schema: Schema): Schema {
  return schema.check(z.describe(description));
}

export const quantityInput = z.pipe(
  z.union([z.number(), z.string()], expected('a number, or a decimal string such as "1.25"')),
  z.transform((value: number | string, context): Decimal => {
    const parsed = parseQuantity(value);
    return typeof parsed === 'bigint' ? toDecimal(parsed) : refuse(context, QUANTITY_MENDS[parsed]);
  }),
);

export const timeInput = z.pipe(
  z.string(expected('an ISO 8601 time with a zone, such as 2026-12-18T10:15:00Z')),
  z.transform((value: string, context): number => {
    const parsed = parseTime(value);
    return typeof parsed === 'number' ? parsed : refuse(context, TIME_MENDS[parsed]);
  }),
);

export function label(maxLength: number): z.ZodMiniString<string> {
  const message = expected(`text of 1 to ${maxLength} characters`);
  return z.string(message).check(z.minLength(1, message), z.maxLength(maxLength, message));
}

export const customerInput = label(256);
export const customerName = described('A claimed id or an AWS account id.', customerInput);
export const flagInput = /* @__PURE__ */ z.boolean(expected('true or false'));
export const noteInput = described('Why. It is kept with your IAM identity.', label(1000));
