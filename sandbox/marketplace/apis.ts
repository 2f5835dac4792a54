/** The front door of the three APIs: quotas, injected faults and the wire. */
import { AwsError, type JsonApi, LostReply, RateLimit } from '../aws-json.ts';
import { type SearchAgreementsResult, searchAgreements } from './agreement-search.ts';
import {
  type DescribeAgreementResult,
  describeAgreement,
  type GetAgreementTermsResult,
  getAgreementTerms,
} from './agreements.ts';
import type { Context } from './context.ts';
import { type GetEntitlementsResult, getEntitlements } from './entitlements.ts';
import type { Invoices, ListInvoicesResult } from './invoices.ts';
import type { BatchMeterUsageResult, Metering } from './metering.ts';
import type { CreateRefundsResult, GetRefundResult, ListRefundsResult, Refunds } from './refunds.ts';
import type { ResolveCustomerResult, Tokens } from './tokens.ts';

const METERING_CALLS_PER_SECOND = 10;
const AGREEMENT_CALLS_PER_SECOND = 5;
const REFUND_CALLS_PER_SECOND = 2;
const ENTITLEMENT_CALLS_PER_SECOND = 20;

/** Each takes and returns the JSON of the wire, times in epoch seconds, or throws an `AwsError`. */
export interface SellerApis {
  resolveCustomer(input: unknown): ResolveCustomerResult;
  /** Also throws `LostReply`. `bytes` defaults to the size of `input` as JSON. */
  batchMeterUsage(input: unknown, bytes?: number): BatchMeterUsageResult;
  searchAgreements(input: unknown): SearchAgreementsResult;
  describeAgreement(input: unknown): DescribeAgreementResult;
  getAgreementTerms(input: unknown): GetAgreementTermsResult;
  getEntitlements(input: unknown): GetEntitlementsResult;
  listAgreementInvoiceLineItems(input: unknown): ListInvoicesResult;
  /** Also throws `LostReply`. */
  batchCreateBillingAdjustmentRequest(input: unknown): CreateRefundsResult;
  getBillingAdjustmentRequest(input: unknown): GetRefundResult;
  listBillingAdjustmentRequests(input: unknown): ListRefundsResult;
}

interface Parts {
  tokens: Tokens;
  metering: Metering;
  invoices: Invoices;
  refunds: Refunds;
  /** Does what has fallen due. */
  catchUp(): void;
}

export function sellerApis(
  context: Context,
  { tokens, metering, invoices, refunds, catchUp }: Parts,
): SellerApis {
  const { faults, world } = context;
  const admit = (serverError: string, quota?: RateLimit): void => {
    catchUp();
    if (quota && (faults.strikes('throttle') || !quota.admits())) {
      throw new AwsError('ThrottlingException', 'Rate exceeded');
    }
    if (faults.strikes('serverErrors')) throw new AwsError(serverError, 'An internal error occurred.', 500);
  };
  const reader = <T>(
    read: (context: Context, input: unknown) => T,
    perSecond = AGREEMENT_CALLS_PER_SECOND,
    serverError = 'InternalServerException',
  ): ((input: unknown) => T) => {
    const quota = new RateLimit(world, perSecond);
    return (input): T => {
      admit(serverError, quota);
      return read(context, input);
    };
  };
  const meteringQuota = new RateLimit(world, METERING_CALLS_PER_SECOND);
  const refundQuota = new RateLimit(world, REFUND_CALLS_PER_SECOND);
  const unlessLost = <T>(result: T): T => {
    if (faults.strikes('lostReplies')) throw new LostReply('The reply was lost.');
    return result;
  };

  return {
    resolveCustomer(input): ResolveCustomerResult {
      admit('InternalServiceErrorException');
      return tokens.resolve(input);
    },
    batchMeterUsage(input, bytes = Buffer.byteLength(JSON.stringify(input ?? {}))): BatchMeterUsageResult {
      if (faults.strikes('accessDenied')) {
        throw new AwsError(
          'AccessDeniedException',
          'Not authorized to perform aws-marketplace:BatchMeterUsage.',
        );
      }
      admit('InternalServiceErrorException', meteringQuota);
      return unlessLost(metering.batchMeterUsage(input, bytes));
    },
    searchAgreements: reader(searchAgreements),
    describeAgreement: reader(describeAgreement),
    getAgreementTerms: reader(getAgreementTerms),
    getEntitlements: reader(getEntitlements, ENTITLEMENT_CALLS_PER_SECOND, 'InternalServiceErrorException'),
    listAgreementInvoiceLineItems: reader(
      (_, input): ListInvoicesResult => invoices.list(input, refunds.all),
    ),
    batchCreateBillingAdjustmentRequest(input): CreateRefundsResult {
      admit('InternalServerException', refundQuota);
      return unlessLost(refunds.create(input));
    },
    getBillingAdjustmentRequest: reader((_, input): GetRefundResult => refunds.get(input)),
    listBillingAdjustmentRequests: reader((_, input): ListRefundsResult => refunds.list(input)),
  };
}

export function onTheWire(apis: SellerApis): JsonApi[] {
  const iamPrefix = 'aws-marketplace';
  return [
    {
      target: 'AWSMPMeteringService',
      version: '1.1',
      iamPrefix,
      operations: { ResolveCustomer: apis.resolveCustomer, BatchMeterUsage: apis.batchMeterUsage },
    },
    {
      target: 'AWSMPCommerceService_v20200301',
      version: '1.0',
      iamPrefix,
      operations: {
        SearchAgreements: apis.searchAgreements,
        DescribeAgreement: apis.describeAgreement,
        GetAgreementTerms: apis.getAgreementTerms,
        ListAgreementInvoiceLineItems: apis.listAgreementInvoiceLineItems,
        BatchCreateBillingAdjustmentRequest: apis.batchCreateBillingAdjustmentRequest,
        GetBillingAdjustmentRequest: apis.getBillingAdjustmentRequest,
        ListBillingAdjustmentRequests: apis.listBillingAdjustmentRequests,
      },
    },
    {
      target: 'AWSMPEntitlementService',
      version: '1.1',
      iamPrefix,
      operations: { GetEntitlements: apis.getEntitlements },
    },
  ];
}
