import type { Chance, Clock } from './ports.ts';

/** Waits until the next call may be made. */
export type Pacer = () => Promise<void>;

/** A timer fires a little late. More than this is not made up for, since the next calls would then bunch up. */
const MOST_MADE_UP_MS = 3;

/** Spaces calls evenly and a little under the quota, since a network bunches calls up. */
export function createPacer(clock: Clock, callsPerSecond: number): Pacer {
  const gapMs = Math.ceil(1020 / callsPerSecond);
  let nextSlot = Promise.resolve();
  let lateMs = 0;
  const waitOneGap = async (): Promise<void> => {
    const waitMs = gapMs - lateMs;
    const due = clock.now() + waitMs;
    await clock.sleep(waitMs);
    lateMs = Math.min(Math.max(clock.now() - due, 0), MOST_MADE_UP_MS);
  };
  return () => {
    const slot = nextSlot;
    nextSlot = slot.then(waitOneGap);
    return slot;
  };
}

/** Exponential, with full jitter. The first retry is number 0. */
export function backoffMs(chance: Chance, retry: number, baseMs: number): number {
  return Math.ceil(chance.fraction() * baseMs * 2 ** retry);
}
