import * as z from 'zod/mini';
import { exactObject, patterned } from '../base/input/schema.ts';
import { customerInput, customerName, described, noteInput } from './fields.ts';
import { listQuery } from './lists.ts';
import { worth } from './money.ts';
import { decimalOutput, signatureOutput, timeOutput } from './outputs.ts';
import { HOLD_CAUSES } from './record-states.ts';

const text = z.nullable(z.string());

export const holdView = z.object({
  id: z.string(),
  cause: z.enum(HOLD_CAUSES),
  explanation: z.string(),
  customer: described(
    'Null for a pause of all customers, and for a subscription that nobody has claimed.',
    text,
  ),
  accountId: text,
  subscription: described('Null for a pause, as are accountId, product and dimension.', text),
  product: text,
  dimension: text,
  hour: described('The hour that is above a limit.', z.nullable(timeOutput)),
  limit: described('That limit, in billed units.', z.nullable(decimalOutput)),
  quantity: described(
    'In event units, as of the last seal. Null for a pause that holds several dimensions.',
    z.nullable(decimalOutput),
  ),
  worth,
  since: timeOutput,
  overdue: described(
    'Whether it needs a person: at once above a limit, otherwise after an hour.',
    z.boolean(),
  ),
  closesAt: described(
    'When AWS stops taking the usage of a subscription that is ending.',
    z.nullable(timeOutput),
  ),
  paused: z.nullable(signatureOutput),
  released: z.nullable(signatureOutput),
});
export type HoldView = z.output<typeof holdView>;

export const holdQuery = listQuery({
  customer: z.optional(customerName),
});
export type HoldQuery = z.output<typeof holdQuery>;

export const pauseRequest = exactObject({
  customer: z.optional(
    described('A claimed id or an AWS account id. Without it, billing stops for all.', customerInput),
  ),
  note: noteInput,
});
export type Pausing = z.output<typeof pauseRequest>;

export const releaseRequest = exactObject({
  note: noteInput,
  quantity: z.optional(
    described(
      "The hold's quantity as you saw it. An hour that has grown beyond it is not released.",
      patterned(/^\d+(\.\d{1,6})?$/, "the hold's quantity, as a decimal string"),
    ),
  ),
});
export type Releasing = z.output<typeof releaseRequest>;
