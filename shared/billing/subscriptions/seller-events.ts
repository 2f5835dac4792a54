/** AWS's events that change no subscription, but that the seller must hear of. They are passed on, not stored. */
import * as z from 'zod/mini';
import type {
  DisbursementEventDetail,
  RenewalEventDetail,
  SecurityReportEventDetail,
} from '../../api/events.ts';
import { digest } from '../../base/digest.ts';
import { expected } from '../../base/input/schema.ts';
import { isoTime } from '../../base/time.ts';
import { awsTime, read, withoutRole } from './aws-message.ts';

export const SELLER_ACCOUNT_EVENTS = ['Disbursement Paused', 'Products Security Report Created'] as const;
const [DISBURSEMENT_PAUSED, SECURITY_REPORT] = SELLER_ACCOUNT_EVENTS;

const RENEWAL_STAGES = new Map<string, RenewalEventDetail['renewal']['stage']>([
  ['Purchase Agreement Ending', 'reminder'],
  ['Purchase Agreement Renewal Terms Finalized', 'terms-finalized'],
  ['Purchase Agreement Renewal Upcoming', 'confirmed'],
]);

export type SellerEvent =
  | { readonly type: 'Renewal Upcoming'; readonly detail: RenewalEventDetail }
  | { readonly type: 'Disbursement Paused'; readonly detail: DisbursementEventDetail }
  | { readonly type: 'Security Report Created'; readonly detail: SecurityReportEventDetail };

/** A field that is missing, null or of another kind is left out. The rest of the warning is still worth having. */
const ifThere = <T>(schema: z.ZodMiniType<T>): z.ZodMiniType<T | undefined> =>
  z.catch(z.optional(schema), undefined);

const time = z.pipe(awsTime, z.transform(isoTime));
const text = ifThere(z.string());
const count = ifThere(z.number());
const flag = ifThere(z.boolean());

const envelope = z.object({ 'detail-type': z.string() });

const renewalEvent = z.object({
  time,
  detail: z.object({
    agreement: z.object(
      {
        id: z.string(expected('text')),
        endTime: ifThere(time),
        daysBeforeEndTime: count,
        autoRenewalEnabled: flag,
      },
      expected('an object'),
    ),
    renewalSummary: ifThere(z.object({ lockoutStartTime: ifThere(time), tcv: text, currency: text })),
    product: ifThere(z.object({ id: text })),
    acceptor: ifThere(z.object({ accountId: text })),
  }),
});

const disbursementEvent = z.object({ time, resources: ifThere(z.array(z.string())) });

const securityEvent = z.object({
  time,
  detail: z.object({
    numberOfProductsWithIssues: count,
    numberOfVersionsWithIssues: count,
    numberOfLatestVersionsWithIssues: count,
    newIssuesFound: flag,
    upcomingResolutionDueDate: ifThere(time),
  }),
});

/** Nothing for any other message. Ids are made from what an event says, so a repeat gets the same one. */
export function readSellerEvent(message: unknown): SellerEvent | undefined {
  const type = envelope.safeParse(message).data?.['detail-type'] ?? '';
  if (type === DISBURSEMENT_PAUSED) return readDisbursement(message);
  if (type === SECURITY_REPORT) return readSecurityReport(message);
  const stage = RENEWAL_STAGES.get(withoutRole(type));
  return stage && readRenewal(stage, message);
}

function readRenewal(stage: RenewalEventDetail['renewal']['stage'], message: unknown): SellerEvent {
  const { time: occurredAt, detail } = read(renewalEvent, message);
  const { agreement, renewalSummary, product, acceptor } = detail;
  const renewal = {
    stage,
    agreementId: agreement.id,
    accountId: acceptor?.accountId,
    productId: product?.id,
    endsAt: agreement.endTime,
    daysBeforeEnd: agreement.daysBeforeEndTime,
    autoRenews: agreement.autoRenewalEnabled,
    decisionDeadline: renewalSummary?.lockoutStartTime,
    contractValue: renewalSummary?.tcv,
    currency: renewalSummary?.currency,
  };
  return { type: 'Renewal Upcoming', detail: { id: eventId('renewal', renewal), occurredAt, renewal } };
}

function readDisbursement(message: unknown): SellerEvent {
  const { time: occurredAt, resources } = read(disbursementEvent, message);
  const paymentInstrument = resources?.[0];
  const id = eventId('disbursement', occurredAt, paymentInstrument);
  return { type: 'Disbursement Paused', detail: { id, occurredAt, paymentInstrument } };
}

function readSecurityReport(message: unknown): SellerEvent {
  const { time: occurredAt, detail } = read(securityEvent, message);
  const report = {
    products: detail.numberOfProductsWithIssues,
    versions: detail.numberOfVersionsWithIssues,
    latestVersions: detail.numberOfLatestVersionsWithIssues,
    hasNewIssues: detail.newIssuesFound,
    resolveBy: detail.upcomingResolutionDueDate,
  };
  return {
    type: 'Security Report Created',
    detail: { id: eventId('security', occurredAt, report), occurredAt, report },
  };
}

function eventId(...parts: unknown[]): string {
  return `evt_${digest(parts, 24)}`;
}
