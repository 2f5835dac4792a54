import { randomUUID } from 'node:crypto';
import { nativeEvent } from '../../../api/usage.ts';
import { describeIssues, quoted } from '../../../base/input/schema.ts';
import { isoTime } from '../../../base/time.ts';
import { ClientError } from '../errors.ts';
import { plain, type Time } from '../json.ts';
import type { KeyEvent, UsageEvent } from '../usage-event.ts';

const ONE_KEY = '1';

export interface NewUsageEvent extends Omit<UsageEvent, 'id'> {
  /** Give your own, with a `timestamp`, where the same work may be recorded twice. @default - a random one */
  readonly id?: string;
}

export interface NewKeyEvent extends Omit<KeyEvent, 'id'>, Pick<NewUsageEvent, 'id'> {}

/** Frozen, and plain JSON. It can be stored and recorded again any number of times, and counts once. */
export interface RecordedEvent extends UsageEvent {
  /** For an event with a `key` it reads 1, and is left out of the JSON. */
  readonly quantity: string;
  readonly key?: string;
  readonly timestamp: string;
}

/** A checked copy, with the id and the time that it keeps for good. */
export function fixEvent(input: NewUsageEvent | NewKeyEvent, now: () => Time | number): RecordedEvent {
  const parsed = nativeEvent.safeParse(completed(input, now));
  if (!parsed.success) {
    throw new ClientError('invalid_event', describeIssues(parsed.error, 'The event').join(' '));
  }
  const { id, customer, dimension, quantity, key, timestamp, tags, product, subscription } = parsed.data;
  const event = {
    id,
    customer,
    dimension,
    quantity: quantity ?? ONE_KEY,
    ...(key && { key }),
    timestamp: isoTime(Number(timestamp)),
    ...(tags && { tags: Object.freeze(tags) }),
    ...(product && { product }),
    ...(subscription && { subscription }),
  };
  return Object.freeze(Object.defineProperty(event, 'quantity', { enumerable: !key }));
}

function completed(input: Partial<UsageEvent & KeyEvent>, now: () => Time | number): object {
  if (typeof input !== 'object' || input === null || Array.isArray(input)) {
    throw new ClientError('invalid_event', `record() takes one event, not ${quoted(input)}.`);
  }
  // Each is named, since a spread would miss the getters of a class.
  const {
    id = randomUUID(),
    customer,
    dimension,
    quantity,
    key,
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
    quantity: key && quantity === ONE_KEY ? undefined : plain('quantity', quantity, 'invalid_event'),
    key,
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
