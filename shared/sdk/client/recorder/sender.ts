import { SECOND } from '../../../base/time.ts';
import { ClientError, isPassing } from '../errors.ts';
import { pauseAfter, REQUEST_TIMEOUT } from '../transport.ts';
import type { UsageBuffer } from './buffer.ts';
import { type Destination, deliver, type UsageRejection } from './delivery.ts';

export interface SenderSetup {
  readonly buffer: UsageBuffer;
  readonly destination: Destination;
  readonly interval: number;
  /** None of these may throw. */
  readonly onRejected: (rejection: UsageRejection) => void;
  readonly onError: (error: Error) => void;
  readonly onEmpty: () => void;
}

/** Empties the buffer, one batch at a time. None of its timers keeps the process alive. */
export class Sender {
  /** Why the latest attempt failed, if it did. */
  error?: Error;
  private readonly setup: SenderSetup;
  /** Each waits for the events before a position. */
  private readonly waiters = new Map<() => void, number>();
  private failures = 0;
  private timer?: NodeJS.Timeout;
  private flight?: { readonly stop: AbortController; readonly landed: Promise<void> };
  private isPaused = false;

  constructor(setup: SenderSetup) {
    this.setup = setup;
  }

  /** Sees to it that what is in the buffer will be sent. */
  resume(): void {
    const { buffer, interval } = this.setup;
    this.isPaused = false;
    if (this.flight || buffer.size === 0) return;
    if (!this.error && (this.waiters.size > 0 || buffer.isWorthSending)) this.start();
    else
      this.timer ??= setTimeout(
        () => this.start(),
        this.error ? pauseAfter(this.failures) : interval,
      ).unref();
  }

  /** Sends now, until the events before `end` have their answers, time is up, or waiting cannot help. */
  async drain(end: number, timeUp: Promise<void>): Promise<void> {
    if (!this.setup.buffer.holdsAnyBefore(end)) return;
    await new Promise<void>((resolve) => {
      const release = (): void => {
        this.waiters.delete(release);
        resolve();
      };
      this.waiters.set(release, end);
      void timeUp.then(release);
      this.isPaused = false;
      // The pauses start short again, or a late one could use up the caller's whole time.
      this.failures = 0;
      if (!this.flight) this.start();
    });
  }

  /** Gives up the attempt in flight, and sends no more until it is resumed. */
  async pause(): Promise<void> {
    this.isPaused = true;
    this.clearTimer();
    this.flight?.stop.abort();
    await this.flight?.landed;
    for (const release of this.waiters.keys()) release();
  }

  private clearTimer(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  private start(): void {
    this.clearTimer();
    const stop = new AbortController();
    // Deferred, so that record() never does the work of a whole batch.
    this.flight = { stop, landed: Promise.resolve().then(() => this.sendBatch(stop)) };
  }

  private async sendBatch(stop: AbortController): Promise<void> {
    const { buffer, destination, onRejected, onError, onEmpty } = this.setup;
    const message = `No answer came in ${REQUEST_TIMEOUT / SECOND} seconds. Check the network and the credentials.`;
    const limit = setTimeout(
      () => stop.abort(new ClientError('unreachable', message)),
      REQUEST_TIMEOUT,
    ).unref();
    const outcomes = await deliver(destination, buffer.nextBatch(), stop.signal);
    clearTimeout(limit);

    let error: Error | undefined;
    for (const [event, outcome] of outcomes) {
      if (outcome instanceof Error) error ??= outcome;
      else {
        buffer.remove(event);
        if (outcome !== 'taken') onRejected({ event, ...outcome });
      }
    }
    this.flight = undefined;
    if (buffer.size === 0) onEmpty();
    if (this.isPaused) return;

    this.error = error;
    this.failures = error ? this.failures + 1 : 0;
    for (const [release, end] of this.waiters) {
      if (!buffer.holdsAnyBefore(end) || (error && !isPassing(error))) release();
    }
    this.resume();
    if (error) onError(error);
  }
}
