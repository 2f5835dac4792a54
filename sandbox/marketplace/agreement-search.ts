/** SearchAgreements. A proposer may combine any filters, as long as PartyType and AgreementType are there. */
import * as z from 'zod/mini';
import { AwsError, parseRequest } from '../aws-json.ts';
import {
  type AgreementView,
  endTimeBehavior,
  MAX_PAGE,
  pagingMembers,
  trialEndOf,
  viewOf,
} from './agreements.ts';
import type { Context } from './context.ts';
import { Pages } from './paging.ts';
import type { Agreement, Registry } from './registry.ts';

const STATUSES = ['ACTIVE', 'ARCHIVED', 'CANCELLED', 'EXPIRED', 'RENEWED', 'REPLACED', 'TERMINATED'];

const requestSchema = z.object({
  catalog: z.optional(z.literal('AWSMarketplace')),
  filters: z.array(z.object({ name: z.string(), values: z.tuple([z.string()]) })).check(z.maxLength(10)),
  sort: z.optional(
    z.object({
      sortBy: z.optional(z.enum(['EndTime', 'StartTime', 'LastUpdateTime'])),
      sortOrder: z.optional(z.enum(['ASCENDING', 'DESCENDING'])),
    }),
  ),
  ...pagingMembers,
});

interface AgreementSummary extends AgreementView {
  lastUpdateTime: number;
  freeTrialEndTime: number | undefined;
  entitlements: { licenseArn: string }[];
  endTimeBehaviorType: string | undefined;
  endTimeBehaviorReasonCode: string | undefined;
}

export interface SearchAgreementsResult {
  agreementViewSummaries: AgreementSummary[];
  nextToken: string | undefined;
}

type Field = (agreement: Agreement, registry: Registry) => string | undefined;
type Test = (agreement: Agreement) => boolean;

const FIELDS = new Map<string, Field>([
  ['PartyType', (): string => 'Proposer'],
  ['AgreementType', (): string => 'PurchaseAgreement'],
  ['ResourceType', (): string => 'SaaSProduct'],
  ['ResourceIdentifier', (it, registry): string => registry.listingOf(registry.licenseOf(it)).productId],
  ['AcceptorAccountId', (it, registry): string => registry.licenseOf(it).accountId],
  ['OfferId', (it): string => it.offerId],
  ['OfferSetId', (): undefined => undefined],
  ['Status', (it): string => it.status],
  ['InitialAgreementId', (it): string => it.initialAgreementId],
  ['LicenseArn', (it): string => it.licenseArn],
  ['EndTimeBehaviorType', (it): string | undefined => endTimeBehavior(it)?.type],
  ['EndTimeBehaviorReasonCode', (it): string | undefined => endTimeBehavior(it)?.reasonCode],
]);

export function searchAgreements(context: Context, input: unknown): SearchAgreementsResult {
  const { registry } = context;
  const { filters, sort = {}, maxResults = MAX_PAGE, nextToken } = parseRequest(requestSchema, input);
  const wanted = new Map(filters.map(({ name, values }): [string, string] => [name, values[0]]));
  if (wanted.size < filters.length) throw invalid('INVALID_FILTERS', 'A filter is given twice.');
  checkFilters(wanted);
  const tests = [...wanted].map(([name, value]): Test => testFor(registry, name, value));
  const { sortBy = 'EndTime', sortOrder = 'ASCENDING' } = sort;
  const direction = sortOrder === 'ASCENDING' ? 1 : -1;
  const matches = candidates(registry, wanted)
    .filter((agreement): boolean => !agreement.resale && tests.every((test): boolean => test(agreement)))
    .sort((a, b): number => direction * (timeOf(a, sortBy) - timeOf(b, sortBy)));

  const page = new Pages([filters, sort]).take(matches, maxResults, nextToken);
  return {
    agreementViewSummaries: page.items.map(
      (agreement): AgreementSummary => ({
        ...viewOf(context, agreement),
        lastUpdateTime: agreement.updatedAt / 1000,
        freeTrialEndTime: trialEndOf(context, agreement),
        entitlements: [{ licenseArn: agreement.licenseArn }],
        endTimeBehaviorType: endTimeBehavior(agreement)?.type,
        endTimeBehaviorReasonCode: endTimeBehavior(agreement)?.reasonCode,
      }),
    ),
    nextToken: page.nextToken,
  };
}

function checkFilters(wanted: Map<string, string>): void {
  const party = wanted.get('PartyType');
  const status = wanted.get('Status');
  if (party === undefined) throw invalid('MISSING_PARTY_TYPE', 'The PartyType filter is required.');
  if (party !== 'Proposer' && party !== 'Acceptor') {
    throw invalid('INVALID_PARTY_TYPE', 'PartyType must be Proposer or Acceptor.');
  }
  if (!wanted.has('AgreementType'))
    throw invalid('UNSUPPORTED_FILTERS', 'The AgreementType filter is required.');
  if (status !== undefined && !STATUSES.includes(status)) {
    throw invalid('INVALID_FILTER_VALUES', `Status must be one of ${STATUSES.join(', ')}.`);
  }
}

function testFor(registry: Registry, name: string, value: string): Test {
  const field = FIELDS.get(name);
  if (field) return (agreement): boolean => field(agreement, registry) === value;
  const [, side, time] = /^(Before|After)(EndTime|StartTime|LastUpdateTime)$/.exec(name) ?? [];
  if (!time) throw invalid('INVALID_FILTER_NAME', `There is no filter ${name}.`);
  if (!z.iso.datetime({ offset: true }).safeParse(value).success) {
    throw invalid('INVALID_FILTER_VALUES', `${name} must be an ISO 8601 time with a zone.`);
  }
  const limit = Date.parse(value);
  return (it): boolean => (side === 'Before' ? timeOf(it, time) < limit : timeOf(it, time) > limit);
}

/** A search for one buyer costs the same however many others there are. */
function candidates(registry: Registry, wanted: Map<string, string>): readonly Agreement[] {
  const licenseArn = wanted.get('LicenseArn');
  const accountId = wanted.get('AcceptorAccountId');
  if (licenseArn !== undefined) return registry.agreementsOf(licenseArn);
  if (accountId === undefined) return [...registry.agreements.values()];
  return [...registry.listings.keys()].flatMap((productCode): Agreement[] =>
    registry
      .licensesOfAccount(productCode, accountId)
      .flatMap(({ arn }): readonly Agreement[] => registry.agreementsOf(arn)),
  );
}

function timeOf(agreement: Agreement, which: string): number {
  if (which === 'EndTime') return agreement.endTime ?? Number.MAX_SAFE_INTEGER;
  return which === 'StartTime' ? agreement.startTime : agreement.updatedAt;
}

function invalid(reason: string, message: string): AwsError {
  return new AwsError('ValidationException', message, 400, { reason });
}
