import { type Amount, isPositive } from '../../../base/amount.ts';
import { DAY } from '../../../base/time.ts';
import type { Counters } from './counters.ts';

const LOOK_BACK = 14 * DAY;
const HISTORY_NEEDED = DAY;

/** The highest hour of the 14 days before this one. Undefined without a day of history. */
export function usualHigh({ highs }: Counters, name: string, hour: number): Amount | undefined {
  const { since = Infinity, hours = [] } = highs[name] ?? {};
  if (hour - since < HISTORY_NEEDED) return undefined;
  return hours.find(([earlier]) => earlier >= hour - LOOK_BACK && earlier < hour)?.[1];
}

/** An hour that a later one has matched can never be the highest again, so only a falling series is kept. */
export function noteHigh({ highs }: Counters, name: string, hour: number, value: Amount): void {
  if (!isPositive(value)) return;
  const { since = hour, hours = [] } = highs[name] ?? {};
  const higher = hours.filter(([earlier, high]) => earlier >= hour - LOOK_BACK && high.gt(value));
  highs[name] = { since, hours: [...higher, [hour, value]], expiresAt: hour + LOOK_BACK + DAY };
}
