import type { Context } from './context.ts';
import { currencyOf, usagePrices } from './money.ts';
import {
  type Agreement,
  type AgreementStatus,
  acceptedAt,
  type Entitlements,
  inTrial,
  lastHourEndsAt,
} from './registry.ts';
import { iso } from './time.ts';

/** An agreement as the controls show it: all of it, also what AWS would not tell the seller. */
export interface Purchase {
  agreementId: string;
  previousAgreementId: string | undefined;
  product: string;
  productCode: string;
  accountId: string;
  licenseArn: string;
  customerIdentifier: string;
  offerId: string;
  status: AgreementStatus;
  freeTrial: boolean;
  entitlements: Entitlements;
  pricedDimensions: string[];
  currency: string;
  prices: Record<string, string>;
  resale: boolean;
  autoRenew: boolean;
  acceptanceTime: string;
  startTime: string;
  endTime: string | undefined;
  trialEndsAt: string | undefined;
  lastHourEndsAt: string | undefined;
}

export function showPurchase({ registry, world }: Context, agreement: Agreement): Purchase {
  const license = registry.licenseOf(agreement);
  const listing = registry.listingOf(license);
  return {
    agreementId: agreement.id,
    previousAgreementId: agreement.previousAgreementId,
    product: listing.name,
    productCode: listing.productCode,
    accountId: license.accountId,
    licenseArn: license.arn,
    customerIdentifier: license.customerIdentifier,
    offerId: agreement.offerId,
    status: agreement.status,
    freeTrial: agreement.status === 'ACTIVE' && inTrial(agreement, world.now()),
    entitlements: { ...agreement.entitlements },
    pricedDimensions: [...(agreement.pricedDimensions ?? listing.dimensions)],
    currency: currencyOf(agreement),
    prices: usagePrices(agreement, listing),
    resale: agreement.resale ?? false,
    autoRenew: agreement.autoRenew ?? false,
    acceptanceTime: iso(acceptedAt(agreement)),
    startTime: iso(agreement.startTime),
    endTime: agreement.endTime === undefined ? undefined : iso(agreement.endTime),
    trialEndsAt: agreement.trial && iso(agreement.trial.endsAt),
    lastHourEndsAt: license.deprovisionedAt === undefined ? undefined : iso(lastHourEndsAt(license)),
  };
}
