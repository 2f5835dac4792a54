import type { Dashboard, Metric, MetricOptions } from 'aws-cdk-lib/aws-cloudwatch';
import type { IEventBus } from 'aws-cdk-lib/aws-events';
import type { Grant, IGrantable } from 'aws-cdk-lib/aws-iam';
import { RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { ROUTES } from '../shared/api/routes.ts';
import type { MetricName } from '../shared/base/ports.ts';
import { receiversOf } from '../shared/notifications/receivers.ts';
import { Api } from './api.ts';
import { functionFactory } from './base/define-function.ts';
import { requireMarketplaceRegion } from './base/region.ts';
import { checkSettings } from './base/settings.ts';
import {
  createBackgroundFunctions,
  createRefundFunction,
  createRouteFunctions,
} from './billing/functions.ts';
import { StallkeeperData, type StallkeeperDataProps } from './data.ts';
import { countOf, deploymentNameOf } from './monitoring/metrics.ts';
import { Monitoring } from './monitoring/monitoring.ts';
import { createOperationsFunction } from './monitoring/operations.ts';
import { createNotificationFunctions, otherConfiguration } from './notifications/functions.ts';
import { createPublishingFunctions, isPublishing } from './publishing/pipeline.ts';

export interface StallkeeperProps extends StallkeeperDataProps {
  /** The table and queues, best kept in a stack of their own. @default - created in this construct */
  readonly data?: StallkeeperData;
  /** How long logs are kept. @default RetentionDays.THREE_MONTHS */
  readonly logRetention?: RetentionDays;
}

/** The backend for selling on AWS Marketplace. */
export class Stallkeeper extends Construct {
  /** The base of all routes, without a closing slash. */
  readonly apiUrl: string;
  /** The fulfilment URL to put in the listing. */
  readonly registerUrl: string;
  /** Takes the same body as `POST /v1/usage`. */
  readonly usageQueue: IQueue;
  /** Takes the same body as `POST /v1/publications`, or a bare document. Absent unless `publishing` is set. */
  readonly publishQueue?: IQueue;
  /** The bus on which Stallkeeper tells the seller's app what happened. */
  readonly eventBus: IEventBus;
  /** Signs the webhooks. Let your receiver read it with `grantRead`. Absent unless there are webhooks. */
  readonly webhookSecret?: ISecret;
  /** Every alarm goes here. Nobody hears one until you subscribe. */
  readonly alarmTopic: ITopic;
  readonly dashboard: Dashboard;
  private readonly api: Api;
  private readonly deployment: string = deploymentNameOf(this);

  constructor(scope: Construct, id: string, props: StallkeeperProps) {
    super(scope, id);
    requireMarketplaceRegion(this);
    const { data: givenData, alarmTopic, logRetention = RetentionDays.THREE_MONTHS, ...input } = props;
    const { config, lateSignupUrls } = checkSettings(input);
    const data = givenData ?? new StallkeeperData(this, 'Data', { ...input, alarmTopic });

    const define = functionFactory(this, { config, data, logRetention, deployment: this.deployment });
    const servers = createRouteFunctions(define, data.queues);
    const { reconcile } = createBackgroundFunctions(define, data.queues);
    if (config.refunds) createRefundFunction(define);
    for (const [name, url] of Object.entries(lateSignupUrls))
      servers.register.lambda.addEnvironment(name, url);
    if (isPublishing(config.publishing)) {
      const queues = data.publishingQueues;
      if (!queues)
        throw new Error(
          'publishing is set, but not on the StallkeeperData. Give both the same configuration.',
        );
      Object.assign(servers, createPublishingFunctions(define, queues, config.publishing));
      this.publishQueue = queues.publish.queue;
    }
    const publishingQueues = this.publishQueue && data.publishingQueues;
    const { notifications = {}, domain } = config;
    const { channels } = data;
    if (receiversOf(notifications).length !== (channels?.queues.size ?? 0)) throw otherConfiguration();
    if (channels) createNotificationFunctions(define, channels, notifications);
    this.webhookSecret = channels?.webhookSecret;
    const notificationQueues = channels && { notifications: channels.inbox };
    const operations = createOperationsFunction(
      define,
      { ...data.queues, ...publishingQueues, ...notificationQueues },
      channels?.emailTopic,
    );
    this.api = new Api(this, 'Api', { servers: { ...servers, operations }, logRetention });

    if (domain?.name !== data.domain?.domainName)
      throw new Error('domain differs from that of the StallkeeperData. Give both the same configuration.');
    if (data.domain) this.api.serveAt(data.domain);

    this.apiUrl = this.api.httpApi.apiEndpoint;
    this.registerUrl = `${domain ? `https://${domain.name}` : this.apiUrl}/register`;
    this.usageQueue = data.queues.usage.queue;
    this.eventBus = data.eventBus;
    this.alarmTopic = alarmTopic ?? data.alarmTopic;
    this.dashboard = new Monitoring(this, 'Monitoring', {
      topic: this.alarmTopic,
      count: (name, options) => this.metric(name, options),
      queues: data.queues,
      publishingQueues,
      notificationQueues,
      hasRefunds: config.refunds !== undefined,
      apiErrors: this.api.httpApi.metricServerError(),
      reconcileCrashes: reconcile.lambda.metricErrors(),
    }).dashboard;
  }

  /** `POST /v1/usage` and the usage queue. */
  grantRecordUsage(grantee: IGrantable): Grant {
    return this.api
      .grantInvoke(grantee, (route) => route === ROUTES.recordUsage)
      .combine(this.usageQueue.grantSendMessages(grantee));
  }

  /** Every `GET` route, which includes buyers' contact details. */
  grantRead(grantee: IGrantable): Grant {
    return this.api.grantInvoke(grantee, ({ method }) => method === 'GET');
  }

  /** `GET /v1/access` alone, which shows no buyer's details. */
  grantCheckAccess(grantee: IGrantable): Grant {
    return this.api.grantInvoke(grantee, (route) => route === ROUTES.checkAccess);
  }

  /** Claiming registrations, which is all of managing that a sign-up page needs. */
  grantClaim(grantee: IGrantable): Grant {
    return this.api.grantInvoke(grantee, (route) => route === ROUTES.claimRegistration);
  }

  /** Pausing billing and releasing holds. */
  grantHold(grantee: IGrantable): Grant {
    return this.api.grantInvoke(
      grantee,
      (route) => route === ROUTES.pauseBilling || route === ROUTES.releaseHold,
    );
  }

  /** Voiding usage events. */
  grantVoid(grantee: IGrantable): Grant {
    return this.api.grantInvoke(grantee, (route) => route === ROUTES.voidUsage);
  }

  /** Claims, adoptions, reassignments, statements, voids, holds and resolutions. It can change what is billed. */
  grantManage(grantee: IGrantable): Grant {
    return this.api.grantInvoke(grantee, ({ servedBy }) => servedBy === 'manage');
  }

  /** Paying money back to buyers, which cannot be undone. No other grant includes it. */
  grantRefund(grantee: IGrantable): Grant {
    return this.api.grantInvoke(grantee, ({ servedBy }) => servedBy === 'refunds');
  }

  /** Reading the deployment's health, and reading and replaying its dead letters. */
  grantOperate(grantee: IGrantable): Grant {
    return this.api.grantInvoke(grantee, ({ servedBy }) => servedBy === 'operations');
  }

  /** Every publishing and Catalog route, and the publish queue. */
  grantPublish(grantee: IGrantable): Grant {
    if (!this.publishQueue) throw new Error('grantPublish needs publishing. Set it in the configuration.');
    return this.api
      .grantInvoke(grantee, ({ servedBy }) => servedBy === 'publications' || servedBy === 'catalog')
      .combine(this.publishQueue.grantSendMessages(grantee));
  }

  /** Any of this deployment's metrics: by default its sum over 5 minutes. */
  metric(name: MetricName, options?: MetricOptions): Metric {
    return countOf(this.deployment, name, options);
  }

  /** Usage events that were stored, repeats left out. */
  metricEventsAccepted(options?: MetricOptions): Metric {
    return this.metric('EventsAccepted', options);
  }

  /** Usage events that were refused. */
  metricEventsRejected(options?: MetricOptions): Metric {
    return this.metric('EventsRejected', options);
  }

  /** Records that AWS took. */
  metricRecordsBilled(options?: MetricOptions): Metric {
    return this.metric('RecordsBilled', options);
  }

  /** Unsent records whose window shuts soon, counted in every run. */
  metricRecordsNearDeadline(options?: MetricOptions): Metric {
    return this.metric('RecordsNearDeadline', options);
  }

  /** Records that will not be billed unless they are resolved. */
  metricRecordsUnbillable(options?: MetricOptions): Metric {
    return this.metric('RecordsUnbillable', options);
  }

  /** Ledgers with a hold that needs a person, and records unsent after an hour, counted in every run. */
  metricUsageHeld(options?: MetricOptions): Metric {
    return this.metric('UsageHeld', options);
  }

  /** Records that AWS may or may not have billed. */
  metricRecordsUnconfirmed(options?: MetricOptions): Metric {
    return this.metric('RecordsUnconfirmed', options);
  }

  /** BatchMeterUsage calls that failed as a whole. */
  metricMeteringCallsFailed(options?: MetricOptions): Metric {
    return this.metric('MeteringCallsFailed', options);
  }

  /** Buyers whose token was resolved. */
  metricRegistrationsSucceeded(options?: MetricOptions): Metric {
    return this.metric('RegistrationsSucceeded', options);
  }

  /** Real buyers who were turned away. */
  metricRegistrationsFailed(options?: MetricOptions): Metric {
    return this.metric('RegistrationsFailed', options);
  }

  /** Publications that ended as failed. */
  metricPublicationsFailed(options?: MetricOptions): Metric {
    return this.metric('PublicationsFailed', options);
  }
}
