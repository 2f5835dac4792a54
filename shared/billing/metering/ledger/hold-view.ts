import type { HoldView } from '../../../api/holds.ts';
import { REASONS } from '../../../api/record-states.ts';
import { isoTime, isoTimeOrNull } from '../../../base/time.ts';
import type { BillingConfig } from '../../settings.ts';
import { customerAt, lifeAt, type Subscription } from '../../subscriptions/subscription.ts';
import { productNameOf } from '../../subscriptions/view.ts';
import { alarmTimeOf, type Hold } from './state.ts';

export function holdViewOf(
  config: BillingConfig,
  subscription: Subscription,
  hold: Hold,
  now: number,
): HoldView {
  const { id, cause, dimension, hour, limit = null, quantity, worth, since } = hold;
  return {
    id,
    cause,
    explanation: REASONS[cause],
    customer: customerAt(subscription, hour ?? now) ?? null,
    accountId: subscription.accountId,
    subscription: subscription.id,
    product: productNameOf(config, subscription.productCode),
    dimension,
    hour: isoTimeOrNull(hour),
    limit,
    quantity,
    worth,
    since: isoTime(since),
    overdue: alarmTimeOf(hold) <= now,
    closesAt: isoTimeOrNull(lifeAt(subscription, now)?.closesAt),
    paused: null,
    released: null,
  };
}
