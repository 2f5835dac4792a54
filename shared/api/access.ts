import * as z from 'zod/mini';
import { exactObject } from '../base/input/schema.ts';
import { customerName, described, label } from './fields.ts';
import { decimalOutput, timeOutput } from './outputs.ts';

/** Of a customer's subscriptions, the one whose reason stands first here decides. */
export const ACCESS_REASONS = [
  'active',
  'renewing',
  'pending',
  'ending',
  'ended',
  'failed',
  'unknown_customer',
] as const;
export type AccessReason = (typeof ACCESS_REASONS)[number];

export const accessQuery = exactObject({
  customer: customerName,
  product: z.optional(described('A name or a product code. Without it, any product counts.', label(255))),
});
export type AccessQuery = z.output<typeof accessQuery>;

const entitlementBalance = z.object({
  dimension: z.string(),
  value: z.union([z.number(), z.boolean(), z.string()]),
  used: described(
    'In billed units, as value is. Null unless a dimension draws on it with overageOf and its amount is known.',
    z.nullable(decimalOutput),
  ),
  remaining: described('What can still be used before usage is billed.', z.nullable(decimalOutput)),
  product: z.string(),
  subscription: z.string(),
});
export type EntitlementBalance = z.output<typeof entitlementBalance>;

export const accessView = z.object({
  allowed: z.boolean(),
  reason: z.enum(ACCESS_REASONS),
  freeTrial: described('All that allows it is a free trial.', z.boolean()),
  entitlements: described('Empty unless it is allowed.', z.array(entitlementBalance)),
  countedUntil: described(
    'All accepted usage before this time is in used. It is now, unless there were too many events to read.',
    timeOutput,
  ),
});
export type AccessView = z.output<typeof accessView>;
