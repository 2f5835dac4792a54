import { queueVariableOf, receiversOf } from '../../shared/notifications/receivers.ts';
import type { NotificationsInput } from '../../shared/notifications/settings.ts';
import { SANDBOX_VARIABLE } from '../../shared/runtime/config/deployed.ts';
import type { DefineFunction } from '../base/define-function.ts';
import { isForSandbox } from '../base/sandbox.ts';
import { secretArnOf } from '../base/secrets.ts';
import { type Channels, DELIVERY_TIMEOUT } from './channels.ts';

/** The least that Lambda allows. It is 20 requests at once to each receiver. */
const RUNS_PER_QUEUE = 2;

export function createNotificationFunctions(
  define: DefineFunction,
  { inbox, queues, webhookSecret, emailTopic }: Channels,
  settings: NotificationsInput,
): void {
  const notify = define('notify', "Puts each event into its receivers' queues.", inbox.consumerTimeout);
  const deliver = define('deliver', 'Sends webhooks, Slack messages and email.', DELIVERY_TIMEOUT);
  notify.consumes(inbox, RUNS_PER_QUEUE);
  // To pass on only one copy of an event that was announced twice.
  notify.usesTable('GetItem', 'PutItem');
  for (const { id } of receiversOf(settings)) {
    const queue = queues.get(id);
    if (!queue) throw otherConfiguration();
    notify.sendsTo(queue, queueVariableOf(id));
    deliver.consumes(queue, RUNS_PER_QUEUE).lambda.addEnvironment(queueVariableOf(id), queue.queue.queueUrl);
  }

  const allow = (action: string, arn: string, variable: string, value = arn): void => {
    deliver.allow([action], [arn]).lambda.addEnvironment(variable, value);
  };
  const { slack } = settings;
  if (webhookSecret) allow('secretsmanager:GetSecretValue', webhookSecret.secretArn, 'WEBHOOK_SECRET_ID');
  if (slack)
    allow(
      'secretsmanager:GetSecretValue',
      secretArnOf(deliver, slack.secret),
      'SLACK_SECRET_ID',
      slack.secret,
    );
  if (emailTopic) allow('sns:Publish', emailTopic.topicArn, 'EMAIL_TOPIC_ARN');
  // To tell a renewal from a cancellation.
  if (slack || emailTopic) deliver.usesTable('GetItem');
  if (isForSandbox(deliver)) deliver.lambda.addEnvironment(SANDBOX_VARIABLE, 'true');
}

export function otherConfiguration(): Error {
  return new Error(
    'notifications differs from that of the StallkeeperData. Give both the same configuration.',
  );
}
