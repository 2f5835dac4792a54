import type { Chance, Clock } from './ports.ts';

/** Waits until the next call may be made. */
export type Pacer = () => Promise<void>;

/** A network bunches calls up, so a second's worth is spread over a little more than a second. */
const SECOND_WITH_MARGIN = 1020;
/** Calls may come this much closer than the even gap, so that one which was held up does not delay all the rest. */
const CLOSEST = 0.8;

/** Keeps every second under the quota, and spaces the calls within it. */
export function createPacer(clock: Clock, callsPerSecond: number): Pacer {
  const gapMs = SECOND_WITH_MARGIN / callsPerSecond;
  const windowSize = Math.ceil(callsPerSecond);
  const now = (): number => clock.elapsed?.() ?? clock.now();
  let madeAt: number[] = [];
  const waitForSlot = async (): Promise<void> => {
    const [last = -Infinity, oldest = -Infinity] = [madeAt.at(-1), madeAt.at(-windowSize)];
    const dueAt = Math.ceil(Math.max(last + gapMs * CLOSEST, oldest + gapMs * windowSize));
    // A timer can fire a little early, so the last call counts as made when it was due.
    const waitMs = Math.ceil(dueAt - Math.max(now(), last));
    if (waitMs > 0) await clock.sleep(waitMs);
    madeAt = [...madeAt, Math.max(now(), dueAt)].slice(-windowSize);
  };
  let slot = Promise.resolve();
  return () => {
    slot = slot.then(waitForSlot);
    return slot;
  };
}

/** Exponential, with full jitter. The first retry is number 0. */
export function backoffMs(chance: Chance, retry: number, baseMs: number): number {
  return Math.ceil(chance.fraction() * baseMs * 2 ** retry);
}
