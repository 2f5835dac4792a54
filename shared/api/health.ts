import * as z from 'zod/mini';
import { exactObject, oneOf } from '../base/input/schema.ts';
import { described, flagInput, timeInput } from './fields.ts';
import { decimalOutput, timeOutput } from './outputs.ts';
import { QUEUE_NAMES } from './queue-names.ts';

const queueName = z.enum(QUEUE_NAMES);

const deadLetterCount = z.object({
  queue: queueName,
  count: described("SQS's estimate, which can lag by a minute.", z.int()),
  url: described('Of the dead-letter queue.', z.string()),
});
export type DeadLetterCount = z.output<typeof deadLetterCount>;

export const healthView = z.object({
  now: timeOutput,
  region: z.string(),
  products: described(
    'As deployed.',
    z.array(
      z.object({
        name: z.string(),
        productCode: z.string(),
        productId: z.nullable(z.string()),
        dimensions: z.array(z.string()),
        entitlements: described('Those that an overageOf names.', z.array(z.string())),
        holdSpikes: z.nullable(z.number()),
        metering: described(
          'How each dimension is counted, and its limit.',
          z.array(
            z.object({
              dimension: z.string(),
              aggregate: z.enum(['sum', 'max', 'level', 'unique']),
              period: z.enum(['hour', 'day', 'month']),
              holdAbove: z.nullable(z.number()),
            }),
          ),
        ),
      }),
    ),
  ),
  refunds: described('Null if they are off.', z.nullable(z.object({ maxAmount: decimalOutput }))),
  domain: described('The host of the fulfilment URL, if it is one of your own.', z.nullable(z.string())),
  notifications: z.object({
    webhooks: z.int(),
    slack: z.boolean(),
    emails: z.int(),
    emailsConfirmed: described('Null if SNS could not be asked.', z.nullable(z.int())),
    salesHeard: described('Whether any receiver gets `Subscription Activated`.', z.boolean()),
    unheardForms: described(
      'The products whose built-in form no notification tells of.',
      z.array(z.string()),
    ),
  }),
  lastFlushAt: described('When a run of the sender last finished.', z.nullable(timeOutput)),
  lastAnswer: described(
    "BatchMeterUsage's last answer, unless another in that run faulted the account or a product.",
    z.nullable(
      z.object({
        at: timeOutput,
        productCode: described('Null for a call that names licences instead.', z.nullable(z.string())),
        code: z.string(),
        message: z.nullable(z.string()),
        fault: described(
          'Whose fault it is that the whole call failed. Null if it did not.',
          z.nullable(z.enum(['account', 'product', 'records', 'aws'])),
        ),
      }),
    ),
  ),
  deadLetters: z.array(deadLetterCount),
});
export type HealthView = z.output<typeof healthView>;

export const redriveRequest = exactObject({
  queue: oneOf(QUEUE_NAMES),
  dryRun: z.optional(described('Show up to 100 and change nothing.', flagInput)),
  sentUntil: z.optional(
    described('From the answer before, so that a message which has failed again is left alone.', timeInput),
  ),
});
export type Redriving = z.output<typeof redriveRequest>;

const deadLetterView = z.object({
  queue: queueName,
  id: z.string(),
  sentAt: timeOutput,
  body: described('Its first 2,000 characters.', z.string()),
  outcome: z.enum(['replayed', 'kept', 'shown']),
  reason: described('Why it was kept.', z.optional(z.string())),
});
export type DeadLetterView = z.output<typeof deadLetterView>;

export const redriveView = z.object({
  messages: z.array(deadLetterView),
  more: described('It stopped before the end of the queue. Call again with sentUntil.', z.boolean()),
  sentUntil: timeOutput,
});
export type RedriveView = z.output<typeof redriveView>;
