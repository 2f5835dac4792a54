import { HOUR, hourOf, MINUTE, SECOND } from '../../../base/time.ts';
import type { BillingConfig } from '../../settings.ts';
import type { History } from '../owed/history.ts';
import { isPriced } from '../owed/stretches.ts';
import { lastHourOf, type Tenure } from '../owed/tenures.ts';
import { finalSealOf, windowEndOf } from './deadlines.ts';
import type { Due } from './markers.ts';

/** A record needs the next send, and one retry, before AWS's window shuts. */
const TIME_TO_SEND = 10 * MINUTE;

/** An hour for which AWS would take a record now. */
export interface Slot {
  readonly tenure: Tenure;
  readonly hour: number;
  readonly timestamp: number;
  readonly sendBy: number;
  readonly trial: boolean;
  /** Whether the buyer pays for what it holds. */
  readonly charged: boolean;
  readonly opening: boolean;
}

/** What the time is, for one account's billing. */
export class Calendar {
  readonly now: number;
  /** The newest hour whose grace is over. */
  readonly closedHour: number;
  private readonly config: BillingConfig;
  private readonly history: History;

  constructor(config: BillingConfig, history: History, now: number) {
    this.config = config;
    this.history = history;
    this.now = now;
    this.closedHour = hourOf(now - config.graceMinutes * MINUTE) - HOUR;
  }

  isEnding(tenure: Tenure): boolean {
    return tenure.until < Infinity && !this.isClosed(tenure);
  }

  isFinal(tenure: Tenure): boolean {
    return this.now >= finalSealOf(this.config, tenure);
  }

  isClosed({ closesAt }: Tenure): boolean {
    return this.now >= closesAt;
  }

  /** A tenure's last hour is held back until the final seal, since nothing can be billed after it. */
  newestHour(tenure: Tenure): number {
    return this.isFinal(tenure) ? lastHourOf(tenure) : Math.min(this.closedHour, lastHourOf(tenure) - HOUR);
  }

  /** Usage can lie just outside the hours that AWS takes, and is not late for it. */
  hasHour(tenure: Tenure, hour: number): boolean {
    return hour >= firstHourOf(tenure) && hour <= lastHourOf(tenure);
  }

  /** The next time at which an hour closes or a tenure moves on. */
  get nextChange(): Due {
    const { tenures } = this.history;
    const nextClose = this.closedHour + 2 * HOUR + this.config.graceMinutes * MINUTE;
    const times = [
      nextClose,
      ...tenures.flatMap((tenure) => [finalSealOf(this.config, tenure), tenure.closesAt]),
    ];
    return {
      at: Math.min(...times.filter((time) => time > this.now)),
      urgent: tenures.some((tenure) => this.isEnding(tenure)),
    };
  }

  /** `later` while the hour is open or held back, and undefined once AWS no longer takes it. */
  slotAt(subscriptionId: string, dimension: string, hour: number): Slot | 'later' | undefined {
    const slots = this.history
      .tenuresOf(subscriptionId)
      .filter((tenure) => !this.isClosed(tenure) && this.hasHour(tenure, hour))
      .flatMap((tenure) =>
        this.stampsOf(tenure, hour).map((timestamp) => this.slotOf(tenure, dimension, hour, timestamp)),
      )
      .filter(({ timestamp }) => this.now + TIME_TO_SEND < windowEndOf(timestamp));
    // The stamp lies in a paid term if the hour has any, or AWS would charge nothing for it.
    const charged = slots.filter((slot) => slot.charged);
    const wanted = charged.length > 0 ? charged : slots;
    return (
      wanted.findLast(({ tenure }) => hour <= this.newestHour(tenure)) ??
      (wanted.length > 0 ? 'later' : undefined)
    );
  }

  sendByOf(subscriptionId: string, timestamp: number): number {
    return Math.min(windowEndOf(timestamp), this.history.tenureAt(subscriptionId, timestamp).closesAt);
  }

  private slotOf(tenure: Tenure, dimension: string, hour: number, timestamp: number): Slot {
    const stretch = this.history.stretchAt(tenure, timestamp);
    return {
      tenure,
      hour,
      timestamp,
      sendBy: Math.min(windowEndOf(timestamp), tenure.closesAt),
      trial: stretch.trial,
      charged: !stretch.trial && isPriced(stretch, dimension),
      opening: hour === firstHourOf(tenure),
    };
  }

  /** One for each term in the hour: the start of the hour, unless the licence or that term began during it. */
  private stampsOf({ subscription, from, confirmedAt = from, until }: Tenure, hour: number): number[] {
    const end = Math.min(hour + HOUR, until);
    const first = Math.max(from, hour);
    const starts = [
      first,
      ...subscription.terms.map((term) => term.from).filter((time) => time > first && time < end),
    ];
    return starts.map((start, index) => {
      const next = starts[index + 1] ?? hour + HOUR;
      const isBeginning = start === from || subscription.terms.some((term) => term.from === start);
      // Events tell the time to the second, so the true beginning can lie up to a second later.
      const begun = Math.max(
        isBeginning ? start + SECOND : start,
        confirmedAt < next && confirmedAt <= until ? confirmedAt + SECOND : 0,
      );
      return Math.min(begun, next - 1, Math.max(from, until - 1), Math.max(this.now, hour));
    });
  }
}

function firstHourOf({ from, subscription }: Tenure): number {
  return hourOf(Math.max(from, subscription.billFrom ?? 0));
}
