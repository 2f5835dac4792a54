import * as z from 'zod/mini';
import { accessView } from './access.ts';
import {
  changeSetSummaryView,
  changeSetView,
  entitySummaryView,
  entityView,
  offerView,
  tagRequest,
  tagsView,
} from './catalog.ts';
import { described } from './fields.ts';
import { healthView, redriveRequest, redriveView } from './health.ts';
import { historyEntryView } from './history.ts';
import { holdView, pauseRequest, releaseRequest } from './holds.ts';
import { revenueView } from './money.ts';
import { overviewView } from './overview.ts';
import { planRequest, planView, publicationView, publishRequest, pulledView } from './publications.ts';
import { eventView, recordView, resolveRequest, summaryView } from './records.ts';
import { invoiceList, refundRequest, refundResolution, refundView } from './refunds.ts';
import {
  adoptRequest,
  claimRequest,
  conversionRequest,
  reassignRequest,
  statementRequest,
  subscriptionView,
} from './subscriptions.ts';
import { cloudEvent, MAX_EVENTS, nativeEvent, usageResult } from './usage.ts';
import { eventFateView, voidRequest, voidView } from './voids.ts';

const batchOf = (event: z.ZodMiniType): z.ZodMiniType => z.array(event).check(z.maxLength(MAX_EVENTS));
const listOf = (item: z.ZodMiniType): z.ZodMiniType =>
  z.object({ items: z.array(item), cursor: z.optional(described('Absent on the last page.', z.string())) });

/** The bodies of requests and answers, under the names that the OpenAPI file gives them. */
export const SCHEMAS = {
  UsageEvent: nativeEvent,
  UsageBatch: z.object({ events: batchOf(nativeEvent) }),
  CloudEvent: cloudEvent,
  CloudEventBatch: batchOf(cloudEvent),
  UsageResults: z.object({ results: described('In the order of the request.', z.array(usageResult)) }),
  Access: accessView,
  Claim: claimRequest,
  Adoption: adoptRequest,
  Resolution: resolveRequest,
  Reassignment: reassignRequest,
  Conversion: conversionRequest,
  Statement: statementRequest,
  VoidRequest: voidRequest,
  Void: voidView,
  EventFate: eventFateView,
  Pause: pauseRequest,
  Release: releaseRequest,
  Hold: holdView,
  HoldList: listOf(holdView),
  Revenue: revenueView,
  RevenueList: listOf(revenueView),
  InvoiceList: invoiceList,
  RefundRequest: refundRequest,
  RefundResolution: refundResolution,
  Refund: refundView,
  RefundList: listOf(refundView),
  Subscription: subscriptionView,
  SubscriptionList: listOf(subscriptionView),
  HistoryEntry: historyEntryView,
  HistoryEntryList: listOf(historyEntryView),
  Overview: overviewView,
  Summary: summaryView,
  SummaryList: listOf(summaryView),
  Record: recordView,
  RecordList: listOf(recordView),
  StoredEvent: eventView,
  StoredEventList: listOf(eventView),
  Health: healthView,
  RedriveRequest: redriveRequest,
  Redrive: redriveView,
  PublicationRequest: publishRequest,
  Publication: publicationView,
  PublicationList: listOf(publicationView),
  PlanRequest: planRequest,
  Plan: planView,
  PulledDocument: pulledView,
  Entity: entityView,
  EntityList: listOf(entitySummaryView),
  ChangeSet: changeSetView,
  ChangeSetList: listOf(changeSetSummaryView),
  OfferList: listOf(offerView),
  Tagging: tagRequest,
  Tags: tagsView,
  RegistrationForm: z.object({
    'x-amzn-marketplace-token': z.string(),
    'x-amzn-marketplace-offer-type': z.optional(described('free-trial on a trial.', z.string())),
  }),
  Problem: z.object({ title: z.string(), status: z.int(), code: z.string(), detail: z.string() }),
} satisfies Record<string, z.ZodMiniType>;

export type SchemaName = keyof typeof SCHEMAS;
