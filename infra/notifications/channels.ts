import { CrossStackReferences, Duration, ReferenceStrength, RemovalPolicy, Validations } from 'aws-cdk-lib';
import { type IEventBus, Rule } from 'aws-cdk-lib/aws-events';
import { SqsQueue } from 'aws-cdk-lib/aws-events-targets';
import { Alias } from 'aws-cdk-lib/aws-kms';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { EmailSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import { Construct } from 'constructs';
import { EVENT_SOURCE } from '../../shared/api/events.ts';
import { distinct } from '../../shared/base/collections.ts';
import { receiversOf } from '../../shared/notifications/receivers.ts';
import { MAX_ATTEMPTS } from '../../shared/notifications/retries.ts';
import type { NotificationsInput } from '../../shared/notifications/settings.ts';
import { isForSandbox } from '../base/sandbox.ts';
import { WorkQueue } from '../base/work-queue.ts';

export const DELIVERY_TIMEOUT: Duration = Duration.seconds(45);

/** What notifications keep in the data stack. The construct ids are fixed, since a new one would replace a resource. */
export class Channels extends Construct {
  /** Takes every event from the bus. Its dead letters are those of all receivers. */
  readonly inbox: WorkQueue;
  /** By receiver. Each has its own, so that a slow one delays no other. */
  readonly queues: ReadonlyMap<string, WorkQueue>;
  readonly webhookSecret?: Secret;
  readonly emailTopic?: Topic;

  constructor(scope: Construct, id: string, bus: IEventBus, settings: NotificationsInput) {
    super(scope, id);
    const { webhooks = [], email = [] } = settings;
    const plain = webhooks.findIndex(({ url }) => new URL(url).protocol !== 'https:');
    if (plain >= 0 && !isForSandbox(this)) {
      throw new Error(
        `notifications.webhooks[${plain}].url must start with https://. Only a sandbox takes http://.`,
      );
    }

    this.inbox = new WorkQueue(this, 'Inbox', { consumerTimeout: Duration.seconds(30), maxReceiveCount: 10 });
    const { deadLetters } = this.inbox;
    new Rule(this, 'Events', {
      description: "Hands Stallkeeper's events to its webhooks, Slack and email.",
      eventBus: bus,
      eventPattern: { source: [EVENT_SOURCE] },
      targets: [new SqsQueue(this.inbox.queue, { deadLetterQueue: deadLetters })],
    });
    const retried = { consumerTimeout: DELIVERY_TIMEOUT, maxReceiveCount: MAX_ATTEMPTS, deadLetters };
    this.queues = new Map(receiversOf(settings).map(({ id }) => [id, new WorkQueue(this, id, retried)]));
    if (webhooks.length > 0) this.webhookSecret = this.createSecret();
    if (email.length > 0) this.emailTopic = this.createTopic(email);

    // Not exports: the data stack is deployed first, and could not drop them when a receiver is removed.
    const queues = [this.inbox, ...this.queues.values()].map(({ queue }) => queue);
    for (const resource of distinct<Construct>([...queues, deadLetters, this.webhookSecret, this.emailTopic]))
      CrossStackReferences.of(resource).produce(ReferenceStrength.WEAK);
  }

  private createSecret(): Secret {
    const secret = new Secret(this, 'WebhookSecret', {
      description: "Signs Stallkeeper's webhooks.",
      // Any 64 letters and digits are the base64 of 48 bytes. A change here would make a new secret.
      generateSecretString: { passwordLength: 64, excludePunctuation: true },
      removalPolicy: RemovalPolicy.RETAIN,
    });
    Validations.of(secret).acknowledge({
      id: 'AwsSolutions-SMG4',
      reason: 'Receivers hold a copy, so only the seller can tell when it may change.',
    });
    return secret;
  }

  private createTopic(addresses: readonly string[]): Topic {
    const topic = new Topic(this, 'Email', {
      displayName: 'Stallkeeper',
      enforceSSL: true,
      masterKey: Alias.fromAliasName(this, 'EmailKey', 'alias/aws/sns'),
    });
    for (const address of distinct(addresses)) topic.addSubscription(new EmailSubscription(address));
    return topic;
  }
}
