import { Rule } from 'aws-cdk-lib/aws-events';
import { SqsQueue } from 'aws-cdk-lib/aws-events-targets';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { SqsSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import type { Construct } from 'constructs';
import type { Product } from '../../shared/billing/settings.ts';
import { MARKETPLACE_REGION } from '../base/region.ts';
import type { WorkQueue } from '../base/work-queue.ts';

const LEGACY_TOPICS = `arn:aws:sns:${MARKETPLACE_REGION}:287250355862:aws-mp`;

export function forwardMarketplaceEvents(
  scope: Construct,
  products: readonly Product[],
  { queue, deadLetters }: WorkQueue,
): void {
  new Rule(scope, 'AgreementEvents', {
    description: 'Hands AWS Marketplace agreement and licence events to Stallkeeper.',
    eventPattern: { source: ['aws.agreement-marketplace'] },
    targets: [new SqsQueue(queue, { deadLetterQueue: deadLetters })],
  });
  for (const { productCode } of products.filter((product) => product.legacySns)) {
    for (const kind of ['subscription', 'entitlement']) {
      const arn = `${LEGACY_TOPICS}-${kind}-notification-${productCode}`;
      Topic.fromTopicArn(scope, `${kind}-${productCode}`, arn).addSubscription(
        new SqsSubscription(queue, { deadLetterQueue: deadLetters }),
      );
    }
  }
}
