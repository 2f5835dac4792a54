import * as z from 'zod/mini';
import { exactObject, oneOf } from '../base/input/schema.ts';
import {
  customerInput,
  decimalOutput,
  described,
  label,
  listQuery,
  timeInput,
  timeOutput,
} from './fields.ts';
import { REASONS, RECORD_STATUSES, RESOLUTIONS } from './record-states.ts';

const reason = z.enum(Object.keys(REASONS) as (keyof typeof REASONS)[]);
const tags = z.record(z.string(), z.string());

const identity = z.partial(
  z.object({ CustomerAWSAccountId: z.string(), LicenseArn: z.string(), CustomerIdentifier: z.string() }),
);

export const recordView = z.object({
  id: z.string(),
  subscription: z.string(),
  product: z.string(),
  dimension: z.string(),
  status: z.enum(RECORD_STATUSES),
  reason: z.nullable(reason),
  explanation: z.nullable(z.string()),
  hour: described('The hour that it bills. Null for usage that is never sent.', z.nullable(timeOutput)),
  timestamp: described('As sent to AWS.', z.nullable(timeOutput)),
  quantity: described('As sent to AWS, in billed units.', z.nullable(decimalOutput)),
  identity: described('How it names the buyer to AWS.', z.nullable(identity)),
  allocations: z.optional(
    described(
      'As sent to AWS. Only on a single record.',
      z.array(z.object({ quantity: decimalOutput, tags })),
    ),
  ),
  amount: described('The event units that its status speaks of.', decimalOutput),
  takes: described(
    'The event units that it took from each hour, and the part of them that was covered.',
    z.array(z.object({ hour: timeOutput, amount: decimalOutput, covered: decimalOutput })),
  ),
  reclaims: described(
    'Earlier records that were never billed, whose usage it took over.',
    z.array(z.object({ record: z.string(), amount: decimalOutput })),
  ),
  carriedIn: decimalOutput,
  carriedOut: decimalOutput,
  attempts: z.int(),
  answer: described(
    "AWS's latest answer.",
    z.nullable(z.object({ at: timeOutput, code: z.string(), message: z.nullable(z.string()) })),
  ),
  meteringRecordId: z.nullable(z.string()),
  resolution: z.nullable(
    z.object({ action: z.enum(RESOLUTIONS), by: z.string(), note: z.string(), at: timeOutput }),
  ),
  sealedAt: timeOutput,
  sendBy: z.nullable(timeOutput),
});
export type RecordView = z.output<typeof recordView>;

export const eventView = z.object({
  id: z.string(),
  source: z.optional(z.string()),
  customer: z.string(),
  dimension: z.string(),
  quantity: decimalOutput,
  timestamp: timeOutput,
  tags: described('As given.', tags),
  receivedAt: timeOutput,
});
export type EventView = z.output<typeof eventView>;

export const summaryView = z.object({
  subscription: z.string(),
  product: z.string(),
  customer: z.nullable(z.string()),
  accountId: z.string(),
  dimension: z.string(),
  accepted: described('The sum of the next five, all in event units.', decimalOutput),
  billed: decimalOutput,
  pending: decimalOutput,
  covered: decimalOutput,
  unconfirmed: decimalOutput,
  unbillable: decimalOutput,
  reasons: described(
    'Why usage is not billed.',
    z.array(
      z.object({
        state: z.enum(['pending', 'covered', 'unconfirmed', 'unbillable']),
        reason,
        quantity: decimalOutput,
        explanation: z.string(),
      }),
    ),
  ),
});
export type SummaryView = z.output<typeof summaryView>;

const scope = {
  customer: z.optional(described('A claimed id or an AWS account id.', customerInput)),
  subscription: z.optional(label(255)),
};

export const summaryQuery = listQuery({
  ...scope,
  from: z.optional(described('The hour that holds this time is the first one counted.', timeInput)),
  to: z.optional(described('Hours that start at or after this time are left out.', timeInput)),
});
export type SummaryQuery = z.output<typeof summaryQuery>;

export const recordQuery = listQuery({
  ...scope,
  status: z.optional(oneOf(RECORD_STATUSES)),
  dimension: z.optional(label(255)),
  order: z.optional(
    described(
      "With customer or subscription: the order of each dimension's records.",
      oneOf(['oldest', 'newest']),
    ),
  ),
});
export type RecordQuery = z.output<typeof recordQuery>;

export const eventQuery = listQuery({});

export const resolveRequest = exactObject({
  action: oneOf(RESOLUTIONS),
  note: described('Why. It stays on the record.', label(1000)),
});
export type Resolving = z.output<typeof resolveRequest>;
