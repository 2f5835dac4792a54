import type { SQS } from '@aws-sdk/client-sqs';
import { chunks } from '../../../base/collections.ts';
import { isLoopback } from '../../../base/loopback.ts';
import { ApiError, ClientError, noCredentials } from '../errors.ts';
import { type AwsIdentity, DEFAULT_REGION } from '../signing.ts';
import { safeUrl, unreachable } from '../transport.ts';
import type { Destination, Outcome } from './delivery.ts';
import { encode } from './event.ts';
import type { RecorderOptions } from './options.ts';
import { UsageRecorder } from './recorder.ts';

/** A full batch then makes the ten messages that one call takes. */
const EVENTS_A_MESSAGE = 100;
const SANDBOX_KEY = { accessKeyId: 'sandbox', secretAccessKey: 'sandbox' };

export interface QueueRecorderOptions extends RecorderOptions, AwsIdentity {
  /** The stack's `UsageQueueUrl`, or a sandbox's `usageQueueUrl`. */
  readonly queueUrl: string;
  /** For a VPC endpoint, or a sandbox's `awsEndpoint`. @default - the SDK's, or a loopback queue's own host */
  readonly endpoint?: string;
}

/** A recorder that sends to the usage queue. A queue cannot answer: what it rejects ends among its dead letters. */
export function queueRecorder(options: QueueRecorderOptions): UsageRecorder {
  return new UsageRecorder(queueDestination(options), options);
}

function queueDestination(options: QueueRecorderOptions): Destination {
  const queue = urlOf(options.queueUrl, "queueUrl must be the stack's UsageQueueUrl");
  const host = options.endpoint ? urlOf(options.endpoint, 'endpoint must be the address of SQS') : queue;
  let sqs: SQS | undefined;
  return async (events, abortSignal) => {
    sqs ??= await connect(host, options);
    const messages = chunks(events, EVENTS_A_MESSAGE);
    const Entries = messages.map((part, index) => ({
      Id: String(index),
      MessageBody: encode({ events: part }),
    }));
    const { Successful = [], Failed = [] } = await sqs
      .sendMessageBatch({ QueueUrl: queue.href, Entries }, { abortSignal })
      .catch((error: SdkError) => Promise.reject(explained(error, host)));
    // SQS answers 200 however many it refused. Only a message that it names as sent counts as sent.
    return messages.flatMap((part, index) => {
      const isThis = ({ Id }: { Id?: string }): boolean => Id === String(index);
      const { Code = 'NoAnswer', Message = '', SenderFault } = Failed.find(isThis) ?? {};
      const outcome: Outcome = Successful.some(isThis)
        ? 'taken'
        : refusal(SenderFault ? 400 : 500, Code, Message);
      return part.map(() => outcome);
    });
  };
}

function urlOf(text: string, demand: string): URL {
  const url = safeUrl(text);
  if (url) return url;
  throw new ClientError('invalid_argument', `${demand}, which starts with https://, or a sandbox's.`);
}

async function connect(
  host: URL,
  { endpoint, profile, credentials, region }: QueueRecorderOptions,
): Promise<SQS> {
  const { SQS } = await import('@aws-sdk/client-sqs');
  const isLocal = isLoopback(host);
  return new SQS({
    region: region ?? DEFAULT_REGION,
    endpoint: endpoint || (isLocal ? host.origin : undefined),
    profile,
    // As with the API, the user's own credentials are not read for a sandbox.
    credentials: credentials ?? (isLocal ? SANDBOX_KEY : undefined),
    useQueueUrlAsEndpoint: false,
    // The recorder has retries and a time limit of its own.
    maxAttempts: 1,
  });
}

type SdkError = Error & { readonly $metadata?: { readonly httpStatusCode?: number } };

function explained(error: SdkError, host: URL): Error {
  const status = error.$metadata?.httpStatusCode;
  if (status !== undefined && status >= 400) return refusal(status, error.name, error.message);
  return /Credential|Token/.test(error.name) ? noCredentials(error) : unreachable(host, error);
}

function refusal(status: number, name: string, detail: string): ApiError {
  const said = `SQS says ${name}: ${detail}`;
  if (status === 413 || name === 'BatchRequestTooLong' || /must be shorter than/i.test(detail)) {
    return new ApiError(status, 'too_large', `The message is too large for the queue. ${said}`);
  }
  if (name === 'InvalidMessageContents') {
    return new ApiError(status, 'invalid_event', `The queue refuses a character in the event. ${said}`);
  }
  if (status === 429 || /Throttl/.test(name)) {
    return new ApiError(status, 'throttled', `The queue is throttled. ${said}`);
  }
  if (status >= 500) return new ApiError(status, 'unavailable', `The queue failed. ${said}`);
  return new ApiError(
    status,
    'queue_refused',
    `Check that queueUrl is the stack's UsageQueueUrl, and that the credentials are allowed sqs:SendMessage. ${said}`,
  );
}
