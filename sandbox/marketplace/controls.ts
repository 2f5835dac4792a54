import * as z from 'zod/mini';
import type { Control } from '../service.ts';
import { AGREEMENT_NEWS } from './agreement-news.ts';
import type { BuyerActions } from './buyer.ts';
import { parseControlBody } from './control-input.ts';
import type { Listing } from './listings.ts';
import type { Entitlements } from './registry.ts';
import { ANNOUNCEMENTS, type SellerActions } from './seller.ts';

const MAX_DAYS = 36_500;
const DAYS = `must be a whole number of days from 1 to ${MAX_DAYS}`;
const ACCOUNT = 'must be a string of 12 digits';
const OFFER = 'must be 1 to 64 letters, digits, "-" or "_"';
const ENTITLEMENTS =
  'must map each dimension to a number (zero or more), a boolean or a string, as in { "seats": 10 }';

const flag = z.optional(z.boolean('must be true or false'));
const days = z.optional(z.int(DAYS).check(z.gte(1, DAYS), z.lte(MAX_DAYS, DAYS)));
const dimension = z.string().check(z.regex(/^\S+$/, ENTITLEMENTS));
const value = z.union([z.number().check(z.gte(0, ENTITLEMENTS)), z.boolean(), z.string()]);
const entitlementList = z.pipe(
  z.array(z.object({ dimension, value })),
  z.transform(
    (list): Entitlements =>
      Object.fromEntries(list.map((item): [string, Entitlements[string]] => [item.dimension, item.value])),
  ),
);
const entitlements = z.union([z.record(dimension, value), entitlementList], ENTITLEMENTS);

const time = z.iso.datetime({
  offset: true,
  error: 'must be a time with a zone, as in "2027-01-31T00:00:00Z"',
});
const amount = z.string('must be a decimal string, as in "0.25"');
const amounts = z.optional(z.record(z.string(), amount, 'must map each dimension to a decimal string'));
const entitlementsExpireAt = z.optional(z.record(z.string(), time, 'must map each entitlement to a time'));
const instalment = z.strictObject({ date: z.string('must be a date'), amount }, 'must hold date and amount');

const offer = {
  offerId: z.optional(z.string(OFFER).check(z.regex(/^[\w-]{1,64}$/, OFFER))),
  termDays: days,
  endsAt: z.optional(time),
  autoRenew: flag,
  entitlements: z.optional(entitlements),
  entitlementsExpireAt,
  pricedDimensions: z.optional(z.array(z.string('must be a dimension'), 'must be a list of dimensions')),
  currency: z.optional(z.string('must be a currency code')),
  prices: amounts,
  contractPrices: amounts,
  fixedPrice: z.optional(amount),
  paymentSchedule: z.optional(z.array(instalment, 'must be a list of { "date", "amount" }')),
  notify: flag,
};
const order = z.strictObject({
  product: z.string("must be a product's name or code"),
  accountId: z.optional(z.string(ACCOUNT).check(z.regex(/^[0-9]{12}$/, ACCOUNT))),
  freeTrial: flag,
  trialDays: days,
  resale: flag,
  startsAt: z.optional(time),
  sameLicenseAs: z.optional(z.string('must be the id of an agreement')),
  ...offer,
});
const change = z.strictObject({ notify: flag });
const succession = z.strictObject({ sameLicense: flag, ...offer });
const amendment = z.strictObject({ entitlements, entitlementsExpireAt, notify: flag });
const announcement = z.strictObject({
  type: z.enum(ANNOUNCEMENTS, `must be "${ANNOUNCEMENTS.join('" or "')}"`),
});
const news = z.strictObject({
  type: z.enum(AGREEMENT_NEWS, `must be one of "${AGREEMENT_NEWS.join('", "')}"`),
});

export function marketplaceControls(
  buyer: BuyerActions,
  seller: SellerActions,
  listings: Listing[],
): Control[] {
  return [
    { method: 'GET', path: '/sandbox/products', handle: (): unknown => ({ items: listings }) },
    { method: 'GET', path: '/sandbox/bill', handle: seller.bill },
    { method: 'GET', path: '/sandbox/invoices', handle: (): unknown => ({ items: seller.invoices() }) },
    { method: 'GET', path: '/sandbox/refunds', handle: (): unknown => ({ items: seller.refunds() }) },
    {
      method: 'POST',
      path: '/sandbox/announcements',
      handle: ({ body }): unknown => seller.announce(parseControlBody(announcement, body).type),
    },
    { method: 'GET', path: '/sandbox/purchases', handle: (): unknown => ({ items: buyer.purchases() }) },
    {
      method: 'POST',
      path: '/sandbox/purchases',
      handle: ({ body }): unknown => buyer.purchase(parseControlBody(order, body)),
    },
    onAgreement('token', z.strictObject({}), buyer.token),
    onAgreement('cancel', change, buyer.cancel),
    onAgreement('renew', succession, buyer.renew),
    onAgreement('replace', succession, buyer.replace),
    onAgreement('amend', amendment, buyer.amend),
    onAgreement('convert', change, buyer.convert),
    onAgreement('advisory', z.strictObject({ resolved: flag }), buyer.advisory),
    onAgreement('announce', news, buyer.announceOn),
  ];
}

function onAgreement<Schema extends z.ZodMiniObject>(
  verb: string,
  schema: Schema,
  act: (agreementId: string, input: z.infer<Schema>) => unknown,
): Control {
  return {
    method: 'POST',
    path: `/sandbox/purchases/{agreementId}/${verb}`,
    handle: ({ params, body }): unknown => act(params.agreementId ?? '', parseControlBody(schema, body)),
  };
}
