import type { Ports } from '../../../base/ports.ts';
import { notesIn } from '../../pipeline/notes.ts';
import type { Target, Targets } from '../../pipeline/target.ts';
import { createListingsApi } from './api.ts';
import { planRetail } from './plan.ts';
import { pullRetail } from './pull.ts';
import { RETAIL_KIND, retailSchema } from './schema.ts';
import type { RetailInput } from './settings.ts';
import type { RetailStep } from './step.ts';
import { observeStep, submitStep } from './submission.ts';
import type { Wire } from './wire.ts';

/** The kind of document that `publishing.retail` turns on. */
export function retailTargets(
  { table, clock, chance }: Ports,
  settings: RetailInput,
  outside: Omit<Wire, 'clock' | 'chance'>,
): Targets {
  const api = createListingsApi({ ...outside, clock, chance }, settings.accounts);
  const ports = { api, notes: notesIn(table), clock, settings };
  const target: Target<RetailStep> = {
    plan: (document) => planRetail(ports, retailSchema.parse(document)),
    submit: (step, attempt) => submitStep(ports, step, attempt),
    observe: (step, attempt) => observeStep(ports, step, attempt),
    pull: (id) => pullRetail(ports, id),
  };
  return { [RETAIL_KIND]: target };
}
