import { createHash } from 'node:crypto';
import type { SQSRecord, SQSRecordAttributes } from 'aws-lambda';
import { ACCOUNT, REGION } from './deployment.ts';
import type { Message } from './queue.ts';

/** A message as ReceiveMessage gives it. */
interface ReceivedMessage {
  MessageId: string;
  ReceiptHandle: string;
  Body: string;
  MD5OfBody: string;
  Attributes: SQSRecordAttributes;
  MessageAttributes: Message['attributes'];
}

export function asReceived(message: Message): ReceivedMessage {
  return {
    MessageId: message.id,
    ReceiptHandle: `${message.id}/${message.receives}`,
    Body: message.body,
    MD5OfBody: createHash('md5').update(message.body).digest('hex'),
    Attributes: {
      ApproximateFirstReceiveTimestamp: String(message.firstReceivedAt),
      ApproximateReceiveCount: String(message.receives),
      AWSTraceHeader: message.traceHeader,
      DeadLetterQueueSourceArn: message.deadFrom,
      SenderId: ACCOUNT,
      SentTimestamp: String(message.sentAt),
    },
    MessageAttributes: message.attributes,
  };
}

export function messageIdOf(receiptHandle: string | undefined): string | undefined {
  return /^([\w-]+)\/\d+$/.exec(receiptHandle ?? '')?.[1];
}

export function asLambdaRecord(message: Message, queueArn: string): SQSRecord {
  const received = asReceived(message);
  const attributes = Object.entries(message.attributes).map(
    ([name, { DataType, StringValue, BinaryValue }]) => [
      name,
      {
        dataType: DataType,
        stringValue: StringValue,
        binaryValue: BinaryValue,
        stringListValues: [],
        binaryListValues: [],
      },
    ],
  );
  return {
    messageId: received.MessageId,
    receiptHandle: received.ReceiptHandle,
    body: received.Body,
    attributes: received.Attributes,
    messageAttributes: Object.fromEntries(attributes),
    md5OfBody: received.MD5OfBody,
    eventSource: 'aws:sqs',
    eventSourceARN: queueArn,
    awsRegion: REGION,
  };
}
