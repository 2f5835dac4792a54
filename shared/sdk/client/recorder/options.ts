import { quoted } from '../../../base/input/schema.ts';
import { SECOND } from '../../../base/time.ts';
import { ClientError } from '../errors.ts';
import type { Time } from '../json.ts';
import type { UsageRejection } from './delivery.ts';

/** Past this, Node fires a timer at once. */
export const LONGEST_TIMER = 2 ** 31 - 1;

export interface RecorderOptions {
  /**
   * Called once for each event that will not be billed as recorded. `flush()` waits for a promise that it returns.
   * @default - the event is written to stderr, and the next `flush()` or `close()` throws
   */
  readonly onRejected?: (rejection: UsageRejection) => unknown;
  /** Called when an attempt to send fails. Its events are kept and sent again. @default - a line on stderr */
  readonly onError?: (error: Error) => unknown;
  /** How long events wait for a batch to fill, in milliseconds. @default 1000 */
  readonly flushInterval?: number;
  /** `record()` throws when this many are unsent. @default 100000 */
  readonly maxBufferedEvents?: number;
  /** `record()` throws when the unsent events would pass this size as JSON. @default - 32 MiB */
  readonly maxBufferedBytes?: number;
  /** The time of events that have none. For a sandbox with a stopped clock. @default Date.now */
  readonly now?: () => Time | number;
}

export interface FlushOptions {
  /** How long to keep trying, in milliseconds. @default 30000 */
  readonly timeout?: number;
}

const DEFAULTS = { flushInterval: SECOND, maxBufferedEvents: 100_000, maxBufferedBytes: 32 * 1024 * 1024 };

export function limitOf(options: RecorderOptions, name: keyof typeof DEFAULTS): number {
  const value = options[name] ?? DEFAULTS[name];
  if (Number.isInteger(value) && value >= 1 && value <= LONGEST_TIMER) return value;
  const message = `${name} must be a whole number from 1 to ${LONGEST_TIMER}, not ${quoted(value)}.`;
  throw new ClientError('invalid_argument', message);
}
