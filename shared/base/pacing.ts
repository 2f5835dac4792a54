import type { Chance, Clock } from './ports.ts';

/** Waits until the next call may be made. */
export type Pacer = () => Promise<void>;

/** Spaces calls evenly and a little under the quota, since a network bunches calls up. */
export function createPacer(clock: Clock, callsPerSecond: number): Pacer {
  const gapMs = Math.ceil(1030 / callsPerSecond);
  let nextSlot = Promise.resolve();
  return () => {
    const slot = nextSlot;
    nextSlot = slot.then(() => clock.sleep(gapMs));
    return slot;
  };
}

/** Exponential, with full jitter. The first retry is number 0. */
export function backoffMs(chance: Chance, retry: number, baseMs: number): number {
  return Math.ceil(chance.fraction() * baseMs * 2 ** retry);
}
