import * as z from 'zod/mini';
import { customerName, described } from './fields.ts';
import { listQuery } from './lists.ts';
import { signatureOutput, timeOutput } from './outputs.ts';

export const historyQuery = listQuery({
  customer: customerName,
});
export type HistoryQuery = z.output<typeof historyQuery>;

export const historyEntryView = z.object({
  at: timeOutput,
  type: z.enum([
    'started',
    'renewed',
    'registered',
    'adopted',
    'claimed',
    'converted',
    'amended',
    'entitlements_changed',
    'entitlements_stated',
    'reassigned',
    'payment_due',
    'ended',
    'failed',
  ]),
  summary: described('One sentence, for people.', z.string()),
  subscription: z.string(),
  product: z.string(),
  agreementId: z.nullable(z.string()),
  operator: described('Who did it and why, if it was one of you.', z.nullable(signatureOutput)),
});
export type HistoryEntryView = z.output<typeof historyEntryView>;
