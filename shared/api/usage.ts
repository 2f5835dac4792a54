import * as z from 'zod/mini';
import { exactObject, expected } from '../base/input/schema.ts';
import { customerInput, described, label, quantityInput, timeInput } from './fields.ts';

export const MAX_EVENTS = 1000;
const MAX_TAG_LENGTH = 10_000;

const tagValue = expected(`text of up to ${MAX_TAG_LENGTH} characters`);

/** JSON.parse has changed the digits of a longer one, and the usage would be billed to another tag. */
const exactNumber = z
  .number()
  .check(
    z.refine(
      (value) =>
        Number.isSafeInteger(value) || (!Number.isInteger(value) && Number(value.toPrecision(15)) === value),
      'is a number too long for JSON to carry exactly. Send it as a string.',
    ),
  );

const measure = {
  quantity: z.nullish(described('Needed, except for a dimension with aggregate: unique.', quantityInput)),
  key: z.nullish(described('In place of quantity, for a dimension with aggregate: unique.', label(256))),
};

const hasOneMeasure = z.superRefine<{ quantity?: unknown; key?: unknown }>(({ quantity, key }, context) => {
  if (Boolean(quantity) !== Boolean(key)) return;
  const message = key
    ? 'cannot go with key. Give one of them.'
    : 'is missing. Give a number, or a decimal string such as "1.25".';
  context.addIssue({ code: 'custom', path: ['quantity'], input: quantity, message });
});

/** Many serializers write null for a field that was left out. */
const extras = {
  tags: z.nullish(
    z.record(
      z.string(),
      z.nullable(
        z.union(
          [z.string().check(z.maxLength(MAX_TAG_LENGTH, tagValue)), exactNumber, z.boolean()],
          tagValue,
        ),
      ),
      expected('an object of tag values by key'),
    ),
  ),
  product: z.nullish(described("A product's name or code, where several subscriptions fit.", label(255))),
  subscription: z.nullish(described("A subscription's id, where several fit.", label(255))),
};

export const nativeEvent = exactObject({
  id: described('Unique across the deployment.', label(256)),
  customer: described("The claimed id, or the buyer's AWS account id.", customerInput),
  dimension: label(255),
  ...measure,
  timestamp: z.nullish(timeInput),
  ...extras,
}).check(hasOneMeasure);

export const cloudEvent = z.object({
  specversion: z.literal('1.0', expected('"1.0"')),
  id: label(256),
  source: described('With id, the identity of the event.', label(256)),
  type: described('The dimension.', label(255)),
  subject: described('The customer.', customerInput),
  time: z.nullish(timeInput),
  data: z.object({ ...measure, ...extras }, expected('an object with a quantity')).check(hasOneMeasure),
});

export const REJECTION_CODES = [
  'invalid_event',
  'invalid_quantity',
  'invalid_timestamp',
  'timestamp_out_of_range',
  'unknown_customer',
  'unknown_dimension',
  'unknown_tag',
  'outside_subscription',
  'ambiguous_subscription',
  'id_conflict',
] as const;
export type RejectionCode = (typeof REJECTION_CODES)[number];

export const usageResult = z.object({
  id: described('Null when the event had no usable id.', z.nullable(z.string())),
  status: z.enum(['accepted', 'duplicate', 'conflict', 'rejected']),
  code: z.optional(z.enum(REJECTION_CODES)),
  message: z.optional(z.string()),
});
export type UsageResult = z.output<typeof usageResult>;
