import { MAX_EVENTS } from '../../../api/usage.ts';
import { ClientError } from '../errors.ts';
import { encode, type RecordedEvent } from './event.ts';

/** The API and SQS take 1 MiB. This leaves room for what surrounds the events, in one request or ten messages. */
const BATCH_BYTES = 1023 * 1024;

/** The unsent events, oldest first. One stays here while it is in flight, and leaves only with an answer. */
export class UsageBuffer {
  /** How many were ever added, which is also the position of the next. */
  added = 0;
  private readonly entries = new Map<RecordedEvent, { position: number; bytes: number }>();
  private bytes = 0;
  private readonly maxEvents: number;
  private readonly maxBytes: number;

  constructor(maxEvents: number, maxBytes: number) {
    this.maxEvents = maxEvents;
    this.maxBytes = maxBytes;
  }

  get size(): number {
    return this.entries.size;
  }

  /** A small buffer is sent at half full, so that it has room while the answer is on its way. */
  get isWorthSending(): boolean {
    return (
      this.size >= Math.min(MAX_EVENTS, this.maxEvents / 2) ||
      this.bytes >= Math.min(BATCH_BYTES, this.maxBytes / 2)
    );
  }

  add(event: RecordedEvent): void {
    const bytes = Buffer.byteLength(encode(event)) + ','.length;
    const largest = Math.min(BATCH_BYTES, this.maxBytes);
    if (bytes > largest) {
      throw new ClientError(
        'invalid_event',
        `The event takes ${bytes} bytes, and ${largest} fit. Shorten its tags.`,
      );
    }
    if (this.size >= this.maxEvents || this.bytes + bytes > this.maxBytes) {
      const limit = this.size >= this.maxEvents ? 'maxBufferedEvents' : 'maxBufferedBytes';
      throw new ClientError(
        'buffer_full',
        `The event was not recorded, since ${this.size} are still unsent. Await flush() and record it again, or raise ${limit}.`,
      );
    }
    this.entries.set(event, { position: this.added++, bytes });
    this.bytes += bytes;
  }

  remove(event: RecordedEvent): void {
    this.bytes -= this.entries.get(event)?.bytes ?? 0;
    this.entries.delete(event);
  }

  nextBatch(): RecordedEvent[] {
    const batch: RecordedEvent[] = [];
    let room = BATCH_BYTES;
    for (const [event, { bytes }] of this.entries) {
      room -= bytes;
      if (room < 0 || batch.length === MAX_EVENTS) break;
      batch.push(event);
    }
    return batch;
  }

  holdsAnyBefore(position: number): boolean {
    const [oldest] = this.entries.values();
    return oldest !== undefined && oldest.position < position;
  }

  before(end: number): RecordedEvent[] {
    return [...this.entries].filter(([, { position }]) => position < end).map(([event]) => event);
  }
}
