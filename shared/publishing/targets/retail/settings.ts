import * as z from 'zod/mini';
import { distinct } from '../../../base/collections.ts';
import { exactObject, expected, oneOf, patterned, wholeNumber } from '../../../base/input/schema.ts';
import { COUNTRIES, type Country, MARKETPLACES } from './marketplaces.ts';

/** One authorization of your Selling Partner application. */
export interface RetailAccountInput {
  /** The merchant token from Seller Central. */
  readonly sellerId: string;
  /** The name or full ARN of a secret that holds `clientId`, `clientSecret` and `refreshToken`. */
  readonly secret: string;
  /** Country codes of one selling region. */
  readonly marketplaces: readonly Country[];
}

export interface RetailInput {
  readonly accounts: readonly RetailAccountInput[];
  /** The partner event bus on which Amazon's notifications arrive. @default - listings are only polled */
  readonly notificationBus?: string;
  /** How long an accepted submission may take to read back. @default 120 */
  readonly readBackMinutes?: number;
}

const account = exactObject({
  sellerId: patterned(/^[A-Z0-9]{1,64}$/, 'a merchant token, such as A1EXAMPLESELLER'),
  secret: patterned(
    /^(arn:aws:secretsmanager:us-east-1:\d{12}:secret:)?[\w/+=.@-]{1,512}$/,
    'the name or full ARN of a secret in us-east-1',
  ),
  marketplaces: z.array(oneOf(COUNTRIES), expected('a list of country codes')).check(
    z.minLength(1, 'is empty. Name a marketplace, such as US.'),
    z.refine(
      (countries) => distinct(countries.map((country) => MARKETPLACES[country]?.region)).length <= 1,
      'spans selling regions. Amazon authorizes each apart, so give each region an account of its own.',
    ),
  ),
});

export const retailSettings = exactObject({
  accounts: z.array(account, expected('a list of selling accounts')).check(
    z.minLength(1, 'is empty. Add a selling account, or leave retail out.'),
    z.refine((accounts) => {
      const countries = accounts.flatMap(({ marketplaces }) => marketplaces);
      return distinct(countries).length === countries.length;
    }, 'names a marketplace twice. Keep it in one account.'),
  ),
  notificationBus: z.optional(
    patterned(
      /^aws\.partner\/sellingpartnerapi\.amazon\.com\/[\w./-]{1,200}$/,
      'a bus name that starts with aws.partner/sellingpartnerapi.amazon.com/',
    ),
  ),
  readBackMinutes: z.optional(wholeNumber(20, 4320)),
});
