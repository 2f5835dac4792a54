import * as z from 'zod/mini';
import { described } from './fields.ts';
import { moneyOutput, worth } from './money.ts';
import { decimalOutput, timeOutput } from './outputs.ts';
import { SUBSCRIPTION_STATUSES } from './subscription-states.ts';

export const TASK_KINDS = [
  'hold',
  'unconfirmed',
  'unbillable',
  'refund_due',
  'contract_ending',
  'contract_limit',
  'trial_overdue',
] as const;

const text = z.nullable(z.string());
const kind = z.enum(TASK_KINDS);

const revenueDay = z.object({
  day: described('A UTC day, such as 2026-12-18.', z.string()),
  currency: z.string(),
  usage: described('What AWS took, less any credit and refund.', moneyOutput),
  contracts: described('The charges that fell due.', moneyOutput),
  pending: described('What is owed and not billed yet, held usage included.', moneyOutput),
  credit: described('What AWS took beyond what is owed, and has not been made good.', moneyOutput),
});
export type RevenueDay = z.output<typeof revenueDay>;

const customerRevenue = z.object({
  customer: described('Null for an account that nobody has claimed.', text),
  accountId: described('The first, if they have several.', z.string()),
  company: described('What the built-in form took.', text),
  status: described(
    'That of the subscription which is furthest from its end.',
    z.enum(SUBSCRIPTION_STATUSES),
  ),
  freeTrial: z.boolean(),
  thisMonth: described('Usage and contracts, without what is pending.', worth),
  lastMonth: worth,
});
export type CustomerRevenue = z.output<typeof customerRevenue>;

const task = z.object({
  kind,
  id: described('Of the hold, of the record, or else of the subscription.', z.string()),
  explanation: z.string(),
  customer: text,
  accountId: described('Null for a pause, as are subscription and product.', text),
  subscription: text,
  product: text,
  dimension: described('For contract_limit, the entitlement.', text),
  quantity: described(
    'In event units. For contract_limit, the billed units that are used.',
    z.nullable(decimalOutput),
  ),
  limit: described(
    'In billed units: that of a hold, or what the contract grants.',
    z.nullable(decimalOutput),
  ),
  worth: described('For a contract, all of its charges.', worth),
  at: described('When it began or, for a contract, when that ends.', z.nullable(timeOutput)),
});
export type Task = z.output<typeof task>;

export const overviewView = z.object({
  now: timeOutput,
  asOf: described(
    'No figure is older. Null until the first count of a large deployment is done, and the figures are incomplete.',
    z.nullable(timeOutput),
  ),
  updating: described('Newer figures are being worked out. Ask again in a while.', z.boolean()),
  month: described('The UTC month that counts as this one, such as 2026-12.', z.string()),
  days: described(
    'Estimated revenue since the start of last month, oldest first. A day without any is left out.',
    z.array(revenueDay),
  ),
  unknownPrices: described(
    'How many subscriptions have revenue that is left out for lack of a price.',
    z.int(),
  ),
  customers: z.object({
    total: z.int(),
    active: described('Those on a free trial included.', z.int()),
    freeTrial: z.int(),
    top: described("Up to 100, by this month's revenue and then last month's.", z.array(customerRevenue)),
  }),
  tasks: described(
    'What needs a person, worth most first: up to 25 of each kind. Amounts are compared without converting them.',
    z.array(task),
  ),
  taskTotals: described(
    'Of all tasks, listed or not. A kind without any is left out.',
    z.array(z.object({ kind, count: z.int(), worth })),
  ),
});
export type OverviewView = z.output<typeof overviewView>;
