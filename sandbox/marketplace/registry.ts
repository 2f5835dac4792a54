import type { Listing } from './listings.ts';
import { HOUR_MS } from './time.ts';

export type Entitlements = Record<string, number | boolean | string>;
export type AgreementStatus = 'ACTIVE' | 'CANCELLED' | 'EXPIRED' | 'RENEWED' | 'REPLACED';

/** What a contract grants. Without entitlements there is no contract. */
export interface Contract {
  entitlements: Entitlements;
  /** Of the entitlements that do not last as long as their agreement. */
  expiries?: Record<string, number> | undefined;
}

/** Amounts are decimal strings. What has no price here costs 1.00 USD a unit. */
export interface Pricing {
  currency?: string | undefined;
  prices?: Record<string, string> | undefined;
  contractPrices?: Record<string, string> | undefined;
  /** The price of the whole contract, in place of `contractPrices`. */
  fixedPrice?: string | undefined;
  instalments?: { at: number; amount: string }[] | undefined;
}

/** Times are epoch milliseconds. */
export interface Agreement extends Contract, Pricing {
  id: string;
  licenseArn: string;
  offerId: string;
  initialAgreementId: string;
  previousAgreementId?: string | undefined;
  status: AgreementStatus;
  /** Only on an agreement that was booked ahead. */
  bookedAt?: number | undefined;
  startTime: number;
  endTime?: number | undefined;
  updatedAt: number;
  termDays?: number | undefined;
  trial?: { days: number; endsAt: number } | undefined;
  autoRenew?: boolean | undefined;
  /** Sold by a reseller, so the seller is only its manufacturer. */
  resale?: boolean | undefined;
  /** What amendments replaced, oldest first. */
  earlierContracts?: (Contract & { until: number })[] | undefined;
  /** Absent on a public offer, which prices every dimension, later ones too. */
  pricedDimensions?: string[] | undefined;
}

export interface License {
  arn: string;
  productCode: string;
  accountId: string;
  customerIdentifier: string;
  startsAt: number;
  /** Until then, metering and entitlements have not heard of the purchase. */
  visibleAt: number;
  deprovisionedAt?: number | undefined;
  /** The licence that took over at a renewal or replacement. */
  successorArn?: string | undefined;
}

export function inTrial(agreement: Agreement, time: number): boolean {
  return agreement.trial !== undefined && time < agreement.trial.endsAt;
}

export function hasContract({ entitlements }: Contract): boolean {
  return Object.keys(entitlements).length > 0;
}

export function acceptedAt(agreement: Agreement): number {
  return agreement.bookedAt ?? agreement.startTime;
}

/** Each version of an agreement's contract, from the time at which it was agreed. */
export function contractsOf(agreement: Agreement): (Contract & { from: number })[] {
  const earlier = agreement.earlierContracts ?? [];
  return [...earlier, agreement].map(({ entitlements, expiries }, index): Contract & { from: number } => ({
    from: earlier[index - 1]?.until ?? acceptedAt(agreement),
    entitlements,
    expiries,
  }));
}

/** False for one that was booked ahead, until its start, and for good if it is cancelled before then. */
export function hasStarted({ startTime, endTime = startTime }: Agreement, time: number): boolean {
  return startTime <= time && startTime <= endTime;
}

export function wasProvisioned({ startsAt, deprovisionedAt = startsAt }: License, time: number): boolean {
  return startsAt <= time && startsAt <= deprovisionedAt;
}

export function lastHourEndsAt(license: License): number {
  return (license.deprovisionedAt ?? Number.POSITIVE_INFINITY) + HOUR_MS;
}

/** Who has bought what, with an index for each way in which AWS is asked. */
export class Registry {
  readonly listings = new Map<string, Listing>();
  readonly licenses = new Map<string, License>();
  readonly agreements = new Map<string, Agreement>();
  readonly #licensesByAccount = new Map<string, License[]>();
  readonly #licensesByIdentifier = new Map<string, License[]>();
  readonly #agreementsByLicense = new Map<string, Agreement[]>();

  constructor(listings: Listing[], licenses: License[], agreements: Agreement[]) {
    for (const listing of listings) this.listings.set(listing.productCode, listing);
    for (const license of licenses) this.addLicense(license);
    for (const agreement of agreements) this.addAgreement(agreement);
  }

  addLicense(license: License): void {
    this.licenses.set(license.arn, license);
    append(this.#licensesByAccount, `${license.productCode} ${license.accountId}`, license);
    append(this.#licensesByIdentifier, `${license.productCode} ${license.customerIdentifier}`, license);
  }

  addAgreement(agreement: Agreement): void {
    this.agreements.set(agreement.id, agreement);
    append(this.#agreementsByLicense, agreement.licenseArn, agreement);
  }

  /** Oldest first, like the two lists below. */
  licensesOfAccount(productCode: string, accountId: string): readonly License[] {
    return this.#licensesByAccount.get(`${productCode} ${accountId}`) ?? [];
  }

  licensesOfIdentifier(productCode: string, customerIdentifier: string): readonly License[] {
    return this.#licensesByIdentifier.get(`${productCode} ${customerIdentifier}`) ?? [];
  }

  agreementsOf(licenseArn: string): readonly Agreement[] {
    return this.#agreementsByLicense.get(licenseArn) ?? [];
  }

  /** The agreement in force at a time; before the licence's start, its first. */
  agreementAt(license: License, time: number): Agreement {
    const agreements = this.agreementsOf(license.arn);
    return present(agreements.findLast((it): boolean => hasStarted(it, time)) ?? agreements[0]);
  }

  licenseOf({ licenseArn }: { licenseArn: string }): License {
    return present(this.licenses.get(licenseArn));
  }

  listingOf({ productCode }: { productCode: string }): Listing {
    return present(this.listings.get(productCode));
  }
}

export function append<T>(index: Map<string, T[]>, key: string, item: T): void {
  const items = index.get(key);
  if (items) items.push(item);
  else index.set(key, [item]);
}

function present<T>(item: T | undefined): T {
  if (item === undefined)
    throw new Error('The saved Marketplace is damaged. Start with an empty data folder.');
  return item;
}
