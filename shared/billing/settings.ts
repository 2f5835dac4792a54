import * as z from 'zod/mini';
import { exactObject, expected, oneOf, patterned, wholeNumber } from '../base/input/schema.ts';
import { parseQuantity } from '../base/quantity.ts';

const MAX_DIMENSIONS = 200;
const MAX_TAG_KEYS = 5;

const flag = z.boolean(expected('true or false'));
const numberFrom = (least: number): z.ZodMiniNumber<number> => {
  const message = expected(`a number of at least ${least}, with at most 6 decimal places`);
  return z
    .number(message)
    .check(z.refine((value) => value >= least && typeof parseQuantity(value) === 'bigint', message));
};
const amount = z
  .union([z.number(), z.string()], expected('an amount, such as 500'))
  .check(
    z.refine(
      (value) => typeof parseQuantity(value) === 'bigint' && Number(value) > 0,
      expected('an amount above 0, such as 500'),
    ),
  );
const dimensionKey = patterned(
  /^[\w.-]{1,100}$/,
  'a dimension key of up to 100 ASCII letters, digits and _ . -',
);

const dimension = exactObject({
  aggregate: z._default(oneOf(['sum', 'max', 'level', 'unique']), 'sum'),
  period: z.optional(oneOf(['hour', 'day', 'month'])),
  per: z._default(wholeNumber(1, Number.MAX_SAFE_INTEGER), 1),
  included: z.optional(numberFrom(0)),
  overageOf: z.optional(dimensionKey),
  overagePeriod: z.optional(oneOf(['term', 'month'])),
  holdAbove: z.optional(numberFrom(0)),
});

const signupUrl = z.string(expected('a URL')).check(
  z.refine(isSafeSignupUrl, expected('an https:// URL (http:// works for localhost only)')),
  z.refine(
    (url) => !/^[^#]*[?&]registration(?:[=&#]|$)/.test(url),
    'has a "registration" parameter, which Stallkeeper adds itself. Remove or rename it.',
  ),
);

const product = exactObject({
  name: patterned(
    /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_ .-]{0,63}$/u,
    'a name of up to 64 letters, digits, spaces and _ . -',
  ),
  productCode: patterned(/^[\w/=:.@-]{1,255}$/, 'the product code from the Management Portal, as text'),
  productId: z.optional(patterned(/^[\w-]{1,255}$/, 'the Catalog entity id, such as prod-exampleacme01')),
  identity: z._default(oneOf(['license', 'account', 'customer-identifier']), 'license'),
  signupUrl: z.optional(signupUrl),
  quantities: z._default(oneOf(['whole', 'decimal']), 'whole'),
  lateUsage: z._default(oneOf(['carry', 'drop']), 'carry'),
  reportIdleHours: z._default(flag, true),
  legacySns: z._default(
    z.literal(
      [true, false, 'subscription', 'entitlement'],
      expected('true, false, "subscription" or "entitlement"'),
    ),
    false,
  ),
  holdSpikes: z.optional(numberFrom(1)),
  tagKeys: z._default(
    z
      .array(
        patterned(
          /^(?! )[\w +=.:/@-]{1,100}(?<! )$/,
          'a tag key of up to 100 ASCII letters, digits, inner spaces and + - = . _ : / @',
        ),
        expected('a list of tag keys'),
      )
      .check(z.maxLength(MAX_TAG_KEYS, `holds more than the ${MAX_TAG_KEYS} tag keys that AWS allows.`)),
    [],
  ),
  dimensions: z._default(
    z
      // In YAML, `storage_gb:` with nothing after it is null.
      .record(
        dimensionKey,
        z.pipe(
          z.transform((value: unknown) => value ?? {}),
          dimension,
        ),
        expected('an object with a key for each dimension'),
      )
      .check(
        z.refine(
          (dimensions) => Object.keys(dimensions).length <= MAX_DIMENSIONS,
          `holds more than the ${MAX_DIMENSIONS} dimensions that AWS allows.`,
        ),
      ),
    {},
  ),
});

export const billingSettings = exactObject({
  products: z.array(product, expected('a list of products')),
  graceMinutes: z._default(wholeNumber(0, 120), 10),
  lastHourWaitMinutes: z._default(wholeNumber(0, 45), 30),
  eventRetentionDays: z._default(wholeNumber(45, 3650), 400),
  idRetentionDays: z.optional(wholeNumber(45, 3650)),
  refunds: z.optional(exactObject({ maxAmount: amount })),
});

export type BillingConfig = z.output<typeof billingSettings>;
export type Product = z.output<typeof product>;
export type Dimension = z.output<typeof dimension>;
export type IdentityMode = Product['identity'];

