import { writeSync } from 'node:fs';
import type { RecordedEvent } from './event.ts';
import { counted } from './reports.ts';

const STDERR = 2;
const PIPE_PAUSE = 5;
/** Two seconds in which the reader takes nothing. */
const MAX_PIPE_PAUSES = 400;

export interface Holder {
  /** Called once, when the process has nothing else left to do. It must not fail. */
  lastTry(): Promise<void>;
  unsent(): RecordedEvent[];
}

/** With whether each has had its last try. All share two listeners, which exist only while there is one. */
const holders = new Map<Holder, boolean>();

export function watchProcessEnd(holder: Holder): void {
  if (holders.size === 0) process.on('beforeExit', tryOnce).on('exit', printUnsent);
  holders.set(holder, false);
}

export function unwatchProcessEnd(holder: Holder): void {
  holders.delete(holder);
  if (holders.size === 0) process.off('beforeExit', tryOnce).off('exit', printUnsent);
}

function tryOnce(): void {
  for (const [holder, hasTried] of holders) {
    holders.set(holder, true);
    if (!hasTried) void holder.lastTry();
  }
}

function printUnsent(): void {
  const events = [...holders.keys()].flatMap((holder) => holder.unsent());
  const heading = `Stallkeeper: ${counted(events)} not sent before the process ended. Send these lines again as they are:`;
  writeFully(Buffer.from(`${[heading, ...events.map((event) => JSON.stringify(event))].join('\n')}\n`));
}

/** `process.stderr` leaves for later what a full pipe does not take, and at exit there is no later. */
function writeFully(text: Buffer): void {
  const idle = new Int32Array(new SharedArrayBuffer(4));
  for (let written = 0, pauses = 0; written < text.length && pauses < MAX_PIPE_PAUSES; ) {
    try {
      written += writeSync(STDERR, text, written);
      pauses = 0;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') return;
      Atomics.wait(idle, 0, 0, PIPE_PAUSE);
      pauses++;
    }
  }
}
