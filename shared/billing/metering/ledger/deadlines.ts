import { DAY, HOUR, MINUTE } from '../../../base/time.ts';
import type { BillingConfig } from '../../settings.ts';
import { lifeAt, type Subscription } from '../../subscriptions/subscription.ts';
import type { Tenure } from '../owed/tenures.ts';
import type { Due } from './markers.ts';

const MONTH_END_GRACE = 6 * HOUR;

/** AWS takes a record for 24 hours, and last month's only until 06:00 UTC on the 1st. */
export function windowEndOf(timestamp: number): number {
  const date = new Date(timestamp);
  return Math.min(timestamp + DAY, Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + 1) + MONTH_END_GRACE);
}

/** When an hour of this subscription is to be sealed. */
export function dueOf(config: BillingConfig, subscription: Subscription, hour: number, now: number): Due {
  const { until = Infinity, closesAt = Infinity } = lifeAt(subscription, now) ?? {};
  const closes = hour + HOUR + config.graceMinutes * MINUTE;
  return {
    at: Math.min(closes, finalSealOf(config, { until, closesAt })),
    urgent: until < Infinity && now < closesAt,
  };
}

/** When the wait for the last hour's stragglers ends. */
export function finalSealOf(
  config: BillingConfig,
  { until, closesAt }: Pick<Tenure, 'until' | 'closesAt'>,
): number {
  return Math.min(until + config.lastHourWaitMinutes * MINUTE, closesAt);
}
