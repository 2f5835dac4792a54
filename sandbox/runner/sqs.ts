import { setTimeout as sleep } from 'node:timers/promises';
import type { buildApp } from 'fauxqs';
import type { Operation, ServiceCall, ServiceReply } from '../service.ts';
import { actionOf, awsError, awsReply } from './aws-protocol.ts';
import type { Clock } from './clock.ts';
import { arnOf } from './deployment.ts';
import { isObject, parseObject } from './http.ts';
import type { MessageAttributes, Queue } from './queue.ts';
import { asReceived, messageIdOf } from './sqs-message.ts';
import type { Store } from './store.ts';

interface Entry {
  Id?: string;
  MessageBody?: string;
  MessageAttributes?: MessageAttributes;
  DelaySeconds?: number;
  ReceiptHandle?: string;
  VisibilityTimeout?: number;
}

interface SqsRequest extends Entry {
  QueueUrl?: string;
  QueueName?: string;
  QueueNamePrefix?: string;
  Entries?: Entry[];
  AttributeNames?: string[];
  MaxNumberOfMessages?: number;
  WaitTimeSeconds?: number;
}

type Fauxqs = { app: ReturnType<typeof buildApp>; urls: Map<Queue, unknown> };

const MAX_BATCH = 10;
const MAX_WAIT_SECONDS = 20;
const POLL_MS = 50;

/** The SQS API. fauxqs judges and acknowledges what is sent; the accepted messages go into a `Queue`. */
export class Sqs {
  readonly #queues: Queue[];
  readonly #clock: Clock;
  readonly #store: Store;
  #fauxqs: Promise<Fauxqs> | undefined;
  #closed = false;

  constructor(queues: Queue[], clock: Clock, store: Store) {
    this.#queues = queues;
    this.#clock = clock;
    this.#store = store;
  }

  recognise(call: ServiceCall): Operation | undefined {
    const action = actionOf(call, 'AmazonSQS');
    if (!action) return undefined;
    const request: SqsRequest = parseObject(call.body) ?? {};
    const name =
      String(request.QueueName ?? request.QueueUrl ?? '*')
        .split('/')
        .at(-1) ?? '';
    return {
      needs: [{ action: `sqs:${action.replace(/Batch$/, '')}`, resource: arnOf('sqs', name) }],
      run: async () => {
        const reply = await this.#run(action, name, request, call.headers['x-amzn-trace-id']);
        await this.#store.flush();
        return reply;
      },
    };
  }

  async close(): Promise<void> {
    this.#closed = true;
    await (await this.#fauxqs)?.app.close();
  }

  async #run(action: string, name: string, request: SqsRequest, traceHeader?: string): Promise<ServiceReply> {
    if (action === 'ListQueues') {
      const listed = this.#queues.filter((queue) => queue.name.startsWith(request.QueueNamePrefix ?? ''));
      return awsReply({ QueueUrls: listed.map(({ url }) => url) });
    }
    const queue = this.#queues.find((candidate) => candidate.name === name);
    if (!queue)
      return awsError('QueueDoesNotExist', `The stacks have no queue ${name}. See GET /sandbox/queues.`);
    switch (action) {
      case 'SendMessage':
      case 'SendMessageBatch':
        return this.#send(action, queue, request, traceHeader);
      case 'ReceiveMessage':
        return this.#receive(queue, request);
      case 'DeleteMessage':
      case 'DeleteMessageBatch':
        return byReceipt(request, (id) => queue.delete(id));
      case 'ChangeMessageVisibility':
      case 'ChangeMessageVisibilityBatch':
        return byReceipt(request, (id, entry) =>
          queue.hide(id, this.#clock.now() + (entry.VisibilityTimeout ?? 0) * 1000),
        );
      case 'PurgeQueue':
        for (const { id } of queue.messages) queue.delete(id);
        return awsReply({});
      case 'GetQueueUrl':
        return awsReply({ QueueUrl: queue.url });
      case 'GetQueueAttributes':
        return awsReply({ Attributes: attributesOf(queue, request.AttributeNames ?? []) });
      default:
        return awsError(
          'UnsupportedOperation',
          `The sandbox does not play ${action}: its queues come from the stacks.`,
        );
    }
  }

  async #send(
    action: string,
    queue: Queue,
    request: SqsRequest,
    traceHeader?: string,
  ): Promise<ServiceReply> {
    if (queue.full) return awsError('RequestThrottled', `${queue.label} is full. Let it drain.`);
    this.#fauxqs ??= startFauxqs(this.#queues);
    const { app, urls } = await this.#fauxqs;
    const QueueUrl = urls.get(queue);
    const reply = await callFauxqs(app, action, { ...request, QueueUrl });
    if (reply.status !== 200) return reply;
    const answer: { Id?: string; MessageId?: string; Successful?: (typeof answer)[] } =
      parseObject(reply.body) ?? {};
    for (const { Id, MessageId } of answer.Successful ?? [answer]) {
      const entry = request.Entries?.find((candidate) => candidate.Id === Id) ?? request;
      queue.send(entry.MessageBody ?? '', {
        id: MessageId,
        attributes: entry.MessageAttributes,
        delaySeconds: entry.DelaySeconds,
        traceHeader,
      });
    }
    await callFauxqs(app, 'PurgeQueue', { QueueUrl });
    return reply;
  }

