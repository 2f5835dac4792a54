import { memoized } from '../shared/base/collections.ts';
import { isStillSubscribed } from '../shared/billing/access/access.ts';
import { createPostponer, createSecretReader } from '../shared/notifications/aws.ts';
import { type DeliveryPorts, deliver } from '../shared/notifications/deliver.ts';
import { createEmailTopic } from '../shared/notifications/email.ts';
import type { Delivery } from '../shared/notifications/fan-out.ts';
import { createPost } from '../shared/notifications/post.ts';
import { queueVariableOf, receiversOf } from '../shared/notifications/receivers.ts';
import { pauseAfter } from '../shared/notifications/retries.ts';
import { requiredVariable, SANDBOX_VARIABLE } from '../shared/runtime/config/deployed.ts';
import { type DeployedPorts, lambdaPorts } from '../shared/runtime/lambda/lambda.ts';
import { type QueueHandler, queueHandler } from '../shared/runtime/lambda/queue-handler.ts';

const deployed: DeployedPorts = lambdaPorts();
const isSandbox = process.env[SANDBOX_VARIABLE] !== undefined;
const readSecret = createSecretReader(deployed.clock);
const topicAt = memoized(createEmailTopic);
const postpone = createPostponer();

const ports: DeliveryPorts = {
  receivers: receiversOf(deployed.config.notifications),
  post: createPost({ log: deployed.log, isSandbox }),
  webhookSecret: () => readSecret(requiredVariable('WEBHOOK_SECRET_ID')),
  slackUrl: () => readSecret(requiredVariable('SLACK_SECRET_ID')),
  sendEmail: (message) => topicAt(requiredVariable('EMAIL_TOPIC_ARN')).send(message),
  isStillSubscribed: (subscription) => isStillSubscribed(deployed, subscription),
  wallTime: () => (isSandbox ? performance.timeOrigin + performance.now() : Date.now()),
};

export const handler: QueueHandler = queueHandler(
  deployed,
  10,
  async (message, { receiptHandle, attributes }) => {
    const delivery = message as Delivery;
    try {
      await deliver(ports, delivery);
    } catch (error) {
      const queueUrl = requiredVariable(queueVariableOf(delivery.receiver));
      await postpone(queueUrl, receiptHandle, pauseAfter(Number(attributes.ApproximateReceiveCount))).catch(
        (cause: unknown) =>
          deployed.log.warn('A retry could not be timed, so it comes in a few minutes.', { error: cause }),
      );
      throw error;
    }
  },
);
