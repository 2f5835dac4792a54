/** DescribeAgreement and GetAgreementTerms. */
import * as z from 'zod/mini';
import { AwsError, parseRequest } from '../aws-json.ts';
import { type AcceptedTerm, acceptedTerms } from './accepted-terms.ts';
import type { Context } from './context.ts';
import { contractCharges, currencyOf, formatMoney, total } from './money.ts';
import { Pages } from './paging.ts';
import { type Agreement, type AgreementStatus, acceptedAt } from './registry.ts';
import { DAY_MS, epochSeconds } from './time.ts';

export const MAX_PAGE = 50;

export const pagingMembers = {
  maxResults: z.optional(z.int().check(z.gte(1), z.lte(MAX_PAGE))),
  nextToken: z.optional(z.string()),
};
export const agreementIdMember = z.string().check(z.regex(/^[A-Za-z0-9_/-]{1,64}$/));
const requestSchema = z.object({ agreementId: agreementIdMember, ...pagingMembers });

export interface AgreementView {
  agreementId: string;
  initialAgreementId: string;
  agreementType: 'PurchaseAgreement';
  status: AgreementStatus;
  acceptor: { accountId: string };
  proposer: { accountId: string };
  acceptanceTime: number;
  startTime: number;
  endTime: number | undefined;
  proposalSummary: { offerId: string; resources: { id: string; type: 'SaaSProduct' }[] };
}

interface EndTimeBehavior {
  type: 'RENEW' | 'EXPIRE';
  reasonCode?: 'NO_RENEWAL_TERM';
  renewalSummary?: { offerId: string };
}

export interface DescribeAgreementResult extends AgreementView {
  estimatedCharges: { currencyCode: string; agreementValue: string };
  endTimeBehavior: EndTimeBehavior | undefined;
  freeTrialSummary: { trialEndTime: number } | undefined;
}

export interface GetAgreementTermsResult {
  acceptedTerms: AcceptedTerm[];
  nextToken: string | undefined;
}

export function viewOf({ registry, world }: Context, agreement: Agreement): AgreementView {
  const license = registry.licenseOf(agreement);
  return {
    agreementId: agreement.id,
    initialAgreementId: agreement.initialAgreementId,
    agreementType: 'PurchaseAgreement',
    status: agreement.status,
    acceptor: { accountId: license.accountId },
    proposer: { accountId: world.accountId },
    acceptanceTime: acceptedAt(agreement) / 1000,
    startTime: agreement.startTime / 1000,
    endTime: epochSeconds(agreement.endTime),
    proposalSummary: {
      offerId: agreement.offerId,
      resources: [{ id: registry.listingOf(license).productId, type: 'SaaSProduct' }],
    },
  };
}

export function endTimeBehavior({
  status,
  endTime,
  autoRenew,
  offerId,
}: Agreement): EndTimeBehavior | undefined {
  if (status !== 'ACTIVE' || endTime === undefined) return undefined;
  return autoRenew
    ? { type: 'RENEW', renewalSummary: { offerId } }
    : { type: 'EXPIRE', reasonCode: 'NO_RENEWAL_TERM' };
}

/** In epoch seconds. AWS does not say whether it moves when a trial turns paid early. */
export function trialEndOf({ faults }: Context, { trial, startTime }: Agreement): number | undefined {
  return epochSeconds(
    trial && faults.settings.trialEndStaysPlanned ? startTime + trial.days * DAY_MS : trial?.endsAt,
  );
}

export function describeAgreement(context: Context, input: unknown): DescribeAgreementResult {
  const agreement = proposedAgreement(context, parseRequest(requestSchema, input).agreementId);
  const currencyCode = currencyOf(agreement);
  const value = total(contractCharges(agreement).map(({ amount }): bigint => amount));
  const trialEndTime = trialEndOf(context, agreement);
  return {
    ...viewOf(context, agreement),
    estimatedCharges: { currencyCode, agreementValue: formatMoney(value, currencyCode) },
    endTimeBehavior: endTimeBehavior(agreement),
    freeTrialSummary: trialEndTime === undefined ? undefined : { trialEndTime },
  };
}

export function getAgreementTerms(context: Context, input: unknown): GetAgreementTermsResult {
  const { registry } = context;
  const { agreementId, maxResults = MAX_PAGE, nextToken } = parseRequest(requestSchema, input);
  const agreement = proposedAgreement(context, agreementId);
  const terms = acceptedTerms(agreement, registry.listingOf(registry.licenseOf(agreement)));
  const page = new Pages(agreementId).take(terms, maxResults, nextToken);
  return { acceptedTerms: page.items, nextToken: page.nextToken };
}

/** The Agreement API knows only what the caller proposed, which leaves out a reseller's sales. */
export function proposedAgreement({ registry }: Context, agreementId: string): Agreement {
  const agreement = registry.agreements.get(agreementId);
  if (agreement && !agreement.resale) return agreement;
  throw new AwsError('ResourceNotFoundException', 'The agreement does not exist.', 400, {
    resourceId: agreementId,
    resourceType: 'Agreement',
  });
}
