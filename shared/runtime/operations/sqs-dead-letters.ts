import {
  ChangeMessageVisibilityBatchCommand,
  DeleteMessageCommand,
  GetQueueAttributesCommand,
  ReceiveMessageCommand,
  SendMessageCommand,
  SQSClient,
} from '@aws-sdk/client-sqs';
import pMap from 'p-map';
import { QUEUE_NAMES } from '../../api/queue-names.ts';
import { withTimeout } from '../../base/aws-client-options.ts';
import { chunks } from '../../base/collections.ts';
import { SECOND } from '../../base/time.ts';
import { type DeadLetterQueues, type DeadLetters, variablesOf } from './queues.ts';

const BATCH = 10;
const COUNTS = ['ApproximateNumberOfMessages', 'ApproximateNumberOfMessagesNotVisible'] as const;

/** Those that the environment names. */
export function createDeadLetterQueues(environment: NodeJS.ProcessEnv): DeadLetterQueues {
  const client = new SQSClient({ ...withTimeout(4 * SECOND), useQueueUrlAsEndpoint: false });
  return new Map(
    QUEUE_NAMES.flatMap((name) => {
      const { queue, deadLetters } = variablesOf(name);
      const url = environment[deadLetters];
      return url ? [[name, deadLettersAt(client, url, environment[queue])] as const] : [];
    }),
  );
}

function deadLettersAt(client: SQSClient, QueueUrl: string, sourceUrl: string | undefined): DeadLetters {
  return {
    url: QueueUrl,
    async count() {
      const command = new GetQueueAttributesCommand({ QueueUrl, AttributeNames: [...COUNTS] });
      const { Attributes = {} } = await client.send(command);
      return COUNTS.reduce((total, name) => total + Number(Attributes[name] ?? 0), 0);
    },
    async receive(hideMs) {
      const command = new ReceiveMessageCommand({
        QueueUrl,
        MaxNumberOfMessages: BATCH,
        VisibilityTimeout: hideMs / SECOND,
        // Without a wait SQS asks only some of its servers, and an empty answer would mean nothing.
        WaitTimeSeconds: 1,
        MessageSystemAttributeNames: ['SentTimestamp'],
      });
      const { Messages = [] } = await client.send(command);
      return Messages.map(({ MessageId = '', Body = '', ReceiptHandle = '', Attributes }) => {
        if (!Attributes?.SentTimestamp) throw new Error('SQS did not say when a message was sent.');
        return {
          id: MessageId,
          body: Body,
          receipt: ReceiptHandle,
          sentAt: Number(Attributes.SentTimestamp),
        };
      });
    },
    async sendBack(MessageBody) {
      await client.send(new SendMessageCommand({ QueueUrl: sourceUrl, MessageBody }));
    },
    async delete({ receipt }) {
      await client.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle: receipt }));
    },
    async release(letters) {
      const entries = letters.map(({ receipt }, index) => ({
        Id: String(index),
        ReceiptHandle: receipt,
        VisibilityTimeout: 0,
      }));
      // An entry that fails comes back all the same, when its hiding runs out.
      await pMap(
        chunks(entries, BATCH),
        (Entries) => client.send(new ChangeMessageVisibilityBatchCommand({ QueueUrl, Entries })),
        { concurrency: BATCH },
      );
    },
  };
}
