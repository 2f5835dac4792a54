import { Duration } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { WorkQueue } from '../base/work-queue.ts';

export type BillingQueues = Readonly<Record<'usage' | 'seal' | 'lifecycle', WorkQueue>>;

export function createBillingQueues(scope: Construct): BillingQueues {
  return {
    usage: new WorkQueue(scope, 'Usage', { consumerTimeout: Duration.seconds(60), maxReceiveCount: 5 }),
    // Every dispatch asks again for what is still due, so a failed message need not come back soon.
    seal: new WorkQueue(scope, 'Seal', { consumerTimeout: Duration.minutes(5), maxReceiveCount: 3 }),
    // Short, so that a failed event comes back several times within a buyer's last hour.
    lifecycle: new WorkQueue(scope, 'Lifecycle', {
      consumerTimeout: Duration.seconds(30),
      maxReceiveCount: 10,
    }),
  };
}
