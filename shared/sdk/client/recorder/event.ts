import { randomUUID } from 'node:crypto';
import { nativeEvent } from '../../../api/usage.ts';
import { describeIssues, quoted } from '../../../base/input/schema.ts';
import { isoTime } from '../../../base/time.ts';
import { ClientError } from '../errors.ts';
import { plain, type Time } from '../json.ts';
import type { UsageEvent } from '../usage-event.ts';

export interface NewUsageEvent extends Omit<UsageEvent, 'id'> {
  /** Give your own, with a `timestamp`, where the same work may be recorded twice. @default - a random one */
  readonly id?: string;
}

/** Frozen, and plain JSON. It can be stored and recorded again any number of times, and counts once. */
export interface RecordedEvent extends UsageEvent {
  readonly quantity: string;
  readonly timestamp: string;
}

/** A checked copy, with the id and the time that it keeps for good. */
export function fixEvent(input: NewUsageEvent, now: () => Time | number): RecordedEvent {
  const parsed = nativeEvent.safeParse(completed(input, now));
  if (!parsed.success) {
    throw new ClientError('invalid_event', describeIssues(parsed.error, 'The event').join(' '));
  }
  const { id, customer, dimension, quantity, timestamp, tags, product, subscription } = parsed.data;
  return Object.freeze({
    id,
    customer,
    dimension,
    quantity,
    timestamp: isoTime(Number(timestamp)),
    ...(tags && { tags: Object.freeze(tags) }),
    ...(product && { product }),
    ...(subscription && { subscription }),
  });
}

function completed(input: NewUsageEvent, now: () => Time | number): object {
  if (typeof input !== 'object' || input === null || Array.isArray(input)) {
    throw new ClientError('invalid_event', `record() takes one event, not ${quoted(input)}.`);
  }
  // Each is named, since a spread would miss the getters of a class.
  const {
    id = randomUUID(),
    customer,
    dimension,
    quantity,
    timestamp,
    tags,
    product,
    subscription,
    ...rest
  } = input;
  return {
    ...rest,
    id,
    customer,
    dimension,
    quantity: plain('quantity', quantity, 'invalid_event'),
    timestamp: plain('timestamp', timestamp ?? new Date(now()), 'invalid_event'),
    tags: withoutUndefined(tags),
    product,
    subscription,
  };
}

/** Anything but a plain object is left for the schema to refuse: a Map would come out as no tags at all. */
function withoutUndefined(tags: UsageEvent['tags']): unknown {
  if (!tags || Object.prototype.toString.call(tags) !== '[object Object]') return tags;
  return Object.fromEntries(Object.entries(tags).filter(([, value]) => value !== undefined));
}

/** SQS refuses two characters that JSON leaves as they are. */
export function encode(value: object): string {
  return JSON.stringify(value).replaceAll('\ufffe', '\\ufffe').replaceAll('\uffff', '\\uffff');
}
