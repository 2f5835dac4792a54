import { Duration, RemovalPolicy } from 'aws-cdk-lib';
import { Queue, QueueEncryption, type QueueProps } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';

export interface WorkQueueProps {
  readonly consumerTimeout: Duration;
  readonly maxReceiveCount: number;
  /** Those of another queue, to share. @default - its own */
  readonly deadLetters?: Queue;
}

const KEPT_SAFE: QueueProps = {
  encryption: QueueEncryption.SQS_MANAGED,
  enforceSSL: true,
  retentionPeriod: Duration.days(14),
  removalPolicy: RemovalPolicy.RETAIN,
};

/** An encrypted queue with its dead-letter queue. */
export class WorkQueue extends Construct {
  readonly queue: Queue;
  readonly deadLetters: Queue;
  readonly consumerTimeout: Duration;

  constructor(
    scope: Construct,
    id: string,
    { consumerTimeout, maxReceiveCount, deadLetters }: WorkQueueProps,
  ) {
    super(scope, id);
    this.consumerTimeout = consumerTimeout;
    this.deadLetters = deadLetters ?? new Queue(this, 'DeadLetters', KEPT_SAFE);
    this.queue = new Queue(this, 'Queue', {
      ...KEPT_SAFE,
      // Six times the timeout leaves Lambda room to retry a throttled batch.
      visibilityTimeout: Duration.seconds(6 * consumerTimeout.toSeconds()),
      deadLetterQueue: { queue: this.deadLetters, maxReceiveCount },
    });
  }
}
