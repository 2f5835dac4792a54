import { SECOND } from '../../../base/time.ts';
import { ClientError } from '../errors.ts';
import type { Time } from '../json.ts';
import { UsageBuffer } from './buffer.ts';
import type { Destination, UsageRejection } from './delivery.ts';
import { fixEvent, type NewKeyEvent, type NewUsageEvent, type RecordedEvent } from './event.ts';
import { type FlushOptions, LONGEST_TIMER, limitOf, type RecorderOptions } from './options.ts';
import { type Holder, unwatchProcessEnd, watchProcessEnd } from './process-end.ts';
import { Reports, UsageError } from './reports.ts';
import { Sender } from './sender.ts';

const FLUSH_TIMEOUT = 30 * SECOND;
const LAST_TRY_TIMEOUT = 5 * SECOND;
const MAYBE_A_REPEAT =
  'id was used before, with another time or content, and that event stands. This one had no timestamp and took the time of record(). If it is the same usage, it is counted already: do not give it a new id. Give events with your own id a timestamp too.';

/** An event that `record()` returns is acknowledged, reported as rejected, or handed back as unsent. */
export class UsageRecorder {
  private readonly buffer: UsageBuffer;
  private readonly sender: Sender;
  private readonly reports: Reports;
  private readonly holder: Holder;
  private readonly now: () => Time | number;
  /** Events with the caller's id and the recorder's time, which conflict with their own repeats. */
  private readonly stamped = new WeakSet<RecordedEvent>();
  private closing?: Promise<void>;

  constructor(destination: Destination, options: RecorderOptions) {
    this.now = options.now ?? (() => Date.now());
    this.buffer = new UsageBuffer(
      limitOf(options, 'maxBufferedEvents'),
      limitOf(options, 'maxBufferedBytes'),
    );
    this.reports = new Reports(options);
    this.holder = { lastTry: () => this.lastTry(), unsent: () => this.buffer.before(Infinity) };
    this.sender = new Sender({
      buffer: this.buffer,
      destination,
      interval: limitOf(options, 'flushInterval'),
      onRejected: (rejection) => this.reports.rejected(this.explained(rejection)),
      onError: (error) => this.reports.failed(error),
      onEmpty: () => unwatchProcessEnd(this.holder),
    });
  }

  /** How many events have no answer yet. */
  get pending(): number {
    return this.buffer.size;
  }

  /**
   * Takes a copy of the event, and returns it with its id and time. It is only in memory until it is sent.
   * @throws ClientError with `invalid_event`, `buffer_full` or `closed`. The event is then not recorded.
   */
  record(input: NewUsageEvent | NewKeyEvent): RecordedEvent {
    if (this.closing)
      throw new ClientError('closed', 'The event was not recorded, since close() has been called.');
    const event = fixEvent(input, this.now);
    this.buffer.add(event);
    if (input.id && !input.timestamp) this.stamped.add(event);
    if (this.buffer.size === 1) watchProcessEnd(this.holder);
    this.sender.resume();
    return event;
  }

  /**
   * Sends what has been recorded so far, and waits for the answers.
   * @throws UsageError if events are rejected without an `onRejected`, or unsent. Those stay, and are sent later.
   */
  flush(options: FlushOptions = {}): Promise<void> {
    const end = this.buffer.added;
    return (
      this.closing ??
      within(options, async (timeUp) => {
        await this.sender.drain(end, timeUp);
        await this.account(this.buffer.before(end), timeUp);
      })
    );
  }

  /**
   * Takes no more events, flushes, and stops. Calling it again gives the same promise.
   * @throws UsageError as `flush()` does, but its `unsent` events are then yours to store or send.
   */
  close(options: FlushOptions = {}): Promise<void> {
    this.closing ??= within(options, async (timeUp) => {
      await this.sender.drain(Infinity, timeUp);
      await this.sender.pause();
      // They are let go only with the error that holds them, in case the process ends first.
      const unsent = this.buffer.before(Infinity);
      await this.account(unsent, timeUp).finally(() => {
        for (const event of unsent) this.buffer.remove(event);
        unwatchProcessEnd(this.holder);
      });
    });
    return this.closing;
  }

  private async account(unsent: RecordedEvent[], timeUp: Promise<void>): Promise<void> {
    const { error } = this.sender;
    const rejected = await this.reports.takeUnhandled(timeUp);
    if (unsent.length > 0 || rejected.length > 0) throw new UsageError(unsent, rejected, error);
  }

  private async lastTry(): Promise<void> {
    await within({ timeout: LAST_TRY_TIMEOUT }, (timeUp) => this.sender.drain(Infinity, timeUp));
    await this.sender.pause();
  }

  private explained(rejection: UsageRejection): UsageRejection {
    const mayBeRepeat = rejection.code === 'id_conflict' && this.stamped.has(rejection.event);
    return mayBeRepeat ? { ...rejection, message: MAYBE_A_REPEAT } : rejection;
  }
}

/** Its timer is the one thing that keeps the process alive between attempts. */
async function within(
  { timeout = FLUSH_TIMEOUT }: FlushOptions,
  work: (timeUp: Promise<void>) => Promise<void>,
): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const timeUp = new Promise<void>((resolve) => {
    timer = setTimeout(resolve, Math.min(Math.max(timeout, 0), LONGEST_TIMER));
  });
  await work(timeUp).finally(() => clearTimeout(timer));
}
