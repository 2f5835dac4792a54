import * as z from 'zod/mini';
import { exactObject, expected } from '../base/input/schema.ts';
import { customerName, described, flagInput, label, noteInput, timeInput } from './fields.ts';
import { worth } from './money.ts';
import { decimalOutput, timeOutput } from './outputs.ts';
import { RECORD_STATUSES } from './record-states.ts';
import { eventView } from './records.ts';
import { MAX_EVENTS } from './usage.ts';

const identity = {
  id: label(256),
  source: z.optional(described('For a CloudEvent.', label(256))),
};

export const voidRequest = exactObject({
  events: z.optional(
    described(
      'Give these, or else customer, dimension, from and to.',
      z
        .array(exactObject(identity), expected('a list of events, each with its id'))
        .check(
          z.minLength(1, 'is empty. Name an event.'),
          z.maxLength(MAX_EVENTS, `holds more than ${MAX_EVENTS}. Void them in parts.`),
        ),
    ),
  ),
  customer: z.optional(customerName),
  dimension: z.optional(label(255)),
  from: z.optional(
    described('Events with this timestamp or a later one, that have been accepted so far.', timeInput),
  ),
  to: z.optional(described('Events with this timestamp or a later one are left alone.', timeInput)),
  acceptedBy: z.optional(
    described(
      "For a range: events that were accepted later are left alone. Give a dry run's, to void only what that showed.",
      timeInput,
    ),
  ),
  note: noteInput,
  dryRun: z.optional(described('Show what it would do, and change nothing.', flagInput)),
});
export type Voiding = z.output<typeof voidRequest>;

export const voidView = z.object({
  dryRun: z.boolean(),
  complete: described(
    'False if there was not time for all of it. The figures then cover a part, and a real void goes on by itself.',
    z.boolean(),
  ),
  events: described('How many it voids.', z.int()),
  alreadyVoided: z.int(),
  quantity: described(
    'Their sum in event units. Null if they are of several dimensions.',
    z.nullable(decimalOutput),
  ),
  worth: described('In a complete dry run: how much less the buyer would owe.', z.nullable(worth)),
  acceptedBy: z.optional(
    described('In a complete dry run of a range: when the last of its events was accepted.', timeOutput),
  ),
  totals: z.array(
    z.object({ subscription: z.string(), dimension: z.string(), events: z.int(), quantity: decimalOutput }),
  ),
  largest: described(
    'Up to 5 of them. A dry run of a held hour thus shows which event is wrong.',
    z.array(z.object({ ...identity, quantity: decimalOutput, timestamp: timeOutput })),
  ),
  results: z.optional(
    described(
      'For a void by id, in the order of the request.',
      z.array(z.object({ ...identity, status: z.enum(['voided', 'already_voided', 'not_found']) })),
    ),
  ),
});
export type VoidView = z.output<typeof voidView>;

export const eventLookup = exactObject(identity);

export const eventFateView = z.object({
  ...eventView.shape,
  subscription: described('The one that it counts for, by what is known today.', z.string()),
  hour: described('The hour that it counts in.', timeOutput),
  status: z.enum(['pending', 'recorded', 'voided']),
  records: described(
    'Those that took it, with their status. Empty until its hour is sealed.',
    z.array(z.object({ id: z.string(), status: z.enum(RECORD_STATUSES) })),
  ),
});
export type EventFateView = z.output<typeof eventFateView>;
