import type * as z from 'zod/mini';
import type { RefusalCode } from '../base/refusal.ts';
import { accessQuery } from './access.ts';
import { changeSetQuery, entityQuery, offerQuery, tagQuery } from './catalog.ts';
import { historyQuery } from './history.ts';
import { holdQuery } from './holds.ts';
import { revenueQuery } from './money.ts';
import { publicationQuery, pullQuery } from './publications.ts';
import { eventQuery, recordQuery, summaryQuery } from './records.ts';
import { invoiceQuery, refundQuery } from './refunds.ts';
import type { RouteName } from './routes.ts';
import type { SchemaName } from './schemas.ts';
import { subscriptionQuery } from './subscriptions.ts';
import { eventLookup } from './voids.ts';

export interface Operation {
  readonly summary: string;
  readonly query?: z.ZodMiniObject;
  /** By media type. */
  readonly body?: Readonly<Record<string, SchemaName>>;
  /** By status: what it means, and what it holds. */
  readonly answers: Readonly<Record<number, readonly [string, SchemaName | 'page' | 'redirect']>>;
  /** Besides those that any query or body can cause. */
  readonly refusals?: readonly RefusalCode[];
  /** Whether any publishing target's refusal can come as well. */
  readonly asksTargets?: boolean;
}

export const JSON_TYPE = 'application/json';

