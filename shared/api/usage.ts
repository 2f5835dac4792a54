import * as z from 'zod/mini';
import { exactObject, expected } from '../base/input/schema.ts';
import { customerInput, described, label, quantityInput, timeInput } from './fields.ts';

export const MAX_EVENTS = 1000;
const MAX_TAG_LENGTH = 10_000;

const tagValue = expected(`text of up to ${MAX_TAG_LENGTH} characters`);

/** Many serializers write null for a field that was left out. */
const extras = {
  tags: z.nullish(
    z.record(
      z.string(),
      z.nullable(
        z.union([z.string().check(z.maxLength(MAX_TAG_LENGTH, tagValue)), z.number(), z.boolean()], tagValue),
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
  quantity: quantityInput,
  timestamp: z.nullish(timeInput),
  ...extras,
});

export const cloudEvent = z.object({
  specversion: z.literal('1.0', expected('"1.0"')),
  id: label(256),
  source: described('With id, the identity of the event.', label(256)),
  type: described('The dimension.', label(255)),
  subject: described('The customer.', customerInput),
  time: z.nullish(timeInput),
  data: z.object({ quantity: quantityInput, ...extras }, expected('an object with a quantity')),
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
