import type { ITopic } from 'aws-cdk-lib/aws-sns';
import { QUEUE_NAMES, type QueueName } from '../../shared/api/queue-names.ts';
import { variablesOf } from '../../shared/runtime/operations/queues.ts';
import type { BackendFunction } from '../base/backend-function.ts';
import { type DefineFunction, HTTP_TIMEOUT } from '../base/define-function.ts';
import type { WorkQueue } from '../base/work-queue.ts';

const DEAD_LETTER_ACTIONS = [
  'sqs:GetQueueAttributes',
  'sqs:ReceiveMessage',
  'sqs:ChangeMessageVisibility',
  'sqs:DeleteMessage',
];

export function createOperationsFunction(
  define: DefineFunction,
  queues: Partial<Record<QueueName, WorkQueue>>,
  emailTopic?: ITopic,
): BackendFunction {
  const operations = define('operations', 'Reports health and replays dead letters.', HTTP_TIMEOUT, 1024);
  // It stores dead usage itself, and so needs what ingest needs and no way into the usage queue.
  operations.usesTable('GetItem', 'BatchGetItem', 'PutItem', 'BatchWriteItem');
  for (const name of QUEUE_NAMES) {
    const work = queues[name];
    if (!work) continue;
    const variables = variablesOf(name);
    operations.lambda.addEnvironment(variables.deadLetters, work.deadLetters.queueUrl);
    operations.allow(DEAD_LETTER_ACTIONS, [work.deadLetters.queueArn]);
    if (name !== 'usage') operations.sendsTo(work, variables.queue);
  }
  if (emailTopic) {
    operations.lambda.addEnvironment('EMAIL_TOPIC_ARN', emailTopic.topicArn);
    operations.allow(['sns:GetTopicAttributes'], [emailTopic.topicArn]);
  }
  return operations;
}