export const OPERATIONS: Record<RouteName, Operation> = {
  showRegistration: {
    summary: 'Send a visitor to AWS Marketplace',
    answers: { 200: ['The landing page.', 'page'] },
  },
  register: {
    summary: "Take AWS Marketplace's form post",
    body: { 'application/x-www-form-urlencoded': 'RegistrationForm' },
    answers: {
      200: ['The built-in form, or its thanks.', 'page'],
      303: ["To the product's signupUrl, with registration=CODE added to its query.", 'redirect'],
      400: ['The token is missing, invalid or expired.', 'page'],
      403: ['The product is not configured.', 'page'],
      413: ['The form is too large.', 'page'],
      422: ['The built-in form, with its faults marked.', 'page'],
      503: ['AWS is not answering.', 'page'],
    },
  },
  recordUsage: {
    summary: 'Record usage events',
    body: {
      [JSON_TYPE]: 'UsageBatch',
      'application/cloudevents+json': 'CloudEvent',
      'application/cloudevents-batch+json': 'CloudEventBatch',
    },
    answers: {
      200: ['Every event is stored.', 'UsageResults'],
      422: ['Some events were refused. The others are stored.', 'UsageResults'],
    },
  },
  claimRegistration: {
    summary: 'Tie a subscription to your own id for the buyer',
    body: { [JSON_TYPE]: 'Claim' },
    answers: { 200: ['The claimed subscription.', 'Subscription'] },
    refusals: ['registration_not_found', 'already_claimed', 'registration_expired'],
  },
  adoptSubscription: {
    summary: 'Adopt a buyer from an earlier integration',
    body: { [JSON_TYPE]: 'Adoption' },
    answers: { 200: ['The adopted subscription.', 'Subscription'] },
    refusals: ['already_claimed', 'already_adopted'],
  },
  resolveRecord: {
    summary: 'Settle an unconfirmed, refused or unbillable record',
    body: { [JSON_TYPE]: 'Resolution' },
    answers: { 200: ['The settled record.', 'Record'] },
    refusals: ['record_not_found', 'not_resolvable'],
  },
  reassignSubscription: {
    summary: 'Give a subscription and its usage to another customer',
    body: { [JSON_TYPE]: 'Reassignment' },
    answers: { 200: ['The subscription.', 'Subscription'] },
    refusals: ['subscription_not_found'],
  },
  stateEntitlements: {
    summary: "State what a buyer's contract grants, where AWS does not say",
    body: { [JSON_TYPE]: 'Statement' },
    answers: { 200: ['The subscription.', 'Subscription'] },
    refusals: ['subscription_not_found'],
  },
  stateConversion: {
    summary: 'State when a free trial turned paid, where AWS does not say',
    body: { [JSON_TYPE]: 'Conversion' },
    answers: { 200: ['The subscription.', 'Subscription'] },
    refusals: ['subscription_not_found'],
  },
  voidUsage: {
    summary: 'Void events by id, or by customer, dimension and time',
    body: { [JSON_TYPE]: 'VoidRequest' },
    answers: {
      200: ['What was voided, or would be.', 'Void'],
      202: ['A part is voided, and the rest will be.', 'Void'],
    },
    refusals: ['customer_not_found', 'events_expired'],
  },
  pauseBilling: {
    summary: 'Pause billing for one customer or for all',
    body: { [JSON_TYPE]: 'Pause' },
    answers: { 200: ['The pause, as a hold to release later.', 'Hold'] },
    refusals: ['customer_not_found', 'too_many_pauses'],
  },
  releaseHold: {
    summary: 'Let held usage be billed',
    body: { [JSON_TYPE]: 'Release' },
    answers: { 200: ['The released hold.', 'Hold'] },
    refusals: ['hold_not_found', 'not_releasable'],
  },
  requestRefund: {
    summary: 'Pay back a part of an invoice',
    body: { [JSON_TYPE]: 'RefundRequest' },
    answers: { 202: ['The refund is stored, and will be made at most once.', 'Refund'] },
    refusals: [
      'refunds_off',
      'subscription_not_found',
      'invoice_not_found',
      'refund_conflict',
      'refund_too_large',
    ],
  },
  resolveRefund: {
    summary: 'Settle an unconfirmed refund',
    body: { [JSON_TYPE]: 'RefundResolution' },
    answers: { 200: ['The settled refund.', 'Refund'] },
    refusals: ['refund_not_found', 'not_resolvable'],
  },
  listRefunds: {
    summary: 'List refunds',
    query: refundQuery,
    answers: { 200: ['A page of refunds, oldest first.', 'RefundList'] },
  },
  listInvoices: {
    summary: "List AWS's invoices of a subscription, beside the estimate",
    query: invoiceQuery,
    answers: { 200: ['A page of invoices, with every month compared.', 'InvoiceList'] },
    refusals: ['subscription_not_found'],
  },
  checkAccess: {
    summary: 'Say whether a customer may use the product, and how much is left',
    query: accessQuery,
    answers: { 200: ['The answer, for an unknown customer too.', 'Access'] },
  },
  listHolds: {
    summary: 'List the open holds',
    query: holdQuery,
    answers: { 200: ['A page of holds, pauses first.', 'HoldList'] },
  },
  getEvent: {
    summary: 'Show what became of one event',
    query: eventLookup,
    answers: { 200: ['The event.', 'EventFate'] },
    refusals: ['event_not_found'],
  },
  listRevenue: {
    summary: 'Estimate revenue by customer, dimension and day',
    query: revenueQuery,
    answers: { 200: ['A page of amounts.', 'RevenueList'] },
  },
  getOverview: {
    summary: 'Show the revenue of two months, the customers, and what needs a person',
    answers: { 200: ['The overview, with the time of its figures.', 'Overview'] },
  },
  listHistory: {
    summary: "List what has happened to a customer's subscriptions",
    query: historyQuery,
    answers: { 200: ['A page of entries, newest first.', 'HistoryEntryList'] },
    refusals: ['customer_not_found'],
  },
  listSubscriptions: {
    summary: 'List subscriptions',
    query: subscriptionQuery,
    answers: { 200: ['A page of subscriptions, oldest first.', 'SubscriptionList'] },
  },
  getSubscription: {
    summary: 'Read a subscription',
    answers: { 200: ['The subscription.', 'Subscription'] },
    refusals: ['subscription_not_found'],
  },
  summarizeUsage: {
    summary: 'Show what became of the accepted usage',
    query: summaryQuery,
    answers: { 200: ['A page with a line for each subscription and dimension.', 'SummaryList'] },
  },
  listRecords: {
    summary: 'List records',
    query: recordQuery,
    answers: { 200: ['A page of records.', 'RecordList'] },
  },
  getRecord: {
    summary: 'Read a record, with its allocations',
    answers: { 200: ['The record.', 'Record'] },
    refusals: ['record_not_found'],
  },
  listRecordEvents: {
    summary: 'List the events behind a record',
    query: eventQuery,
    answers: { 200: ['A page of events.', 'StoredEventList'] },
    refusals: ['record_not_found'],
  },
  getHealth: {
    summary: 'Read the state of the deployment',
    answers: { 200: ['Its products, last flush and dead letters.', 'Health'] },
  },
  redrive: {
    summary: "Replay or show one queue's dead letters",
    body: { [JSON_TYPE]: 'RedriveRequest' },
    answers: { 200: ['What became of each message that was reached.', 'Redrive'] },
    refusals: ['publishing_off'],
  },
  publish: {
    summary: 'Hand a document over for publishing',
    body: { [JSON_TYPE]: 'PublicationRequest' },
    answers: { 202: ['The publication is stored.', 'Publication'] },
    refusals: ['publishing_off', 'publication_conflict', 'invalid_document', 'too_many_publications'],
  },
  listPublications: {
    summary: 'List publications',
    query: publicationQuery,
    answers: { 200: ['A page of publications, newest first.', 'PublicationList'] },
  },
  getPublication: {
    summary: 'Read a publication',
    answers: { 200: ['The publication.', 'Publication'] },
    refusals: ['publication_not_found'],
  },
  cancelPublication: {
    summary: 'Cancel a publication',
    answers: {
      200: ['The publication: cancelled, or with cancelRequested until its target answers.', 'Publication'],
    },
    refusals: ['publication_not_found', 'already_finished'],
  },
  plan: {
    summary: 'Show what publishing a document would do',
    body: { [JSON_TYPE]: 'PlanRequest' },
    answers: { 200: ['The differences and the steps.', 'Plan'] },
    refusals: ['publishing_off', 'entity_not_found', 'invalid_document'],
    asksTargets: true,
  },
  pull: {
    summary: 'Describe a live entity as a document',
    query: pullQuery,
    answers: { 200: ['The document.', 'PulledDocument'] },
    refusals: ['publishing_off', 'entity_not_found'],
    asksTargets: true,
  },
  listEntities: {
    summary: "List the Catalog's entities of one type",
    query: entityQuery,
    answers: { 200: ['A page of up to 50 entities.', 'EntityList'] },
    refusals: ['entity_not_found', 'catalog_refused'],
  },
  getEntity: {
    summary: 'Read an entity, with its tags',
    answers: { 200: ['The entity.', 'Entity'] },
    refusals: ['entity_not_found', 'catalog_refused'],
  },
  listChangeSets: {
    summary: "List change sets, the portal's too",
    query: changeSetQuery,
    answers: { 200: ['A page of up to 20 change sets, newest first.', 'ChangeSetList'] },
    refusals: ['catalog_refused'],
  },
  getChangeSet: {
    summary: 'Read a change set, with its changes and errors',
    answers: { 200: ['The change set.', 'ChangeSet'] },
    refusals: ['change_set_not_found', 'catalog_refused'],
  },
  listOffers: {
    summary: 'List private offers, with what became of each',
    query: offerQuery,
    answers: { 200: ['A page of up to 20 offers. It can be empty and still have a cursor.', 'OfferList'] },
    refusals: ['entity_not_found', 'catalog_refused'],
  },
  getTags: {
    summary: 'Read the tags of an entity or a change set',
    query: tagQuery,
    answers: { 200: ['The tags.', 'Tags'] },
    refusals: ['entity_not_found', 'catalog_refused'],
  },
  changeTags: {
    summary: 'Set and remove tags',
    body: { [JSON_TYPE]: 'Tagging' },
    answers: { 200: ['All its tags, after the change.', 'Tags'] },
    refusals: ['entity_not_found', 'catalog_refused'],
  },
};