  async #receive(queue: Queue, request: SqsRequest): Promise<ServiceReply> {
    const {
      MaxNumberOfMessages: limit = 1,
      WaitTimeSeconds: wait = 0,
      VisibilityTimeout: hideSeconds,
    } = request;
    if (!(limit >= 1 && limit <= MAX_BATCH && wait >= 0 && wait <= MAX_WAIT_SECONDS)) {
      return awsError(
        'InvalidParameterValue',
        'MaxNumberOfMessages must be 1 to 10, and WaitTimeSeconds 0 to 20.',
      );
    }
    const deadline = Date.now() + wait * 1000;
    while (queue.counts().visible === 0 && Date.now() < deadline && !this.#closed) await sleep(POLL_MS);
    const batch = queue.receive(limit, hideSeconds === undefined ? queue.visibilityMs : hideSeconds * 1000);
    for (const { id, visibleAt } of batch) queue.hide(id, visibleAt);
    return awsReply(batch.length > 0 ? { Messages: batch.map(asReceived) } : {});
  }
}

/** Acts on the message of one receipt handle, or of each in a batch. */
function byReceipt(request: SqsRequest, act: (id: string, entry: Entry) => void): ServiceReply {
  const failure = {
    Code: 'ReceiptHandleIsInvalid',
    Message: 'The receipt handle is not valid.',
    SenderFault: true,
  };
  const Successful: object[] = [];
  const Failed: object[] = [];
  if (request.Entries && request.Entries.length > MAX_BATCH) {
    return awsError('TooManyEntriesInBatchRequest', 'A batch holds at most 10 entries.');
  }
  for (const entry of request.Entries ?? [request]) {
    const id = messageIdOf(entry.ReceiptHandle);
    if (id) {
      act(id, entry);
      Successful.push({ Id: entry.Id });
    } else Failed.push({ Id: entry.Id, ...failure });
  }
  if (request.Entries) return awsReply({ Successful, Failed });
  return Failed.length > 0 ? awsError(failure.Code, failure.Message) : awsReply({});
}

function attributesOf(queue: Queue, names: string[]): Record<string, string> {
  const { visible, inFlight, delayed } = queue.counts();
  const attributes = {
    ...queue.properties,
    ApproximateNumberOfMessages: visible,
    ApproximateNumberOfMessagesDelayed: delayed,
    ApproximateNumberOfMessagesNotVisible: inFlight,
    QueueArn: queue.arn,
    VisibilityTimeout: queue.visibilityMs / 1000,
  };
  return Object.fromEntries(
    Object.entries(attributes)
      .filter(([name]) => name !== 'Tags' && (names.includes(name) || names.includes('All')))
      .map(([name, value]) => [name, isObject(value) ? JSON.stringify(value) : String(value)]),
  );
}

/** Loaded by the first send, since it is slow to import. It never listens. */
async function startFauxqs(queues: Queue[]): Promise<Fauxqs> {
  const app = (await import('fauxqs')).buildApp({ logger: false });
  const urls = new Map<Queue, unknown>();
  for (const queue of queues) {
    const size = queue.properties.MaximumMessageSize;
    const Attributes = size ? { MaximumMessageSize: String(size) } : {};
    const created = await callFauxqs(app, 'CreateQueue', { QueueName: queue.name, Attributes });
    urls.set(queue, parseObject(created.body)?.QueueUrl);
  }
  return { app, urls };
}

async function callFauxqs(app: Fauxqs['app'], action: string, input: object): Promise<ServiceReply> {
  const headers = { 'content-type': 'application/x-amz-json-1.0' };
  const response = await app.inject({
    method: 'POST',
    url: '/',
    headers: { ...headers, 'x-amz-target': `AmazonSQS.${action}` },
    payload: JSON.stringify(input),
  });
  return { status: response.statusCode, headers, body: response.body };
}
