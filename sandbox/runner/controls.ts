import * as z from 'zod/mini';
import { type Control, HttpError } from '../service.ts';
import type { Buses } from './buses.ts';
import { type Clock, MINUTE_MS } from './clock.ts';
import type { Queue } from './queue.ts';
import { busEvent, type Rules } from './rules.ts';
import type { Timeline } from './timeline.ts';
import type { Publish } from './topics.ts';

interface Surroundings {
  clock: Clock;
  timeline: Timeline;
  rules: Rules;
  buses: Buses;
  queues: Queue[];
  publish: Publish;
  addresses: { awsEndpoint: string; usageQueueUrl: string; publishQueueUrl?: string; webhookSecret?: string };
}

const MAX_MINUTES = 400 * 24 * 60;
const MAX_DEAD_LETTERS_SHOWN = 100;

const Advance = z.strictObject({
  minutes: z.number().check(z.gte(0), z.lte(MAX_MINUTES)),
  skipSchedules: z.optional(z.boolean()),
});
const RawEvent = z.looseObject({ source: z.string(), 'detail-type': z.string() });
const TopicMessage = z.strictObject({
  topicArn: z.string().check(z.startsWith('arn:')),
  message: z.union([z.string(), z.looseObject({})]),
});

/** The controls that belong to AWS's plumbing and to no simulated service. */
export function runnerControls({
  clock,
  timeline,
  rules,
  buses,
  queues,
  publish,
  addresses,
}: Surroundings): Control[] {
  const health = (): object => ({
    status: 'ok',
    now: clock.iso(),
    clock: clock.shared.running ? 'running' : 'stopped',
    ...addresses,
  });
  const advance: Control['handle'] = async ({ body }) => {
    const shape = `{ "minutes": 0 to ${MAX_MINUTES}, "skipSchedules"?: true or false }`;
    const { minutes, skipSchedules = false } = parse(Advance, body, shape);
    return { now: await timeline.advance(Math.round(minutes * MINUTE_MS), skipSchedules) };
  };
  const putEvent: Control['handle'] = ({ body }) => {
    const given = parse(
      RawEvent,
      body,
      'one event: { "source": "...", "detail-type": "...", "detail": {...} }',
    );
    const event = busEvent(given, clock.now());
    return { id: event.id, matchedRules: rules.route('default', event) };
  };
  const publishMessage: Control['handle'] = ({ body }) => {
    const { topicArn, message } = parse(
      TopicMessage,
      body,
      '{ "topicArn": "arn:...", "message": text or an object }',
    );
    return {
      subscribers: publish(topicArn, typeof message === 'string' ? message : JSON.stringify(message)),
    };
  };
  return [
    { method: 'GET', path: '/sandbox/health', handle: health },
    { method: 'POST', path: '/sandbox/advance', handle: advance },
    { method: 'POST', path: '/sandbox/events', handle: putEvent },
    { method: 'GET', path: '/sandbox/events', handle: () => ({ items: buses.outgoing }) },
    { method: 'POST', path: '/sandbox/topics', handle: publishMessage },
    {
      method: 'GET',
      path: '/sandbox/queues',
      handle: () => ({ items: queues.map((queue) => describe(queue, queues)) }),
    },
  ];
}

function describe(queue: Queue, queues: Queue[]): object {
  const holdsDeadLetters = queues.some(({ deadLetters }) => deadLetters === queue);
  const dead = holdsDeadLetters ? queue.messages.slice(-MAX_DEAD_LETTERS_SHOWN) : [];
  return { name: queue.label, url: queue.url, ...queue.counts(), deadLetters: dead.map(({ body }) => body) };
}

function parse<T>(schema: z.ZodMiniType<T>, body: unknown, shape: string): T {
  const parsed = schema.safeParse(body);
  if (parsed.success) return parsed.data;
  const faults = parsed.error.issues.map((issue) =>
    issue.code === 'unrecognized_keys'
      ? `Unknown field ${issue.keys.join(', ')}.`
      : `Check ${issue.path.join('.') || 'the body'}.`,
  );
  throw new HttpError(400, 'invalid_request', `${faults.join(' ')} Send ${shape}.`);
}
