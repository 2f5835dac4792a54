import { RemovalPolicy } from 'aws-cdk-lib';
import type { CfnDomainName } from 'aws-cdk-lib/aws-apigatewayv2';
import { AttributeType, BillingMode, ProjectionType, Table } from 'aws-cdk-lib/aws-dynamodb';
import { EventBus, type IEventBus } from 'aws-cdk-lib/aws-events';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import { Construct } from 'constructs';
import { LAYOUT } from '../shared/base/store/layout.ts';
import { receiversOf } from '../shared/notifications/receivers.ts';
import type { ConfigInput } from '../shared/runtime/config/schema.ts';
import { requireMarketplaceRegion } from './base/region.ts';
import { checkSettings } from './base/settings.ts';
import { forwardMarketplaceEvents } from './billing/marketplace-events.ts';
import { type BillingQueues, createBillingQueues } from './billing/queues.ts';
import { createDomain } from './domain.ts';
import { createAlarmTopic } from './monitoring/alarm-topic.ts';
import { Channels } from './notifications/channels.ts';
import { createPublishingQueues, isPublishing, type PublishingQueues } from './publishing/pipeline.ts';

export interface StallkeeperDataProps extends ConfigInput {
  /** A topic of your own for the alarms. Its policy, and its key's, must let CloudWatch in. @default - a new one */
  readonly alarmTopic?: ITopic;
}

/**
 * All that holds state: the table, the queues, the outgoing bus, and the wires that catch AWS's events.
 * In a stack of its own it goes on collecting while the functions are replaced.
 * The construct ids in here are fixed, since a new one would replace a resource.
 */
export class StallkeeperData extends Construct {
  /** The bus on which Stallkeeper tells the seller's app what happened. */
  readonly eventBus: IEventBus;
  /** Kept here so that its subscribers outlast the functions. */
  readonly alarmTopic: ITopic;
  /** With `domain`, what its CNAME record must point at. */
  readonly domainTarget?: string;
  /** @internal */
  readonly table: Table;
  /** @internal */
  readonly queues: BillingQueues;
  /** @internal */
  readonly publishingQueues?: PublishingQueues;
  /** @internal */
  readonly channels?: Channels;
  /** @internal */
  readonly domain?: CfnDomainName;

  constructor(scope: Construct, id: string, { alarmTopic, ...input }: StallkeeperDataProps) {
    super(scope, id);
    requireMarketplaceRegion(this);
    const { config } = checkSettings(input);

    this.table = this.createTable();
    this.eventBus = new EventBus(this, 'Events');
    this.alarmTopic = alarmTopic ?? createAlarmTopic(this);
    this.queues = createBillingQueues(this);
    if (isPublishing(config.publishing))
      this.publishingQueues = createPublishingQueues(this, config.publishing);
    if (config.notifications && receiversOf(config.notifications).length > 0)
      this.channels = new Channels(this, 'Notifications', this.eventBus, config.notifications);
    this.domain = config.domain && createDomain(this, config.domain);
    this.domainTarget = this.domain?.attrRegionalDomainName;

    forwardMarketplaceEvents(this, config.products, this.queues.lifecycle);
  }

  private createTable(): Table {
    const table = new Table(this, 'Table', {
      partitionKey: { name: LAYOUT.partitionKey, type: AttributeType.STRING },
      sortKey: { name: LAYOUT.sortKey, type: AttributeType.STRING },
      billingMode: BillingMode.PAY_PER_REQUEST,
      timeToLiveAttribute: LAYOUT.expiryAttribute,
      pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
      deletionProtection: true,
      removalPolicy: RemovalPolicy.RETAIN,
    });
    table.addGlobalSecondaryIndex({
      indexName: LAYOUT.laneIndex,
      partitionKey: { name: LAYOUT.laneKey, type: AttributeType.STRING },
      sortKey: { name: LAYOUT.laneSortKey, type: AttributeType.STRING },
      projectionType: ProjectionType.KEYS_ONLY,
    });
    return table;
  }
}
