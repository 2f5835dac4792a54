import * as z from 'zod/mini';
import { exactObject, expected, oneOf, patterned } from '../base/input/schema.ts';
import { described, label } from './fields.ts';
import { listQuery } from './lists.ts';
import { timeOutput } from './outputs.ts';
import { GUARDS, PUBLICATION_STATUSES } from './publication-states.ts';

const document = described(
  'A StartChangeSet request, or a document with a kind.',
  z.record(z.string(), z.unknown(), expected('the document, as an object')),
);
const basis = z.record(z.string(), label(255), expected('the basis of a plan'));
const entity = z.object({ type: z.string(), id: z.string(), revision: z.optional(z.string()) });
const problem = z.object({ severity: z.enum(['error', 'warning']), path: z.string(), message: z.string() });

export const publishRequest = exactObject({
  id: z.optional(
    described(
      'Makes the request safe to repeat.',
      patterned(
        /^\w[\w.:-]{0,99}$/,
        'up to 100 letters, digits and _ . : -, starting with a letter or digit',
      ),
    ),
  ),
  document,
  allow: z.optional(described('Guarded changes to make.', z.array(oneOf(GUARDS), expected('a list')))),
  basis: z.optional(described('From a plan. The publication fails if an entity has changed since.', basis)),
});
export type Publishing = z.output<typeof publishRequest>;

export const publicationView = z.object({
  id: z.string(),
  kind: z.string(),
  status: z.enum(PUBLICATION_STATUSES),
  waitingOn: z.nullable(z.string()),
  cancelRequested: z.boolean(),
  errors: z.array(z.object({ code: z.string(), message: z.string(), path: z.optional(z.string()) })),
  entities: z.array(entity),
  steps: described(
    'Empty until it is planned, and when there was nothing to do.',
    z.array(
      z.object({
        summary: z.string(),
        done: z.boolean(),
        attempts: z.int(),
        handle: described(
          "The target's name for the latest attempt, such as a change set id.",
          z.nullable(z.string()),
        ),
      }),
    ),
  ),
  createdAt: timeOutput,
  finishedAt: z.nullable(timeOutput),
});
export type PublicationView = z.output<typeof publicationView>;

export const publicationQuery = listQuery({
  status: z.optional(oneOf(PUBLICATION_STATUSES)),
  outstanding: z.optional(
    described(
      "Only the last 30 days' failures after which no publication of the same entity has succeeded.",
      oneOf(['true']),
    ),
  ),
});
export type PublicationQuery = z.output<typeof publicationQuery>;

export const planRequest = exactObject({ document });

export const planView = z.object({
  changes: described(
    'The differences between the live state and the document.',
    z.array(z.object({ path: z.string(), before: z.optional(z.unknown()), after: z.optional(z.unknown()) })),
  ),
  steps: z.array(z.object({ summary: z.string(), request: z.unknown(), needs: z.array(z.enum(GUARDS)) })),
  basis,
  problems: z.array(problem),
  entities: z.array(entity),
});
export type PlanView = z.output<typeof planView>;

export const pullQuery = exactObject({ id: label(2048), kind: z._default(label(100), 'Listing') });
export const pulledView = z.object({ document });
