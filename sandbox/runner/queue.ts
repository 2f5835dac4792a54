import { randomUUID } from 'node:crypto';
import type { Clock } from './clock.ts';
import { type Deployment, type Resource, unsupported } from './deployment.ts';
import type { Log } from './log.ts';
import type { Store } from './store.ts';

export type MessageAttributes = Record<
  string,
  { DataType: string; StringValue?: string; BinaryValue?: string }
>;

export interface Message {
  id: string;
  body: string;
  attributes: MessageAttributes;
  sentAt: number;
  visibleAt: number;
  receives: number;
  firstReceivedAt?: number;
  /** From the call that sent it. */
  traceHeader?: string;
  /** The ARN of the queue that gave up on it. */
  deadFrom?: string;
}

interface QueueProperties {
  FifoQueue?: boolean;
  DelaySeconds?: number;
  MaximumMessageSize?: number;
  VisibilityTimeout?: number;
  RedrivePolicy?: { deadLetterTargetArn: string; maxReceiveCount: number };
}

interface Surroundings {
  clock: Clock;
  store: Store;
  log: Log;
}

const MAX_MESSAGES = 200_000;

export function loadQueues(deployment: Deployment, surroundings: Surroundings): Queue[] {
  const queues = deployment
    .all<QueueProperties>('AWS::SQS::Queue')
    .map((queue) => new Queue(queue, surroundings));
  for (const queue of queues) {
    queue.deadLetters = queues.find(({ arn }) => arn === queue.properties.RedrivePolicy?.deadLetterTargetArn);
  }
  return queues;
}

/** A standard queue's messages, kept on disk and in simulated time, neither of which fauxqs can do. */
export class Queue {
  readonly label: string;
  readonly name: string;
  readonly arn: string;
  readonly url: string;
  readonly properties: QueueProperties;
  readonly visibilityMs: number;
  deadLetters: Queue | undefined;
  onMessage: (() => void) | undefined;
  readonly #surroundings: Surroundings;
  readonly #messages: Map<string, Message>;

  constructor({ label, name, arn, ref, properties }: Resource<QueueProperties>, surroundings: Surroundings) {
    if (properties.FifoQueue) throw unsupported('a FIFO queue');
    this.label = label;
    this.name = name;
    this.arn = arn;
    this.url = ref;
    this.properties = properties;
    this.visibilityMs = (properties.VisibilityTimeout ?? 30) * 1000;
    this.#surroundings = surroundings;
    const saved = surroundings.store.savedUnder<Message>(this.#key('')).sort((a, b) => a.sentAt - b.sentAt);
    this.#messages = new Map(saved.map((message) => [message.id, message]));
  }

  get messages(): Message[] {
    return [...this.#messages.values()];
  }

  get full(): boolean {
    return this.#messages.size >= MAX_MESSAGES;
  }

  counts(): { visible: number; inFlight: number; delayed: number } {
    const now = this.#surroundings.clock.now();
    const hidden = this.messages.filter(({ visibleAt }) => visibleAt > now);
    const delayed = hidden.filter(({ receives }) => receives === 0).length;
    return { visible: this.#messages.size - hidden.length, inFlight: hidden.length - delayed, delayed };
  }

  send(
    body: string,
    options: {
      id?: string;
      attributes?: MessageAttributes;
      delaySeconds?: number;
      traceHeader?: string;
    } = {},
  ): void {
    const { id = randomUUID(), attributes = {}, delaySeconds = this.properties.DelaySeconds ?? 0 } = options;
    const sentAt = this.#surroundings.clock.now();
    const { traceHeader } = options;
    this.#add({
      id,
      body,
      attributes,
      traceHeader,
      sentAt,
      visibleAt: sentAt + delaySeconds * 1000,
      receives: 0,
    });
  }

  /**
   * Hides up to `limit` messages, for as long as `fits` agrees, and dead-letters those received too often.
   * Only `hide` and `keep` save that, so a batch that a restart cuts short is delivered again at once.
   */
  receive(limit: number, hideMs: number, fits: (message: Message) => boolean = () => true): Message[] {
    const now = this.#surroundings.clock.now();
    const batch: Message[] = [];
    for (const message of this.#messages.values()) {
      if (batch.length >= limit) break;
      if (message.visibleAt > now || this.#deadLetter(message)) continue;
      if (!fits(message) && batch.length > 0) break;
      message.receives += 1;
      message.firstReceivedAt ??= now;
      message.visibleAt = now + hideMs;
      batch.push(message);
    }
    return batch;
  }

  hide(id: string, until: number): void {
    const message = this.#messages.get(id);
    if (message) this.#add({ ...message, visibleAt: until });
  }

  /** Leaves it hidden for as long as it is, which its consumer may have changed. */
  keep(id: string): void {
    const message = this.#messages.get(id);
    if (message) this.#add(message);
  }

  delete(id: string): void {
    if (this.#messages.delete(id)) this.#surroundings.store.delete(this.#key(id));
  }

  #deadLetter(message: Message): boolean {
    if (!this.deadLetters || message.receives < (this.properties.RedrivePolicy?.maxReceiveCount ?? 10))
      return false;
    this.delete(message.id);
    this.deadLetters.#add({ ...message, deadFrom: this.arn });
    this.#surroundings.log.warn(
      `A message of ${this.label} failed ${message.receives} times and is now in ${this.deadLetters.label}. See GET /sandbox/queues.`,
    );
    return true;
  }

  #add(message: Message): void {
    this.#messages.set(message.id, message);
    this.#surroundings.store.set(this.#key(message.id), message);
    this.onMessage?.();
  }

  #key(id: string): string {
    return `message/${this.name}/${id}`;
  }
}
