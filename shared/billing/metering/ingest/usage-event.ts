import type * as z from 'zod/mini';
import { cloudEvent, MAX_EVENTS, nativeEvent, type RejectionCode } from '../../../api/usage.ts';
import type { Tags } from '../../../base/allocations.ts';
import { compare } from '../../../base/collections.ts';
import { digest } from '../../../base/digest.ts';
import { isObject } from '../../../base/input/json.ts';
import { describeIssues } from '../../../base/input/schema.ts';
import type { Decimal } from '../../../base/quantity.ts';
import { Refusal } from '../../../base/refusal.ts';

/** A well-formed event, in whichever format it came. */
export interface UsageEvent {
  readonly id: string;
  readonly source?: string;
  readonly customer: string;
  readonly dimension: string;
  /** It has one or the other. */
  readonly quantity?: Decimal;
  readonly key?: string;
  readonly time?: number;
  readonly tags?: Tags;
  readonly product?: string;
  readonly subscription?: string;
  /** The same attributes as they stood in the headers, where percent-decoding changed any. */
  readonly asSent?: Pick<UsageEvent, 'id' | 'source' | 'customer'>;
}

export interface Rejection {
  readonly code: RejectionCode;
  readonly message: string;
}

const CODES_BY_FIELD = new Map<unknown, RejectionCode>([
  ['quantity', 'invalid_quantity'],
  ['timestamp', 'invalid_timestamp'],
  ['time', 'invalid_timestamp'],
]);

/** The events of a body, still unread: `{ events }`, a CloudEvent, or a batch of them. */
export function eventsIn(body: unknown): unknown[] {
  const events = isObject(body) ? ('specversion' in body ? [body] : body.events) : body;
  if (!Array.isArray(events)) {
    throw new Refusal(
      'invalid_request',
      'The body has no list of events. Send { "events": [...] }, or CloudEvents.',
    );
  }
  if (events.length > MAX_EVENTS) {
    throw new Refusal(
      'too_large',
      `The body holds ${events.length} events. Send at most ${MAX_EVENTS} at a time.`,
    );
  }
  return events;
}

export function idOf(input: unknown): string | null {
  return isObject(input) && typeof input.id === 'string' ? input.id.slice(0, 256) : null;
}

/** Where the HTTP layer leaves a CloudEvent's headers as they came. No JSON can hold it. */
export const UNDECODED: unique symbol = Symbol('undecoded');

export function readEvent(input: unknown): UsageEvent | Rejection {
  if (isObject(input) && 'specversion' in input) {
    const parsed = cloudEvent.safeParse(input);
    if (!parsed.success) return rejectionOf(parsed.error);
    const { id, source, subject, type, time, data } = parsed.data;
    const { [UNDECODED]: asSent } = input as { [UNDECODED]?: UsageEvent['asSent'] };
    return {
      ...normalised({ ...data, id, customer: subject, dimension: type, timestamp: time }),
      source,
      asSent,
    };
  }
  const parsed = nativeEvent.safeParse(input);
  return parsed.success ? normalised(parsed.data) : rejectionOf(parsed.error);
}

/** Equal for two spellings of the same event. */
export function contentOf({
  customer,
  dimension,
  quantity,
  key,
  time,
  tags,
  product,
  subscription,
}: UsageEvent): string {
  return digest([customer, dimension, quantity ?? { key }, time, tags, product, subscription], 24);
}

function normalised(event: z.output<typeof nativeEvent>): UsageEvent {
  // AWS has no empty tag value, and an event without the tag means the same.
  const tags = Object.entries(event.tags ?? {})
    .map(([key, value]) => [key, String(value ?? '')] as const)
    .filter(([, value]) => value !== '')
    .sort(([a], [b]) => compare(a, b));
  return {
    id: event.id,
    customer: event.customer,
    dimension: event.dimension,
    quantity: event.quantity ?? undefined,
    key: event.key ?? undefined,
    time: event.timestamp ?? undefined,
    tags: tags.length > 0 ? Object.fromEntries(tags) : undefined,
    product: event.product ?? undefined,
    subscription: event.subscription ?? undefined,
  };
}

function rejectionOf(error: z.core.$ZodError): Rejection {
  const path = error.issues[0]?.path ?? [];
  const code = CODES_BY_FIELD.get(path[0] === 'data' ? path[1] : path[0]) ?? 'invalid_event';
  return { code, message: describeIssues(error, 'The event').slice(0, 3).join(' ').slice(0, 1000) };
}
