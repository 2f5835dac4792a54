import type { Reason } from '../../../api/record-states.ts';
import { dimensionOf } from '../../products.ts';
import type { Product } from '../../settings.ts';
import type { Subscription } from '../../subscriptions/subscription.ts';
import type { Calendar } from '../ledger/calendar.ts';
import { coverOf } from './cover.ts';

/** Why it cannot be known yet how much of an hour is to be billed. */
export type Hold = Extract<Reason, 'not_configured' | 'entitlement_unknown'>;

export function isHold(reason: Reason | undefined): reason is Hold {
  return reason === 'not_configured' || reason === 'entitlement_unknown';
}

export function holdOn(
  {
    subscription,
    product,
    dimension,
  }: { subscription: Subscription; product: Product | undefined; dimension: string },
  hour: number,
): Hold | undefined {
  const rules = dimensionOf(product, dimension);
  if (!rules) return 'not_configured';
  return coverOf(subscription, dimension, rules, hour) === 'unknown' ? 'entitlement_unknown' : undefined;
}

export function canBeHeld(calendar: Calendar, hour: number): boolean {
  return !calendar.isLost(hour) && calendar.now < calendar.holdEndOf(hour);
}
