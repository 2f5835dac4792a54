import { distinct } from '../../../base/collections.ts';
import { nearest, quoted } from '../../../base/input/schema.ts';
import { DAY, isoTime, MINUTE, secondOf } from '../../../base/time.ts';
import { dimensionOf, productByCode } from '../../products.ts';
import type { BillingConfig } from '../../settings.ts';
import { endOf, isCustomerAt, lifeAt, type Subscription } from '../../subscriptions/subscription.ts';
import { productNameOf } from '../../subscriptions/view.ts';
import type { Rejection, UsageEvent } from './usage-event.ts';

const OLDEST = 35 * DAY;
const FURTHEST_AHEAD = 5 * MINUTE;

/** Finds the one subscription among the customer's that an event is billed to. */
export function attribute(
  config: BillingConfig,
  event: UsageEvent & { readonly time: number },
  held: readonly Subscription[],
  now: number,
): Subscription | Rejection {
  const named = held.filter((subscription) => isNamedBy(config, event, subscription));
  if (named.length === 0) return unknownCustomer(config, event, held);

  const metering = named.filter(({ productCode }) =>
    dimensionOf(productByCode(config, productCode), event.dimension),
  );
  if (metering.length === 0) return unknownDimension(config, event, named);
  if (event.time < now - OLDEST || event.time > now + FURTHEST_AHEAD) return outOfRange(event.time, now);

  const alive = metering.filter((subscription) => isAliveAt(subscription, event));
  // After a renewal the old subscription lingers through its last hour, and the new one is meant.
  const current = alive.filter((subscription) => event.time < endOf(subscription));
  const [subscription, ...others] = current.length > 0 ? current : alive;
  if (!subscription) return outside(event.time, metering);
  if (others.length > 0) return ambiguous(config, event, [subscription, ...others]);

  const product = productByCode(config, subscription.productCode);
  const tagKeys = product?.tagKeys ?? [];
  const strayKey = Object.keys(event.tags ?? {}).find((key) => !tagKeys.includes(key));
  if (strayKey !== undefined) return unknownTag(strayKey, tagKeys);
  const countsKeys = dimensionOf(product, event.dimension)?.aggregate === 'unique';
  return countsKeys === (event.key !== undefined) ? subscription : wrongMeasure(event);
}

/** The event with each way of pointing at this subscription, or nothing if it points at another. */
export function respellings(config: BillingConfig, event: UsageEvent, meant: Subscription): UsageEvent[] {
  if (!isNamedBy(config, event, meant)) return [];
  return productNamesOf(config, meant).flatMap((product) =>
    [undefined, meant.id].map((subscription) => ({ ...event, product, subscription })),
  );
}

function productNamesOf(config: BillingConfig, { productCode }: Subscription): (string | undefined)[] {
  return [undefined, productCode, productNameOf(config, productCode)];
}

function isNamedBy(config: BillingConfig, event: UsageEvent, subscription: Subscription): boolean {
  const isProduct = productNamesOf(config, subscription).includes(event.product);
  return isProduct && (event.subscription ?? subscription.id) === subscription.id;
}

function spanAt(subscription: Subscription, time: number): { from: number; until: number } {
  const { from = Infinity, closesAt = Infinity } = lifeAt(subscription, time) ?? {};
  return { from: Math.max(secondOf(from), subscription.billFrom ?? 0), until: closesAt };
}

function isAliveAt(
  subscription: Subscription,
  { time, customer }: UsageEvent & { readonly time: number },
): boolean {
  const { from, until } = spanAt(subscription, time);
  return isCustomerAt(subscription, customer, time) && from <= time && time < until;
}

function listed(config: BillingConfig, subscriptions: readonly Subscription[]): string {
  const shown = subscriptions
    .slice(0, 5)
    .map(({ id, productCode }) => `${id} (${productNameOf(config, productCode)})`);
  return shown.join(', ') + (subscriptions.length > shown.length ? ', …' : '');
}

function unknownCustomer(config: BillingConfig, event: UsageEvent, held: readonly Subscription[]): Rejection {
  const customer = `customer ${quoted(event.customer)}`;
  const wanted = event.subscription
    ? `subscription ${quoted(event.subscription)}`
    : `product ${quoted(event.product)}`;
  const message =
    held.length === 0
      ? `${customer} has no subscription. Claim the buyer's registration under this id, or give their AWS account id.`
      : `${customer} has nothing that matches ${wanted}. Name one of: ${listed(config, held)}.`;
  return { code: 'unknown_customer', message };
}

function unknownDimension(
  config: BillingConfig,
  { dimension }: UsageEvent,
  named: readonly Subscription[],
): Rejection {
  const known = named.flatMap(({ productCode }) =>
    Object.keys(productByCode(config, productCode)?.dimensions ?? {}),
  );
  const guess = nearest(dimension, distinct(known));
  const mend = guess ? `Did you mean "${guess}"? If not, add` : 'Add';
  const message = `dimension ${quoted(dimension)} is not one of this customer's product. ${mend} it to the configuration.`;
  return { code: 'unknown_dimension', message };
}

function wrongMeasure({ dimension, key }: UsageEvent): Rejection {
  const message =
    key === undefined
      ? `dimension ${quoted(dimension)} counts distinct keys. Give key, such as a user's id, in place of quantity.`
      : `dimension ${quoted(dimension)} takes a quantity. Only one with aggregate: unique takes a key.`;
  return { code: 'invalid_quantity', message };
}

function unknownTag(key: string, tagKeys: readonly string[]): Rejection {
  const known = tagKeys.join(', ') || 'none';
  const message = `tags has the key ${quoted(key)}, and the product's tagKeys are: ${known}. Remove it, or add it there.`;
  return { code: 'unknown_tag', message };
}

function outOfRange(time: number, now: number): Rejection {
  const fault =
    time > now ? "more than 5 minutes ahead. Check the sender's clock and zone" : 'more than 35 days old';
  return {
    code: 'timestamp_out_of_range',
    message: `timestamp ${isoTime(time)} is ${fault}; it is now ${isoTime(now)}.`,
  };
}

function outside(time: number, subscriptions: readonly Subscription[]): Rejection {
  const spans = subscriptions.slice(-3).map((subscription) => {
    const { from, until } = spanAt(subscription, time);
    return `from ${isoTime(from)} ${until === Infinity ? 'on' : `to ${isoTime(until)}`}`;
  });
  const message = `timestamp ${isoTime(time)} is outside the subscription. Only usage ${spans.join(' or ')} can be billed.`;
  return { code: 'outside_subscription', message };
}

function ambiguous(
  config: BillingConfig,
  { customer }: UsageEvent,
  fitting: readonly Subscription[],
): Rejection {
  const isByProduct = distinct(fitting.map(({ productCode }) => productCode)).length === fitting.length;
  const field = isByProduct ? '"product" or "subscription"' : '"subscription"';
  const message = `customer ${quoted(customer)} has several subscriptions that fit: ${listed(config, fitting)}. Add ${field} to the event.`;
  return { code: 'ambiguous_subscription', message };
}
