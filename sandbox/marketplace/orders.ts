/** What a buyer can ask for. Times are ISO 8601, and amounts are decimal strings. */
import { invalidInput } from './control-input.ts';
import type { Listing } from './listings.ts';
import type { Entitlements, Registry } from './registry.ts';

export interface Change {
  /** False keeps AWS's events and SNS messages back. */
  notify?: boolean | undefined;
}

/** The terms of the offer that a buyer accepts. */
export interface Offer extends Change {
  offerId?: string | undefined;
  termDays?: number | undefined;
  /** The exact end, in place of `termDays`. */
  endsAt?: string | undefined;
  autoRenew?: boolean | undefined;
  entitlements?: Entitlements | undefined;
  /** For entitlements that lapse while the agreement goes on. */
  entitlementsExpireAt?: Record<string, string> | undefined;
  pricedDimensions?: string[] | undefined;
  currency?: string | undefined;
  /** Of a metered unit, by dimension. The others cost 1.00. */
  prices?: Record<string, string> | undefined;
  /** Of a unit of each entitlement, for the whole term. The others cost 1.00. */
  contractPrices?: Record<string, string> | undefined;
  /** Makes the contract a fixed term, which grants the entitlements for this one price. */
  fixedPrice?: string | undefined;
  /** Makes the contract a fixed term that is paid in instalments. */
  paymentSchedule?: { date: string; amount: string }[] | undefined;
}

export interface Order extends Offer {
  /** The name or the product code. */
  product: string;
  accountId?: string | undefined;
  freeTrial?: boolean | undefined;
  trialDays?: number | undefined;
  /** A reseller makes the sale, and those that follow it. */
  resale?: boolean | undefined;
  /** Books the agreement ahead. */
  startsAt?: string | undefined;
  /** The agreement whose licence one booked ahead takes over. */
  sameLicenseAs?: string | undefined;
}

/** What it leaves out stays as in the agreement that it follows. */
export interface Succession extends Offer {
  sameLicense?: boolean | undefined;
}

export interface Amendment extends Change, Pick<Offer, 'entitlementsExpireAt'> {
  entitlements: Entitlements;
}

export function listingFor(registry: Registry, product: string): Listing {
  const listings = [...registry.listings.values()];
  const listing = listings.find(
    ({ name, productCode }): boolean => name === product || productCode === product,
  );
  if (listing) return listing;
  const names = listings.map(({ name }): string => name).join(', ');
  throw invalidInput(`product "${product}" is not listed. Use one of: ${names}.`);
}
