import * as z from 'zod/mini';
import { exactObject, expected, patterned, wholeNumber } from '../../../../base/input/schema.ts';
import { partsOf } from '../calendar.ts';
import { dayOf } from '../change-set/values.ts';
import { amountOf } from '../listing/rates.ts';
import { eula, flag, listOf, mapOf, text } from '../listing/values.ts';

const A_DAY = expected('a day such as 2027-01-31');
const day = z
  .string(A_DAY)
  .check(z.refine((given) => given.length === 10 && dayOf(given) !== undefined, A_DAY));

function amount(decimals: number): z.ZodMiniType<string> {
  const message = expected(`an amount such as 12.50, with up to ${decimals} decimals`);
  const pattern = new RegExp(`^\\d{1,15}(\\.\\d{1,${decimals}})?$`);
  return z.pipe(
    z
      .union([z.string(), z.number()], message)
      .check(z.refine((given) => pattern.test(amountOf(given)), message)),
    z.transform((given) => amountOf(given)),
  );
}

/** AWS counts a contract in months, so P1Y becomes P12M. */
const duration = z.pipe(
  patterned(/^P[1-9]\d{0,3}[DMY]$/, 'a number of months or days, such as P12M or P90D'),
  z.transform((given) => (given.endsWith('Y') ? `P${partsOf(given).months}M` : given)),
);

const account = z
  .string({ error: (issue) => `${expected('an account id of 12 digits').error(issue)} Put it in quotes.` })
  .check(z.regex(/^\d{12}$/, expected('an account id of 12 digits')));

export const privateOfferSchema = exactObject({
  kind: z.literal('PrivateOffer', expected('"PrivateOffer"')),
  name: patterned(/^[^\\<>]{1,150}$/, 'a name of up to 150 characters, without \\, < or >'),
  product: patterned(/^\S{1,255}$/, "a configured product's name, or a product id"),
  id: z.optional(patterned(/^[\w-]{1,255}$/, 'an offer id without a revision')),
  description: z.optional(patterned(/^.{1,255}$/s, 'a text of up to 255 characters')),
  buyers: z.optional(listOf(account)),
  expires: day,
  withdrawn: z.optional(flag),
  duration: z.optional(duration),
  starts: z.optional(day),
  ends: z.optional(day),
  currency: z.optional(patterned(/^[A-Z]{3}$/, 'a currency code such as USD')),
  discount: z.optional(
    patterned(/^(100|\d{1,2}(\.\d{1,4})?) ?%$/, 'a percentage with its sign, such as 20%'),
  ),
  usage: z.optional(mapOf(amount(8))),
  contract: z.optional(
    exactObject({
      prices: z.optional(mapOf(amount(3))),
      quantities: z.optional(mapOf(wholeNumber(1, 2_147_483_647))),
    }),
  ),
  instalments: z.optional(listOf(exactObject({ date: day, amount: amount(2) }))),
  replaces: z.optional(patterned(/^[\w/-]{1,64}$/, 'an agreement id')),
  renews: z.optional(patterned(/^[\w/-]{1,64}$/, 'an agreement id, "marketplace" or "external"')),
  eula: z.optional(eula),
  leftOut: z.optional(listOf(text)),
  $schema: z.optional(text),
});

export type PrivateOffer = z.output<typeof privateOfferSchema>;
export type Instalment = NonNullable<PrivateOffer['instalments']>[number];

/** The agreement that the offer renews, where the file names one. */
export function renewedAgreement({ renews }: Pick<PrivateOffer, 'renews'>): string | undefined {
  return renews === 'marketplace' || renews === 'external' ? undefined : renews;
}
