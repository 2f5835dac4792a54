import { EventBus, Match, Rule } from 'aws-cdk-lib/aws-events';
import { SqsQueue } from 'aws-cdk-lib/aws-events-targets';
import type { Construct } from 'constructs';
import { distinct } from '../../../shared/base/collections.ts';
import { RETAIL_EVENT_SOURCE, RETAIL_EVENTS } from '../../../shared/publishing/targets/retail/events.ts';
import type { RetailInput } from '../../../shared/publishing/targets/retail/settings.ts';
import { secretArnOf } from '../../base/secrets.ts';
import type { WorkQueue } from '../../base/work-queue.ts';
import type { PipelineFunctions, TargetAccess } from './access.ts';

export const retailAccess: TargetAccess<RetailInput> = {
  grant: allowRetail,
  forwardEvents: forwardRetailNotifications,
};

/** Amazon has one role for reading and writing listings, so planning needs the same secrets as publishing. */
function allowRetail({ planner, publisher }: PipelineFunctions, { accounts }: RetailInput): undefined {
  for (const target of [planner, publisher]) {
    const arns = distinct(accounts.map(({ secret }) => secret)).map((secret) => secretArnOf(target, secret));
    target.allow(['secretsmanager:GetSecretValue'], arns);
  }
}

/** The partner bus exists only once the seller has set notifications up, so it is named and not created. */
function forwardRetailNotifications(
  scope: Construct,
  status: WorkQueue,
  { notificationBus }: RetailInput,
): void {
  if (!notificationBus) return;
  new Rule(scope, 'RetailEvents', {
    description: 'Tells Stallkeeper that a retail listing has changed.',
    eventBus: EventBus.fromEventBusName(scope, 'RetailBus', notificationBus),
    eventPattern: { source: Match.prefix(RETAIL_EVENT_SOURCE), detailType: [...RETAIL_EVENTS] },
    targets: [new SqsQueue(status.queue, { deadLetterQueue: status.deadLetters })],
  });
}
