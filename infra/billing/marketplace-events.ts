import { Names } from 'aws-cdk-lib';
import { Rule } from 'aws-cdk-lib/aws-events';
import { SqsQueue } from 'aws-cdk-lib/aws-events-targets';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import {
  type CfnSubscription,
  type ITopic,
  Subscription,
  SubscriptionProtocol,
  Topic,
} from 'aws-cdk-lib/aws-sns';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { Construct, IDependable } from 'constructs';
import type { Product } from '../../shared/billing/settings.ts';
import { SELLER_ACCOUNT_EVENTS } from '../../shared/billing/subscriptions/seller-events.ts';
import { MARKETPLACE_REGION } from '../base/region.ts';
import type { WorkQueue } from '../base/work-queue.ts';

const LEGACY_TOPICS = `arn:aws:sns:${MARKETPLACE_REGION}:287250355862:aws-mp`;
/** A queue's policy holds 8,192 bytes. This leaves room for its other statements. */
const MAX_TOPIC_LIST_BYTES = 6000;

export function forwardMarketplaceEvents(
  scope: Construct,
  products: readonly Product[],
  lifecycle: WorkQueue,
): void {
  const target = new SqsQueue(lifecycle.queue, { deadLetterQueue: lifecycle.deadLetters });
  new Rule(scope, 'AgreementEvents', {
    description: 'Hands AWS Marketplace agreement and licence events to Stallkeeper.',
    eventPattern: { source: ['aws.agreement-marketplace'] },
    targets: [target],
  });
  new Rule(scope, 'SellerEvents', {
    description: 'Hands paused disbursements and security reports to Stallkeeper.',
    eventPattern: {
      source: ['aws.marketplace', 'aws.marketplacecatalog'],
      detailType: [...SELLER_ACCOUNT_EVENTS],
    },
    targets: [target],
  });
  const topics = products.flatMap((product) => legacyTopicsOf(scope, product));
  if (topics.length > 0) subscribe(lifecycle, topics);
}

function legacyTopicsOf(scope: Construct, { productCode, legacySns }: Product): ITopic[] {
  return ['subscription', 'entitlement']
    .filter((kind) => legacySns === true || legacySns === kind)
    .map((kind) =>
      Topic.fromTopicArn(
        scope,
        `${kind}-${productCode}`,
        `${LEGACY_TOPICS}-${kind}-notification-${productCode}`,
      ),
    );
}

/** CDK's `SqsSubscription` adds a statement for each topic, and a queue's policy holds only 20. */
function subscribe({ queue, deadLetters }: WorkQueue, topics: readonly ITopic[]): void {
  const topicArns = topics.map(({ topicArn }) => topicArn);
  if (JSON.stringify(topicArns).length > MAX_TOPIC_LIST_BYTES) {
    throw new Error(
      `legacySns names ${topics.length} topics, which is more than a queue's policy can hold. ` +
        'Name only the topic that each product needs, or move some products to a second deployment.',
    );
  }
  const policies = [queue, deadLetters].flatMap((receiver) => admitTopics(receiver, topicArns) ?? []);
  for (const topic of topics) {
    // The scope and id are those that `SqsSubscription` gives, since others would replace the subscription.
    const subscription = new Subscription(queue, Names.nodeUniqueId(topic.node), {
      topic,
      protocol: SubscriptionProtocol.SQS,
      endpoint: queue.queueArn,
      region: MARKETPLACE_REGION,
    });
    // The `deadLetterQueue` prop would add a statement too.
    (subscription.node.defaultChild as CfnSubscription).redrivePolicy = {
      deadLetterTargetArn: deadLetters.queueArn,
    };
    subscription.node.addDependency(...policies);
  }
}

function admitTopics(queue: IQueue, topicArns: string[]): IDependable | undefined {
  const statement = new PolicyStatement({
    principals: [new ServicePrincipal('sns.amazonaws.com')],
    actions: ['sqs:SendMessage'],
    resources: [queue.queueArn],
    conditions: { ArnEquals: { 'aws:SourceArn': topicArns } },
  });
  return queue.addToResourcePolicy(statement).policyDependable;
}
