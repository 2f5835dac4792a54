import * as z from 'zod/mini';
import { customerName, described, timeInput } from './fields.ts';
import { listQuery } from './lists.ts';
import { decimalOutput } from './outputs.ts';

export const moneyOutput = z.string().check(z.meta({ pattern: '^-?\\d+(\\.\\d+)?$' }));
const estimated = described(
  "Units times the agreement's price, before tax, fees and AWS's rounding.",
  z.literal(true),
);

const money = z.object({
  amount: described('Null where the price is unknown.', z.nullable(moneyOutput)),
  currency: z.nullable(z.string()),
  estimated,
});
export type Money = z.output<typeof money>;

/** One entry for each currency, since currencies are never added together. Empty for nothing. */
export const worth = z.array(money);

export const revenueQuery = listQuery({
  customer: z.optional(customerName),
  from: z.optional(described('The UTC day that holds this time is the first one counted.', timeInput)),
  to: z.optional(described('Days that start at or after this time are left out.', timeInput)),
});
export type RevenueQuery = z.output<typeof revenueQuery>;

const amount = z.nullable(moneyOutput);

export const revenueView = z.object({
  day: described(
    'The UTC day on which the usage happened or the charge fell due, such as 2026-12-18.',
    z.string(),
  ),
  kind: z.enum(['usage', 'contract']),
  subscription: z.string(),
  product: z.string(),
  customer: z.nullable(z.string()),
  accountId: z.string(),
  dimension: described('Null for a contract.', z.nullable(z.string())),
  quantity: described(
    'The billed units that the buyer pays for. Null for a contract.',
    z.nullable(decimalOutput),
  ),
  currency: described(
    'Null where the price is unknown, and then so are the amounts.',
    z.nullable(z.string()),
  ),
  amount: described('What the buyer pays: what AWS took, less any credit and refund.', amount),
  pending: described('What is owed and not billed yet, held usage included.', amount),
  credit: described('What AWS took beyond what is owed, and has not been made good.', amount),
  refunded: amount,
  estimated,
});
export type RevenueView = z.output<typeof revenueView>;
