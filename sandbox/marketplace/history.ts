/** What truly happened at AWS, for tests that work out a bill of their own. Times are epoch milliseconds. */
import { listingFor } from './orders.ts';
import {
  type Agreement,
  type AgreementStatus,
  acceptedAt,
  contractsOf,
  type Entitlements,
  type License,
  type Registry,
} from './registry.ts';

export interface HistoryFilter {
  /** The name or the product code. */
  product?: string | undefined;
  accountId?: string | undefined;
}

interface ContractHistory {
  from: number;
  /** Empty if the agreement holds no contract. */
  entitlements: Entitlements;
  expiries: Record<string, number>;
}

interface AgreementHistory {
  id: string;
  previousAgreementId: string | undefined;
  status: AgreementStatus;
  resale: boolean;
  acceptedAt: number;
  startsAt: number;
  /** The planned end while it is active. Before `startsAt` if it was cancelled before it started. */
  endsAt: number | undefined;
  trialEndsAt: number | undefined;
  /** Absent if every dimension is priced. */
  pricedDimensions: string[] | undefined;
  /** As accepted, and then after each amendment. */
  contracts: ContractHistory[];
}

export interface LicenseHistory {
  arn: string;
  productCode: string;
  accountId: string;
  startsAt: number;
  /** Set once it has ended. Before `startsAt` if it was cancelled before it started. */
  endsAt: number | undefined;
  agreements: AgreementHistory[];
}

export function historyOf(registry: Registry, { product, accountId }: HistoryFilter): LicenseHistory[] {
  const productCode = product === undefined ? undefined : listingFor(registry, product).productCode;
  const matches = (license: License): boolean =>
    license.productCode === (productCode ?? license.productCode) &&
    license.accountId === (accountId ?? license.accountId);
  return [...registry.licenses.values()].filter(matches).map(
    (license): LicenseHistory => ({
      arn: license.arn,
      productCode: license.productCode,
      accountId: license.accountId,
      startsAt: license.startsAt,
      endsAt: license.deprovisionedAt,
      agreements: registry.agreementsOf(license.arn).map(agreementHistory),
    }),
  );
}

function agreementHistory(agreement: Agreement): AgreementHistory {
  return {
    id: agreement.id,
    previousAgreementId: agreement.previousAgreementId,
    status: agreement.status,
    resale: agreement.resale ?? false,
    acceptedAt: acceptedAt(agreement),
    startsAt: agreement.startTime,
    endsAt: agreement.endTime,
    trialEndsAt: agreement.trial?.endsAt,
    pricedDimensions: agreement.pricedDimensions?.slice(),
    contracts: contractsOf(agreement).map(
      ({ from, entitlements, expiries }): ContractHistory => ({
        from,
        entitlements: { ...entitlements },
        expiries: { ...expiries },
      }),
    ),
  };
}
