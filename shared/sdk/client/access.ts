import type { AccessQuery, AccessReason, AccessView } from '../../api/access.ts';
import { quoted } from '../../base/input/schema.ts';
import { DAY, isoTime, MINUTE, SECOND } from '../../base/time.ts';
import { ClientError, isPassing } from './errors.ts';
import type { Transport } from './transport.ts';

/** An answer that may soon change is kept only briefly. So is a failure, so that not every call waits. */
const ASK_AGAIN_AFTER = 5 * SECOND;
const MAX_CUSTOMERS = 10_000;
const POLICIES = ['deny', 'allow', 'throw'] as const;

/** Times are in milliseconds. */
export interface AccessOptions {
  /** How long an answer is used before the deployment is asked again. @default 60000 */
  readonly maxAge?: number;
  /** How old the last answer may be and still be used in an outage. @default 86400000 */
  readonly maxStale?: number;
  /** What happens in an outage when there is no such answer. @default 'deny' */
  readonly onOutage?: (typeof POLICIES)[number];
  /** How long to wait before it counts as an outage. @default 5000 */
  readonly timeout?: number;
  /** Gets the error behind each outage. @default - a line on stderr */
  readonly onError?: (error: Error) => void;
}

export interface AccessRequest extends AccessQuery {
  /** Asks the deployment, however new the last answer is. */
  readonly fresh?: boolean;
}

export interface Access extends Omit<AccessView, 'reason'> {
  /** `unavailable` means that `onOutage` decided. */
  readonly reason: AccessReason | 'unavailable';
  /** The deployment did not answer, so this is its last answer or the policy's. */
  readonly stale: boolean;
}

interface Entry {
  last?: { readonly view: AccessView; readonly at: number };
  outage?: Error;
  askAgainAt: number;
  asking?: Promise<void>;
}

/** Keeps the last answer for each customer, and decides in an outage. */
export class AccessCache {
  private readonly transport: Transport;
  private readonly options: Required<AccessOptions>;
  /** The one that was used longest ago comes first. */
  private readonly entries = new Map<string, Entry>();

  constructor(transport: Transport, options: AccessOptions = {}) {
    this.transport = transport;
    this.options = checked(options);
  }

  async get({ customer, product, fresh }: AccessRequest): Promise<Access> {
    const entry = this.entryFor(JSON.stringify([customer, product]));
    // An answer that is on its way may be older than what the caller has just heard of.
    if (fresh) await entry.asking?.catch(() => undefined);
    if (fresh || Date.now() >= entry.askAgainAt) {
      entry.asking ??= this.ask(entry, { customer, product }).finally(() => {
        entry.asking = undefined;
      });
      await entry.asking;
    }
    return this.answerFrom(entry);
  }

  private entryFor(key: string): Entry {
    const entry = this.entries.get(key) ?? { askAgainAt: 0 };
    this.entries.delete(key);
    this.entries.set(key, entry);
    const [oldest = key] = this.entries.keys();
    if (this.entries.size > MAX_CUSTOMERS) this.entries.delete(oldest);
    return entry;
  }

  private async ask(entry: Entry, query: AccessQuery): Promise<void> {
    const { maxAge, timeout, onError } = this.options;
    const signal = AbortSignal.timeout(timeout);
    // In an outage only this call waits for the next try. The others get the last answer at once.
    if (entry.outage) entry.askAgainAt = Date.now() + timeout;
    const attempt = (): Promise<AccessView> => this.transport.attempt('checkAccess', { query }, signal);
    try {
      // One dropped connection is no outage.
      const view = await attempt().catch((error: unknown) =>
        isPassing(error) && !signal.aborted ? attempt() : Promise.reject(error),
      );
      entry.last = { view, at: Date.now() };
      entry.outage = undefined;
      entry.askAgainAt = Date.now() + (view.reason === 'active' ? maxAge : Math.min(maxAge, ASK_AGAIN_AFTER));
    } catch (error) {
      // A missing permission or a mistyped product does not pass by itself, so no policy may hide it.
      if (!isPassing(error)) {
        entry.askAgainAt = 0;
        throw error;
      }
      entry.outage = error as Error;
      entry.askAgainAt = Date.now() + ASK_AGAIN_AFTER;
      onError(entry.outage);
    }
  }

  private answerFrom({ last, outage }: Entry): Access {
    const { maxStale, onOutage } = this.options;
    if (last && (!outage || Date.now() - last.at < maxStale))
      return { ...structuredClone(last.view), stale: outage !== undefined };
    if (onOutage === 'throw') throw outage;
    return {
      allowed: onOutage === 'allow',
      reason: 'unavailable',
      freeTrial: false,
      entitlements: [],
      countedUntil: isoTime(0),
      stale: true,
    };
  }
}

function checked(options: AccessOptions): Required<AccessOptions> {
  const { maxAge = MINUTE, maxStale = DAY, timeout = 5 * SECOND, onOutage = 'deny' } = options;
  const { onError = ({ message }) => console.error(`Stallkeeper could not check access. ${message}`) } =
    options;
  const refuse = (name: string, what: string, given: unknown): ClientError =>
    new ClientError('invalid_argument', `access.${name} must be ${what}, not ${quoted(given)}.`);
  for (const [name, value] of Object.entries({ maxAge, maxStale })) {
    if (typeof value !== 'number' || !(value >= 0)) throw refuse(name, 'a number of milliseconds', value);
  }
  if (!Number.isInteger(timeout) || timeout < 1 || timeout > DAY)
    throw refuse('timeout', 'a whole number of milliseconds, up to a day', timeout);
  if (!POLICIES.includes(onOutage)) throw refuse('onOutage', `one of ${POLICIES.join(', ')}`, onOutage);
  return { maxAge, maxStale, timeout, onOutage, onError };
}
