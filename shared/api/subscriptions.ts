import * as z from 'zod/mini';
import { exactObject, expected, oneOf, patterned } from '../base/input/schema.ts';
import {
  customerInput,
  customerName,
  described,
  label,
  noteInput,
  quantityInput,
  timeInput,
} from './fields.ts';
import { listQuery } from './lists.ts';
import { moneyOutput } from './money.ts';
import { decimalOutput, signatureOutput, timeOutput } from './outputs.ts';
import { SUBSCRIPTION_STATUSES } from './subscription-states.ts';

const text = z.nullable(z.string());
const time = z.nullable(timeOutput);

export const subscriptionView = z.object({
  id: z.string(),
  product: z.string(),
  productCode: z.string(),
  customer: described('Your own id for the buyer, once claimed or carried over.', text),
  status: z.enum(SUBSCRIPTION_STATUSES),
  accountId: z.string(),
  licenseArn: text,
  customerIdentifier: text,
  agreementId: text,
  freeTrial: z.boolean(),
  resale: described('A reseller made the sale, so its prices and terms cannot be read.', z.boolean()),
  advisory: described('AWS suspects fraud or a closed account.', z.boolean()),
  entitlements: z.array(
    z.object({
      dimension: z.string(),
      value: z.union([z.number(), z.boolean(), z.string()]),
      expiresAt: time,
    }),
  ),
  currency: described("Null until the agreement's terms are read, and for a resale.", text),
  prices: described(
    'What the agreement charges for one billed unit of each metered dimension.',
    z.array(
      z.object({
        dimension: z.string(),
        price: moneyOutput,
        per: described(
          'The event units in one billed unit. Null if it is not configured.',
          z.nullable(z.int()),
        ),
      }),
    ),
  ),
  unpricedDimensions: described(
    'Metered dimensions that the agreement does not price. AWS accepts their usage and never charges it.',
    z.array(z.string()),
  ),
  statements: described(
    'What operators have stated of its entitlements, oldest first.',
    z.array(
      z.object({
        from: timeOutput,
        entitlements: z.array(z.object({ dimension: z.string(), value: decimalOutput })),
        ...signatureOutput.shape,
      }),
    ),
  ),
  reassignments: z.array(
    z.object({ customer: z.string(), previousCustomer: text, ...signatureOutput.shape }),
  ),
  contact: described(
    'What the built-in form took.',
    z.nullable(z.object({ name: z.string(), company: z.string(), email: z.string() })),
  ),
  createdAt: timeOutput,
  registeredAt: time,
  startsAt: time,
  billFrom: described('For an adopted buyer, the first hour that is billed here.', time),
  agreementEndsAt: described('When a contract is due to end.', time),
  endedAt: described('When the last hour began.', time),
  closesAt: described('When AWS stops taking usage.', time),
});
export type SubscriptionView = z.output<typeof subscriptionView>;

export const claimRequest = exactObject({ customer: described('Your own id for the buyer.', customerInput) });

export const adoptRequest = exactObject({
  product: described('The name or code of a configured product.', label(255)),
  accountId: patterned(/^\d{12}$/, "the buyer's AWS account id, as a string of 12 digits"),
  billFrom: described('The first hour that is billed here.', timeInput),
  customer: z.optional(customerInput),
  licenseArn: z.optional(patterned(/^arn:aws[\w-]*:license-manager:[!-~]{1,1000}$/, 'a licence ARN')),
  customerIdentifier: z.optional(label(255)),
  agreementId: z.optional(label(255)),
  alreadyCovered: z.optional(
    described(
      "By dimension, the event units of this term's entitlement that were used before billFrom.",
      z.record(z.string(), quantityInput, expected('an object of quantities by dimension')),
    ),
  ),
});
export type Adopting = z.output<typeof adoptRequest>;

export const reassignRequest = exactObject({
  customer: described('Your own id for the buyer that it really belongs to.', customerInput),
  note: noteInput,
});
export type Reassigning = z.output<typeof reassignRequest>;

const MAX_ENTITLEMENTS = 200;

export const statementRequest = exactObject({
  entitlements: described(
    'All that the contract grants, in billed units. Empty if there is no contract.',
    z
      .array(
        exactObject({ dimension: label(100), value: quantityInput }),
        expected('a list, such as [{ "dimension": "users", "value": 10 }]'),
      )
      .check(z.maxLength(MAX_ENTITLEMENTS, `holds more than ${MAX_ENTITLEMENTS}.`)),
  ),
  from: described('It holds from then until a later term begins, or AWS reports a change.', timeInput),
  note: noteInput,
});
export type Stating = z.output<typeof statementRequest>;

export const conversionRequest = exactObject({
  from: described('When the trial turned paid. Null withdraws an earlier statement.', z.nullable(timeInput)),
  note: noteInput,
});
export type Converting = z.output<typeof conversionRequest>;

export const subscriptionQuery = listQuery({
  customer: z.optional(customerName),
  agreement: z.optional(described('The id of any of its agreements, past or present.', label(255))),
  status: z.optional(oneOf(SUBSCRIPTION_STATUSES)),
});
export type SubscriptionQuery = z.output<typeof subscriptionQuery>;
