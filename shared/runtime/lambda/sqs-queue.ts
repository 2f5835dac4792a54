import { SendMessageBatchCommand, SQSClient } from '@aws-sdk/client-sqs';
import pMap from 'p-map';
import { withTimeout } from '../../base/aws-client-options.ts';
import { chunks } from '../../base/collections.ts';
import type { Queue } from '../../base/ports.ts';

export function createQueue<Message>(QueueUrl: string): Queue<Message> {
  const client = new SQSClient({ ...withTimeout(3000), useQueueUrlAsEndpoint: false });
  const sendBatch = async (batch: readonly Message[], DelaySeconds?: number): Promise<void> => {
    const Entries = batch.map((message, index) => ({
      Id: String(index),
      MessageBody: JSON.stringify(message),
      DelaySeconds,
    }));
    const { Failed = [] } = await client.send(new SendMessageBatchCommand({ QueueUrl, Entries }));
    if (Failed[0]) throw new Error(`SQS refused ${Failed.length} messages with ${Failed[0].Code}.`);
  };
  return {
    async send(messages, delaySeconds) {
      await pMap(chunks(messages, 10), (batch) => sendBatch(batch, delaySeconds), {
        concurrency: 10,
        stopOnError: false,
      });
    },
  };
}
