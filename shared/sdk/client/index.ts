import { type Access, AccessCache, type AccessOptions, type AccessRequest } from './access.ts';
import { Catalog } from './catalog.ts';
import { Holds } from './holds.ts';
import { Operations } from './operations.ts';
import { Publications } from './publications.ts';
import { Records } from './records.ts';
import { Refunds } from './refunds.ts';
import { Subscriptions } from './subscriptions.ts';
import { Transport, type TransportOptions } from './transport.ts';
import { Usage } from './usage.ts';

export type { AccessView, EntitlementBalance } from '../../api/access.ts';
export type {
  ChangeSetSummaryView,
  ChangeSetView,
  EntitySummaryView,
  EntityView,
  OfferView,
  Tagging,
  TagsView,
} from '../../api/catalog.ts';
export type {
  DisbursementEventDetail,
  HoldEventDetail,
  PublicationEventDetail,
  RefundEventDetail,
  RenewalEventDetail,
  SecurityReportEventDetail,
  StallkeeperEvent,
  SubscriptionEventDetail,
  UsageEventDetail,
} from '../../api/events.ts';
export type { DeadLetterView, HealthView, RedriveView } from '../../api/health.ts';
export type { HistoryEntryView } from '../../api/history.ts';
export type { HoldView, Pausing, Releasing } from '../../api/holds.ts';
export type { Money, RevenueView } from '../../api/money.ts';
export type { OverviewView } from '../../api/overview.ts';
export type { PlanView, PublicationView, Publishing } from '../../api/publications.ts';
export type { EventView, RecordView, Resolving, SummaryView } from '../../api/records.ts';
export type { InvoicedMonthView, InvoiceView, RefundResolving, RefundView } from '../../api/refunds.ts';
export type { Reassigning, SubscriptionView } from '../../api/subscriptions.ts';
export type { RejectionCode, UsageResult } from '../../api/usage.ts';
export type { EventFateView, VoidView } from '../../api/voids.ts';
export { type Deployment, findDeployment } from './deployment.ts';
export { ApiError, ClientError } from './errors.ts';
export type { HoldFilter } from './holds.ts';
export type { Quantity, Time } from './json.ts';
export type { RedriveRequest } from './operations.ts';
export type { WaitOptions } from './publications.ts';
export type { UsageRejection } from './recorder/delivery.ts';
export type { NewKeyEvent, NewUsageEvent, RecordedEvent } from './recorder/event.ts';
export type { FlushOptions, RecorderOptions } from './recorder/options.ts';
export { type QueueRecorderOptions, queueRecorder } from './recorder/queue.ts';
export type { UsageRecorder } from './recorder/recorder.ts';
export { UsageError } from './recorder/reports.ts';
export type { RecordFilter } from './records.ts';
export type { Invoices, RefundFilter, RefundRequest } from './refunds.ts';
export type { AwsIdentity, Credentials } from './signing.ts';
export type { Adoption, Conversion, Statement, SubscriptionFilter } from './subscriptions.ts';
export type { RevenueFilter, SummaryFilter, VoidRequest } from './usage.ts';
export type { KeyEvent, UsageEvent } from './usage-event.ts';
export { verifyWebhook, WebhookError, type WebhookHeaders } from './webhooks.ts';
export type { Access, AccessOptions, AccessRequest };

export interface ClientOptions extends TransportOptions {
  /** How `access()` caches, and what it does in an outage. */
  readonly access?: AccessOptions;
}

/** Typed calls to one deployment. */
export class StallkeeperClient {
  readonly usage: Usage;
  readonly subscriptions: Subscriptions;
  readonly records: Records;
  readonly holds: Holds;
  readonly refunds: Refunds;
  readonly publications: Publications;
  readonly catalog: Catalog;
  readonly operations: Operations;
  private readonly accessCache: AccessCache;

  constructor(options: ClientOptions) {
    const transport = new Transport(options);
    this.usage = new Usage(transport);
    this.subscriptions = new Subscriptions(transport);
    this.records = new Records(transport);
    this.holds = new Holds(transport);
    this.refunds = new Refunds(transport);
    this.publications = new Publications(transport);
    this.catalog = new Catalog(transport);
    this.operations = new Operations(transport);
    this.accessCache = new AccessCache(transport, options.access);
  }

  /** May this customer use the product, and how much is left? It is cached, so call it for every request. */
  access(customer: string | AccessRequest, options: Omit<AccessRequest, 'customer'> = {}): Promise<Access> {
    return this.accessCache.get({ ...options, ...(typeof customer === 'string' ? { customer } : customer) });
  }
}
