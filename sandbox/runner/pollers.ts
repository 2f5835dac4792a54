import { setImmediate } from 'node:timers/promises';
import { HttpError } from '../service.ts';
import type { Access } from './access.ts';
import type { Deployment } from './deployment.ts';
import { unsupported } from './deployment.ts';
import { messageOf, SandboxError } from './errors.ts';
import { isObject } from './http.ts';
import type { Outcome } from './instance.ts';
import { findFunction, type LambdaFunction, MAX_PAYLOAD_BYTES } from './lambda.ts';
import type { Log } from './log.ts';
import type { Message, Queue } from './queue.ts';
import { asLambdaRecord } from './sqs-message.ts';
import type { Store } from './store.ts';

interface MappingProperties {
  EventSourceArn: string;
  FunctionName: string;
  BatchSize?: number;
  Enabled?: boolean;
  FilterCriteria?: unknown;
  FunctionResponseTypes?: string[];
}

interface Mapping {
  queue: Queue;
  target: LambdaFunction;
  batchSize: number;
  reportsFailures: boolean;
  polling: number;
}

interface Surroundings {
  deployment: Deployment;
  queues: Queue[];
  functions: LambdaFunction[];
  access: Access;
  store: Store;
  log: Log;
}

const POLLING_ACTIONS = ['sqs:ReceiveMessage', 'sqs:DeleteMessage', 'sqs:GetQueueAttributes'];
const MAX_POLLS_PER_QUEUE = 2;
const MAX_DRAIN_MS = 15 * 60_000;

/** Lambda's event source mappings: they hand queued messages to functions, in batches. */
export class Pollers {
  readonly #mappings: Mapping[];
  readonly #store: Store;
  readonly #log: Log;
  readonly #polls = new Set<Promise<void>>();
  #stopped = false;

  constructor(surroundings: Surroundings) {
    this.#store = surroundings.store;
    this.#log = surroundings.log;
    this.#mappings = surroundings.deployment
      .all<MappingProperties>('AWS::Lambda::EventSourceMapping')
      .filter(({ properties }) => properties.Enabled !== false)
      .map(({ properties }) => connect(properties, surroundings));
    for (const mapping of this.#mappings) mapping.queue.onMessage = () => this.#poll(mapping);
  }

  /** Looks for messages that time has made visible. */
  pollAll(): void {
    for (const mapping of this.#mappings) this.#poll(mapping);
  }

  /** When the next hidden message can be delivered. */
  nextDelivery(after: number): number {
    const times = this.#mappings.flatMap(({ queue }) => queue.messages.map(({ visibleAt }) => visibleAt));
    return times.reduce(
      (first, time) => (time > after && time < first ? time : first),
      Number.POSITIVE_INFINITY,
    );
  }

  /** Resolves once no function has a message to work on. */
  async drain(): Promise<void> {
    this.pollAll();
    let timer: NodeJS.Timeout | undefined;
    const tooLong = new Promise<never>((_, reject) => {
      const message = 'The queues were still busy after 15 minutes. See GET /sandbox/queues.';
      timer = setTimeout(() => reject(new HttpError(504, 'queues_busy', message)), MAX_DRAIN_MS);
    });
    try {
      while (this.#polls.size > 0) await Promise.race([Promise.all(this.#polls), tooLong]);
    } finally {
      clearTimeout(timer);
    }
  }

  stop(): void {
    this.#stopped = true;
  }

  #poll(mapping: Mapping): void {
    if (this.#stopped || mapping.polling >= MAX_POLLS_PER_QUEUE) return;
    const poll = this.#deliverAll(mapping)
      .catch((error: unknown) =>
        this.#log.error(`Polling ${mapping.queue.label} failed: ${messageOf(error)}`),
      )
      .finally(() => this.#polls.delete(poll));
    this.#polls.add(poll);
  }

  async #deliverAll(mapping: Mapping): Promise<void> {
    mapping.polling += 1;
    try {
      // Messages sent together travel together.
      await setImmediate();
      for (let batch = this.#nextBatch(mapping); batch.length > 0; batch = this.#nextBatch(mapping)) {
        await this.#deliver(mapping, batch);
      }
    } finally {
      mapping.polling -= 1;
    }
  }

  #nextBatch({ queue, batchSize }: Mapping): Message[] {
    if (this.#stopped) return [];
    let bytes = 0;
    return queue.receive(batchSize, queue.visibilityMs, (message) => {
      bytes += Buffer.byteLength(JSON.stringify(asLambdaRecord(message, queue.arn)));
      return bytes <= MAX_PAYLOAD_BYTES;
    });
  }

  async #deliver({ queue, target, reportsFailures }: Mapping, batch: Message[]): Promise<void> {
    const outcome = await target.invoke(
      { Records: batch.map((message) => asLambdaRecord(message, queue.arn)) },
      batch.flatMap(({ traceHeader }) => traceHeader ?? []),
    );
    if (this.#stopped) return;
    const failed = failedIds(
      outcome,
      batch.map(({ id }) => id),
      reportsFailures,
    );
    for (const { id } of batch) {
      if (failed.includes(id)) queue.keep(id);
      else queue.delete(id);
    }
    await this.#store.flush();
  }
}

/** Refuses what CloudFormation would refuse to deploy. */
function connect(properties: MappingProperties, { queues, functions, access }: Surroundings): Mapping {
  const queue = queues.find(({ arn }) => arn === properties.EventSourceArn);
  const target = findFunction(functions, properties.FunctionName);
  if (!queue || !target)
    throw unsupported(`a mapping from ${properties.EventSourceArn} to ${properties.FunctionName}`);
  if (properties.FilterCriteria) throw unsupported('filter criteria on an event source');
  const refusal = access.refusal(
    target,
    POLLING_ACTIONS.map((action) => ({ action, resource: queue.arn })),
  );
  if (refusal) throw new SandboxError(`${refusal} Lambda needs that to poll the queue.`);
  if (queue.visibilityMs < target.timeoutMs) {
    throw new SandboxError(
      `The visibility timeout of ${queue.label} must be at least the timeout of ${target.label}.`,
    );
  }
  const reportsFailures = properties.FunctionResponseTypes?.includes('ReportBatchItemFailures') ?? false;
  return { queue, target, batchSize: properties.BatchSize ?? 10, reportsFailures, polling: 0 };
}

/** An error fails the whole batch, and so does a report that names anything outside it. */
function failedIds(outcome: Outcome, ids: string[], reportsFailures: boolean): unknown[] {
  if (!outcome.ok) return ids;
  const report = reportsFailures && isObject(outcome.result) ? (outcome.result.batchItemFailures ?? []) : [];
  if (!Array.isArray(report)) return ids;
  const named = report.map((failure: unknown) => (isObject(failure) ? failure.itemIdentifier : undefined));
  return named.every((id) => ids.some((known) => known === id)) ? named : ids;
}
