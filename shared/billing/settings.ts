import * as z from 'zod/mini';
import { exactObject, expected, oneOf, patterned, wholeNumber } from '../base/input/schema.ts';

const MAX_DIMENSIONS = 200;
const MAX_TAG_KEYS = 5;

const flag = z.boolean(expected('true or false'));
const dimensionKey = patterned(
  /^[\w.-]{1,100}$/,
  'a dimension key of up to 100 ASCII letters, digits and _ . -',
);

const dimension = exactObject({
  aggregate: z._default(oneOf(['sum', 'max']), 'sum'),
  per: z._default(wholeNumber(1, Number.MAX_SAFE_INTEGER), 1),
  overageOf: z.optional(dimensionKey),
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
});

export type BillingConfig = z.output<typeof billingSettings>;
export type Product = z.output<typeof product>;
export type Dimension = z.output<typeof dimension>;
export type IdentityMode = Product['identity'];

/** How one dimension is metered. */
export interface DimensionInput {
  /** How an hour's events combine. @default 'sum' */
  readonly aggregate?: 'sum' | 'max';
  /** Event units in one billed unit. @default 1 */
  readonly per?: number;
  /** The contract entitlement that covers this dimension; only the excess is billed. */
  readonly overageOf?: string;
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
  /** How long single events and their ids are kept. Records never expire. @default 400 */
  readonly eventRetentionDays?: number;
}

/** The faults that no single value shows. */
export function clashesAmong(products: readonly Product[]): string[] {
  return [...findRepeats(products), ...findLicensesOnSns(products)];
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
