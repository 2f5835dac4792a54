import * as z from 'zod/mini';
import { exactObject, expected, oneOf, patterned } from '../base/input/schema.ts';
import { described } from './fields.ts';
import { listQuery } from './lists.ts';

const text = z.optional(z.string());
const tags = z.record(z.string(), z.string());
const error = z.object({ code: z.string(), message: z.string() });

/** It wraps AWS's own token, which can be longer than the cursors of other lists. */
const cursor = z.optional(
  described('From the page before.', patterned(/^[\w-]{1,3000}$/, 'the cursor of the page before')),
);
const resource = described(
  'An entity id, or the ARN of an entity or a change set.',
  patterned(
    /^([\w-]{1,255}|arn:[\w-]+:aws-marketplace:[\w+=/,.@:-]{1,230})$/,
    'an entity id or an AWS Marketplace ARN',
  ),
);

/** Not a `pattern`, since many readers of OpenAPI do not know Unicode classes. */
function tagText(min: number, max: number): z.ZodMiniString<string> {
  const what = `${min} to ${max} letters, digits, spaces and _ . : / = + - @`;
  const pattern = new RegExp(`^[\\p{L}\\p{Z}\\p{N}_.:/=+@-]{${min},${max}}$`, 'u');
  return described(
    `${what}.`,
    z.string(expected(what)).check(z.refine((given) => pattern.test(given), expected(what))),
  );
}
const tagKey = tagText(1, 128);
const tagValue = tagText(0, 256);

export const entityQuery = exactObject({
  ...listQuery({
    type: patterned(/^[A-Za-z]{1,255}$/, 'an entity type without its version, such as SaaSProduct'),
    shared: z.optional(
      described('Lists those that other accounts share with this one.', oneOf(['true', 'false'])),
    ),
  }).shape,
  cursor,
});
export type EntityQuery = z.output<typeof entityQuery>;

export const entitySummaryView = z.object({
  type: z.string(),
  id: z.string(),
  arn: z.string(),
  name: text,
  visibility: text,
  lastModified: text,
  summary: z.optional(described("The rest of AWS's summary, such as OfferSummary.", z.unknown())),
});
export type EntitySummaryView = z.output<typeof entitySummaryView>;

export const entityView = z.object({
  type: z.string(),
  id: z.string(),
  revision: text,
  arn: z.string(),
  details: described('As AWS describes it.', z.unknown()),
  tags: described(
    'Empty where AWS does not show them, as for a shared entity.',
    z.record(z.string(), z.string()),
  ),
});
export type EntityView = z.output<typeof entityView>;

export const changeSetQuery = exactObject({
  ...listQuery({
    entity: z.optional(patterned(/^[\w-]{1,255}$/, 'an entity id without its revision')),
    status: z.optional(patterned(/^[A-Za-z_]{1,50}$/, 'a status, such as PREPARING or FAILED')),
  }).shape,
  cursor,
});
export type ChangeSetQuery = z.output<typeof changeSetQuery>;

export const changeSetSummaryView = z.object({
  id: z.string(),
  name: text,
  status: described('PREPARING, APPLYING, SUCCEEDED, FAILED or CANCELLED. AWS may add more.', z.string()),
  startedAt: text,
  endedAt: text,
  entities: z.readonly(z.array(z.string())),
  failureCode: text,
});
export type ChangeSetSummaryView = z.output<typeof changeSetSummaryView>;

export const changeSetView = z.object({
  ...changeSetSummaryView.shape,
  intent: text,
  failureDescription: text,
  changes: z.readonly(
    z.array(
      z.object({
        changeType: z.string(),
        name: text,
        entity: z.object({ type: z.string(), id: text, revision: text }),
        details: z.unknown(),
        errors: z.readonly(z.array(error)),
      }),
    ),
  ),
  errors: described(
    "Those of all changes, then a scan's findings, then the set's own.",
    z.array(z.object({ ...error.shape, path: text })),
  ),
});
export type ChangeSetView = z.output<typeof changeSetView>;

export const OFFER_STATUSES = ['open', 'accepted', 'lapsed', 'draft'] as const;

export const offerQuery = exactObject({
  ...listQuery({
    product: z.optional(patterned(/^\S{1,255}$/, "a configured product's name, or a product id")),
    status: z.optional(oneOf(OFFER_STATUSES)),
  }).shape,
  cursor,
});
export type OfferQuery = z.output<typeof offerQuery>;

export const offerView = z.object({
  id: z.string(),
  name: z.nullable(z.string()),
  product: described('Its name in the configuration, or else its id.', z.string()),
  productId: z.string(),
  buyers: z.array(z.string()),
  expires: described('The last day to accept, in UTC.', z.nullable(z.string())),
  status: described('An offer that was withdrawn has lapsed.', z.enum(OFFER_STATUSES)),
  value: described(
    'What one buyer commits to pay, as a decimal, without usage. Null while that is not fixed.',
    z.nullable(z.string()),
  ),
  currency: z.string(),
  agreements: z.array(z.object({ id: z.string(), buyer: z.string(), status: z.string() })),
});
export type OfferView = z.output<typeof offerView>;

export const tagQuery = exactObject({ resource });

const MAX_TAGS = 200;
export const tagRequest = exactObject({
  resource,
  set: z.optional(
    z
      .record(tagKey, tagValue, expected('an object of keys and values'))
      .check(z.refine((given) => Object.keys(given).length <= MAX_TAGS, `has over ${MAX_TAGS} tags.`)),
  ),
  remove: z.optional(
    z.array(tagKey, expected('a list of keys')).check(z.maxLength(MAX_TAGS, `has over ${MAX_TAGS} keys.`)),
  ),
});
export type Tagging = z.output<typeof tagRequest>;

export const tagsView = z.object({ tags });
export type TagsView = z.output<typeof tagsView>;
