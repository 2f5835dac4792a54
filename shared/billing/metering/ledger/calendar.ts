import { DAY, HOUR, hourOf, MINUTE, SECOND } from '../../../base/time.ts';
import type { BillingConfig } from '../../settings.ts';
import { lifeAt, type Subscription, termAt } from '../../subscriptions/subscription.ts';
import type { Life } from '../../subscriptions/timeline.ts';
import type { Due } from './markers.ts';
import type { Bill } from './record.ts';

const MONTH_END_GRACE = 6 * HOUR;
/** A record needs the next send, and one retry, before AWS's window shuts. */
const TIME_TO_SEND = 10 * MINUTE;

/** AWS takes a record for 24 hours, and last month's only until 06:00 UTC on the 1st. */
export function windowEndOf(timestamp: number): number {
  const date = new Date(timestamp);
  return Math.min(timestamp + DAY, Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + 1) + MONTH_END_GRACE);
}

/** An hour for which AWS would take a record now. */
export interface Slot {
  readonly hour: number;
  readonly timestamp: number;
  readonly sendBy: number;
  readonly trial: boolean;
  readonly opening: boolean;
}

/** What the time is, for one subscription's billing. */
export class Calendar {
  readonly now: number;
  private readonly subscription: Subscription;
  private readonly life: Life;
  private readonly graceMs: number;
  private readonly retentionMs: number;
  private readonly firstHour: number;
  private readonly lastHour: number;
  /** When the wait for the last hour's stragglers ends. */
  private readonly finalAt: number;

  constructor(config: BillingConfig, subscription: Subscription, now: number) {
    this.now = now;
    this.subscription = subscription;
    this.life = lifeAt(subscription, now) ?? { from: subscription.createdAt };
    this.retentionMs = config.eventRetentionDays * DAY;
    this.graceMs = config.graceMinutes * MINUTE;
    const { from, until = Infinity, closesAt = Infinity } = this.life;
    this.firstHour = hourOf(Math.max(from, subscription.adoption?.billFrom ?? 0));
    this.lastHour = hourOf(Math.max(from, until - 1));
    this.finalAt = Math.min(until + config.lastHourWaitMinutes * MINUTE, closesAt);
  }

  get isEnding(): boolean {
    return this.life.closesAt !== undefined && this.now < this.life.closesAt;
  }

  get isClosed(): boolean {
    return this.life.closesAt !== undefined && this.now >= this.life.closesAt;
  }

  /** A life's last hour is held back until the final seal, since nothing can be billed after it. */
  get newestHour(): number {
    if (this.now >= this.finalAt) return this.lastHour;
    return Math.min(hourOf(this.now - this.graceMs), this.lastHour) - HOUR;
  }

  /** When something that has to wait should be looked at again. */
  get nextDue(): Due {
    const nextClose = hourOf(this.now - this.graceMs) + HOUR + this.graceMs;
    const times = [nextClose, this.finalAt, this.life.closesAt ?? Infinity];
    return { at: Math.min(...times.filter((time) => time > this.now)), urgent: this.isEnding };
  }

  dueOf(hour: number): Due {
    return { at: Math.min(hour + HOUR + this.graceMs, this.finalAt), urgent: this.isEnding };
  }

  /** An hour must be in the ledger a week before its events can expire. */
  holdEndOf(hour: number): number {
    return hour + this.retentionMs - 7 * DAY;
  }

  isSealable(hour: number): boolean {
    const origin = this.lifeOf(hour);
    if (origin.from > this.now) return false;
    return origin !== this.life || this.now >= this.finalAt || hour <= this.newestHour;
  }

  /** Whether the life that this hour belongs to is past its last hour. */
  isLost(hour: number): boolean {
    return this.now >= (this.lifeOf(hour).closesAt ?? Infinity);
  }

  /** Usage can lie just outside the hours that AWS takes, and is not late for it. */
  isOffTheEdge(hour: number): boolean {
    return hour < this.firstHour || hour > this.lastHour;
  }

  slot(hour: number): Slot | undefined {
    if (this.isClosed || this.isOffTheEdge(hour)) return undefined;
    const timestamp = this.stampOf(hour);
    if (this.now + TIME_TO_SEND >= windowEndOf(timestamp)) return undefined;
    const trial = termAt(this.subscription, timestamp)?.trial === true;
    return { hour, timestamp, sendBy: this.sendByOf(timestamp), trial, opening: hour === this.firstHour };
  }

  /** A record can have been sealed before its trial was heard of. */
  wasTrial(bill: Bill | undefined): boolean {
    return (
      bill !== undefined && (bill.trial === true || termAt(this.subscription, bill.timestamp)?.trial === true)
    );
  }

  sendByOf(timestamp: number): number {
    return Math.min(windowEndOf(timestamp), lifeAt(this.subscription, timestamp)?.closesAt ?? Infinity);
  }

  private lifeOf(hour: number): Life {
    return lifeAt(this.subscription, hour + HOUR - 1) ?? this.life;
  }

  /** The start of the hour, unless a licence or a paid term began during it. */
  private stampOf(hour: number): number {
    const { from, confirmedAt = from, until = Infinity } = this.life;
    const inHour = this.subscription.terms.filter((term) => term.from >= from && term.from < hour + HOUR);
    // Where a trial follows a paid term, the stamp stays in the paid one, or AWS would not charge the hour.
    const startsPaid = termAt(this.subscription, Math.max(hour, from))?.trial === false;
    const beginnings = [
      from,
      confirmedAt,
      ...inHour.filter((term) => !(startsPaid && term.trial)).map((term) => term.from),
    ];
    const latest = Math.max(...beginnings.filter((time) => time < hour + HOUR && time <= until));
    // Events tell the time to the second, so the true beginning can lie up to a second later.
    return Math.min(Math.max(hour, latest + SECOND), hour + HOUR - 1, until, this.now);
  }
}
