import type { Tags } from '../../../base/allocations.ts';
import { type Decimal, parseQuantity, toDecimal } from '../../../base/quantity.ts';
import { addMonths, DAY, dayOf, HOUR, monthOf } from '../../../base/time.ts';
import type { Dimension } from '../../settings.ts';

/** The settings that an event keeps from the moment when it is accepted, so that no change applies backwards. */
export interface Rules
  extends Pick<Dimension, 'per' | 'aggregate' | 'period' | 'overageOf' | 'overagePeriod'> {
  readonly included?: Decimal;
}

export function rulesOf({ per, aggregate, period, included, overageOf, overagePeriod }: Dimension): Rules {
  return {
    per,
    aggregate,
    period,
    included: included ? settingOf(included) : undefined,
    overageOf,
    overagePeriod,
  };
}

/** A number of the configuration, which has checked it. */
export function settingOf(value: number): Decimal {
  return toDecimal(parseQuantity(value) as bigint);
}

export function periodOf({ period = 'hour' }: Rules, hour: number): { from: number; until: number } {
  if (period === 'month') return { from: monthOf(hour), until: addMonths(monthOf(hour), 1) };
  return period === 'day'
    ? { from: dayOf(hour), until: dayOf(hour) + DAY }
    : { from: hour, until: hour + HOUR };
}

/** The hour of a subscription under which events are filed. */
export interface HourRef {
  readonly subscriptionId: string;
  readonly hour: number;
}

export function hourKeyOf({ subscriptionId, hour }: HourRef): string {
  return `${subscriptionId} ${hour}`;
}

export interface Report {
  readonly quantity: Decimal;
  readonly tags?: Tags;
}

/**
 * The events of one dimension, between which neither the rules nor the buyer's history changed. `quantity` is in
 * event units: their sum, their highest, or the number of keys that the period had not seen before.
 */
export interface Total extends Report {
  readonly dimension: string;
  readonly rules: Rules;
  /** Format 1 pinned no rules and the dimension has left the configuration, so these only stand in. */
  readonly unpinned?: boolean;
  /** Whom they were reported for, if the subscription only inherited that customer. Late news can undo that. */
  readonly customer?: string;
  /** The times of the first and the last event. */
  readonly first: number;
  readonly last: number;
  /** Set where events under different rules are mixed in time. The rules change from each run to the next. */
  readonly run?: number;
  /** They arrived after their hour had closed. */
  readonly late?: boolean;
  /** What the voided events come to. */
  readonly voided?: Decimal;
  readonly allVoided?: boolean;
  /** For a level: the last report that is not voided, and the time of the first. */
  readonly standing?: Report & { readonly time: number; readonly since: number };
}

export interface HourUsage extends HourRef {
  readonly events: number;
  readonly totals: readonly Total[];
}