/** How one dimension is metered. */
export interface DimensionInput {
  /**
   * How events combine: added up, their highest, the highest level that stood, or the number of distinct keys.
   * @default 'sum'
   */
  readonly aggregate?: 'sum' | 'max' | 'level' | 'unique';
  /** The stretch of time that is billed once. Not for a sum. @default 'hour' */
  readonly period?: 'hour' | 'day' | 'month';
  /** Billed units that are free: in every month for a sum, in every period otherwise. @default 0 */
  readonly included?: number;
  /** Event units in one billed unit. @default 1 */
  readonly per?: number;
  /** The contract entitlement that covers this dimension; only the excess is billed. */
  readonly overageOf?: string;
  /** How long a sum's entitlement lasts before the count starts again. @default 'term' */
  readonly overagePeriod?: 'term' | 'month';
  /** An hour that would bill more billed units than this waits for a person. @default - no limit */
  readonly holdAbove?: number;
}

/** One SaaS product on AWS Marketplace. */
export interface ProductInput {
  /** Your own name for it, used in the API and on the buyer's pages. */
  readonly name: string;
  /** The code that AWS gave the product. */
  readonly productCode: string;
  /** The Catalog entity; needed to reconcile agreements. */
  readonly productId?: string;
  /** How records name the buyer. @default 'license' */
  readonly identity?: IdentityMode;
  /** Where buyers go once registered. @default - the built-in form */
  readonly signupUrl?: string;
  /** `whole` carries fractions to the next record. @default 'whole' */
  readonly quantities?: 'whole' | 'decimal';
  /** What happens to usage whose hour AWS no longer takes. @default 'carry' */
  readonly lateUsage?: 'carry' | 'drop';
  /** Whether idle hours are sent as zero records. @default true */
  readonly reportIdleHours?: boolean;
  /** Whether to subscribe to AWS's older SNS topics too: to both, or to the one named. @default false */
  readonly legacySns?: boolean | 'subscription' | 'entitlement';
  /** An hour above this many times the customer's highest of the last 14 days waits for a person. @default - no limit */
  readonly holdSpikes?: number;
  /** The tag keys that events may carry, up to 5. @default [] */
  readonly tagKeys?: readonly string[];
  /** The metered dimensions, by their key in the listing. @default {} */
  readonly dimensions?: Readonly<Record<string, DimensionInput>>;
}

/** The part of the configuration that decides bills. */
export interface BillingInput {
  readonly products: readonly ProductInput[];
  /** How long after its end an hour is sealed. @default 10 */
  readonly graceMinutes?: number;
  /** How much of a subscription's last hour is left to stragglers. @default 30 */
  readonly lastHourWaitMinutes?: number;
  /** How long single events are kept. Records never expire. @default 400 */
  readonly eventRetentionDays?: number;
  /** How long an event's id is remembered, so that a repeat counts once. @default - eventRetentionDays */
  readonly idRetentionDays?: number;
  /** Turns refunds on. `maxAmount` is the most that one can pay back, in its own currency. @default - off */
  readonly refunds?: { readonly maxAmount: number | string };
}

/** The faults that no single value shows. */
export function clashesAmong(products: readonly Product[]): string[] {
  return [...findRepeats(products), ...findLicensesOnSns(products), ...findIdleKeys(products)];
}

/** A key that would be ignored is a misunderstanding that ends in a wrong bill. */
function findIdleKeys(products: readonly Product[]): string[] {
  return products.flatMap(({ dimensions }, index) =>
    Object.entries(dimensions).flatMap(([key, { aggregate, period, overageOf, overagePeriod }]) => {
      const isSum = aggregate === 'sum';
      const faults = [
        isSum && period && 'period is not for a sum, which adds up the same over any period. Remove it.',
        overagePeriod && !overageOf && 'overagePeriod needs overageOf. Name the entitlement, or remove it.',
        overagePeriod && !isSum && `overagePeriod is only for a sum. For "${aggregate}", set period.`,
      ];
      return faults.flatMap((fault) => (fault ? `products[${index}].dimensions.${key}.${fault}` : []));
    }),
  );
}

function findRepeats(products: readonly Product[]): string[] {
  return products.flatMap((product, index) =>
    (['name', 'productCode', 'productId'] as const).flatMap((key) => {
      const first = products.findIndex((other) => other[key] === product[key]);
      return product[key] !== undefined && first < index
        ? [`products[${index}].${key} repeats that of products[${first}]. Each product needs its own.`]
        : [];
    }),
  );
}

function findLicensesOnSns(products: readonly Product[]): string[] {
  return products.flatMap(({ legacySns, identity }, index) =>
    legacySns && identity === 'license'
      ? [
          `products[${index}].legacySns cannot go with identity "license", since SNS names no licence. Turn it off.`,
        ]
      : [],
  );
}

/** The registration code travels in this URL, so it must not cross a network in the clear. */
function isSafeSignupUrl(text: string): boolean {
  if (!URL.canParse(text)) return false;
  const { protocol, hostname } = new URL(text);
  return (
    protocol === 'https:' || (protocol === 'http:' && /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname))
  );
}
