import type { MiddyfiedHandler } from '@middy/core';
import type { SQSBatchResponse, SQSEvent, SQSRecord } from 'aws-lambda';
import pMap from 'p-map';
import { parseJson } from '../../base/input/json.ts';
import type { Ports, TimeLeft } from '../../base/ports.ts';
import { lambdaHandler } from './lambda.ts';

/** The part of a function's time that must be left for another message to be started. */
const TIME_FOR_A_MESSAGE = 0.25;

export type QueueHandler = MiddyfiedHandler<SQSEvent, SQSBatchResponse>;

/** Whatever is not proven done is reported as failed: it comes back, and in the end goes to the dead letters. */
export function queueHandler(
  { log }: Ports,
  concurrency: number,
  handle: (body: unknown, record: SQSRecord, timeLeft: TimeLeft) => Promise<void>,
): QueueHandler {
  return lambdaHandler(async ({ Records }: SQSEvent, timeLeft) => {
    const reserve = timeLeft() * TIME_FOR_A_MESSAGE;
    const failureOf = async (record: SQSRecord): Promise<{ itemIdentifier: string }[]> => {
      try {
        if (timeLeft() < reserve) throw new Error('There was no time left to start on it.');
        await handle(parseJson(record.body), record, timeLeft);
        return [];
      } catch (error) {
        log.error('A message failed.', { messageId: record.messageId, error });
        return [{ itemIdentifier: record.messageId }];
      }
    };
    return { batchItemFailures: (await pMap(Records, failureOf, { concurrency })).flat() };
  });
}
