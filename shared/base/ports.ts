import type { Table } from './store/table.ts';

export interface Clock {
  now(): number;
  /** Milliseconds from any start, at the pace of `sleep`, for where `now` can jump or stand still. */
  elapsed?(): number;
  sleep(milliseconds: number): Promise<void>;
}

export interface Chance {
  /** In [0, 1). */
  fraction(): number;
  /** Unguessable, URL-safe text made from that many random bytes. */
  token(bytes: number): string;
}

type LogFields = Record<string, unknown>;

export interface Log {
  info(message: string, fields?: LogFields): void;
  warn(message: string, fields?: LogFields): void;
  error(message: string, fields?: LogFields): void;
}

export type MetricName =
  | 'RegistrationsSucceeded'
  | 'RegistrationsFailed'
  | 'EventsAccepted'
  | 'EventsRejected'
  | 'SubscriptionsDispatched'
  | 'RecordsSealed'
  | 'RecordsBilled'
  | 'RecordsUnbillable'
  | 'RecordsUnconfirmed'
  | 'RecordsUnsettled'
  | 'UsageHeld'
  | 'RecordsNearDeadline'
  | 'RefundsFailed'
  | 'RefundsStuck'
  | 'MeteringCalls'
  | 'MeteringCallsFailed'
  | 'SendRuns'
  | 'AwsEventsApplied'
  | 'AwsEventsSkipped'
  | 'AgreementsRepaired'
  | 'ReconciliationsFailed'
  | 'PublicationsFailed'
  | 'PublicationsStuck';

interface Metrics {
  count(name: MetricName, value?: number): void;
}

/** What every use case is given. */
export interface Ports {
  readonly table: Table;
  readonly clock: Clock;
  readonly chance: Chance;
  readonly log: Log;
  readonly metrics: Metrics;
}

export interface Queue<Message> {
  /** Throws unless every message was taken. */
  send(messages: readonly Message[], delaySeconds?: number): Promise<void>;
}

interface OutgoingEvent {
  readonly type: string;
  /** Its `id` is the same each time the event is sent. */
  readonly detail: { readonly id: string };
}

export interface EventBus {
  /** Throws unless every event was taken. */
  publish(events: readonly OutgoingEvent[]): Promise<void>;
}

/** The milliseconds that this run may still take. */
export type TimeLeft = () => number;
