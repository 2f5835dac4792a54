import { HOUR, SECOND } from '../base/time.ts';

const FIRST_PAUSE = 30 * SECOND;
const LONGEST_PAUSE = HOUR;

/** The pauses between this many add up to just over a day. */
export const MAX_ATTEMPTS = 31;

/** None follows the last attempt, so that the alarm does not wait. */
export function pauseAfter(attempts: number): number {
  return attempts >= MAX_ATTEMPTS ? 0 : Math.min(FIRST_PAUSE * 2 ** (attempts - 1), LONGEST_PAUSE);
}
