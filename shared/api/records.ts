import * as z from 'zod/mini';
import { exactObject, oneOf } from '../base/input/schema.ts';
import { customerName, described, label, noteInput, timeInput } from './fields.ts';
import { listQuery } from './lists.ts';
import { moneyOutput, worth } from './money.ts';
import { decimalOutput, signatureOutput, timeOutput } from './outputs.ts';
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
  customer: described('Your own id for the buyer, once claimed.', z.nullable(z.string())),
  accountId: z.string(),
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
    z.array(
      z.object({
        hour: timeOutput,
        subscription: described(
          "Another than the record's, for usage of a licence that was renewed.",
          z.string(),
        ),
        amount: decimalOutput,
        covered: decimalOutput,
        coveredBy: z.object({
          entitlement: decimalOutput,
          included: decimalOutput,
          free_trial: decimalOutput,
        }),
        voided: described('Not a part of amount.', decimalOutput),
        per: described(
          'The event units in one billed unit, when its events were accepted.',
          z.nullable(z.int()),
        ),
        released: described('Who let it be billed above a limit.', z.nullable(signatureOutput)),
      }),
    ),
  ),
  reclaims: described(
    'Earlier records that were never billed, whose usage it took over.',
    z.array(z.object({ record: z.string(), amount: decimalOutput })),
  ),
  carriedIn: decimalOutput,
  adjustment: described('What credits, voids and late news added or, if negative, took off.', moneyOutput),
  creditUsed: described('The part of the adjustment that was set against a credit.', decimalOutput),
  carriedOut: decimalOutput,
  charged: described(
    'False for a trial and for a dimension that the agreement does not price. Null if it is never sent.',
    z.nullable(z.boolean()),
  ),
  notChargedBecause: described(
    'Null unless charged is false.',
    z.nullable(z.enum(['free_trial', 'unpriced'])),
  ),
  worth: described('Of its amount.', worth),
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
  key: z.optional(described('For a unique dimension. Its quantity then reads 1.', z.string())),
  tags: described('As given.', tags),
  receivedAt: timeOutput,
  voided: z.nullable(signatureOutput),
});
export type EventView = z.output<typeof eventView>;

export const summaryView = z.object({
  subscription: z.string(),
  product: z.string(),
  customer: z.nullable(z.string()),
  accountId: z.string(),
  dimension: z.string(),
  start: z.optional(described('With by=day: when the UTC day of this line begins.', timeOutput)),
  accepted: described('The sum of the next five, all in event units.', decimalOutput),
  billed: decimalOutput,
  pending: decimalOutput,
  covered: decimalOutput,
  unconfirmed: decimalOutput,
  unbillable: decimalOutput,
  voided: described('Left out of accepted.', decimalOutput),
  credit: described('What AWS took beyond what is owed. Later usage is set against it.', decimalOutput),
  refunded: described('Credit that was paid back.', decimalOutput),
  worth: z.object({
    billed: worth,
    pending: worth,
    unconfirmed: worth,
    unbillable: worth,
    credit: worth,
    refunded: worth,
  }),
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
  tags: z.optional(
    described(
      'With tags=true: billed, split by the values of each key as it was for AWS. The largest come first.',
      z.array(
        z.object({
          key: z.string(),
          value: described('Null for the rest: untagged, or beyond the 20 largest.', z.nullable(z.string())),
          quantity: decimalOutput,
        }),
      ),
    ),
  ),
});
export type SummaryView = z.output<typeof summaryView>;

const scope = {
  customer: z.optional(customerName),
  subscription: z.optional(label(255)),
};

const period = {
  from: z.optional(described('The hour that holds this time is the first one counted.', timeInput)),
  to: z.optional(described('Hours that start at or after this time are left out.', timeInput)),
};

export const summaryQuery = listQuery({
  ...scope,
  ...period,
  by: z.optional(described('Gives a line for each UTC day.', oneOf(['day']))),
  tags: z.optional(
    described('It needs a customer or a subscription, and a period of at most 62 days.', oneOf(['true'])),
  ),
});
export type SummaryQuery = z.output<typeof summaryQuery>;

export const recordQuery = listQuery({
  ...scope,
  ...period,
  status: z.optional(oneOf(RECORD_STATUSES)),
  dimension: z.optional(label(255)),
  unsettled: z.optional(described('Only those that wait for a person to resolve them.', oneOf(['true']))),
  order: z.optional(
    described(
      "With customer or subscription: the order of each dimension's records or, with from or to, of all.",
      oneOf(['oldest', 'newest']),
    ),
  ),
});
export type RecordQuery = z.output<typeof recordQuery>;

export const eventQuery = listQuery({});

export const resolveRequest = exactObject({
  action: oneOf(RESOLUTIONS),
  note: noteInput,
});
export type Resolving = z.output<typeof resolveRequest>;
