import { createMarketplace } from '../../sandbox/marketplace/index.ts';
import { voidUsage } from '../../shared/billing/metering/correct/void.ts';
import { updateSnapshot } from '../../shared/billing/overview/snapshots.ts';
import { saveContact } from '../../shared/billing/registration/register.ts';
import { isRepeat } from '../../shared/notifications/repeats.ts';
import { sweep } from '../../shared/publishing/pipeline/pipeline.ts';
import { inUs, Seller } from '../publishing/targets/retail/seller.ts';
import { acme, SCHEDULES } from '../support/backend.ts';
import { describing, PRODUCT_ID } from '../support/publisher.ts';

export const CONTACT = { name: 'Test Buyer', company: 'Example', email: 'buyer@example.com' };
export const SALE = { id: 'first-copy', 'detail-type': 'Subscription Activated', detail: { id: 'sale' } };
export const LISTING = {
  kind: 'Listing',
  type: 'saas',
  name: 'tool',
  visibility: 'Draft',
  information: { title: 'Tool' },
};
export const CONFIG = {
  products: [
    ...acme().products,
    {
      name: 'old',
      productCode: 'code-old',
      identity: 'customer-identifier',
      legacySns: true,
      reportIdleHours: false,
    },
  ],
};

const GUARDED = {
  name: 'guarded',
  productCode: 'code-guarded',
  reportIdleHours: false,
  dimensions: { gb: { holdAbove: 100 }, users: { aggregate: 'unique', period: 'month' } },
};

/** What tells one shape of item from another: its key's prefix, a marker's cause, and what an entry holds. */
export function kindOf({ pk, sk }) {
  const prefix = pk.S.split('#')[0];
  if (prefix === 'due') return `due ${sk.S.split('#')[0]}`;
  if (prefix === 'entries') return `entries ${sk.S[0]}`;
  return prefix;
}

/** A backend with every feature on that stores something. */
export function openShop(saved) {
  const shop = new Seller();
  shop.reconfigure({ ...shop.config, products: [...CONFIG.products, GUARDED], refunds: { maxAmount: 100 } });
  shop.schedules = { ...SCHEDULES, 2: sweep };
  const { world, faults, config } = shop;
  shop.marketplace = createMarketplace({ world, faults, products: config.products, saved });
  return shop;
}

/** Runs the production code through a few weeks, and stops with work of every kind unfinished. */
export async function playHistory() {
  const shop = openShop();
  const written = new Set();
  const send = shop.dynamo.PutItemCommand.bind(shop.dynamo);
  shop.dynamo.PutItemCommand = (input) => {
    written.add(kindOf(input.Item));
    return send(input);
  };
  const skipThenRun = async (minutes) => {
    await shop.advance(minutes, { skipSchedules: true });
    await shop.advance(7);
  };

  // December's invoice holds 60 units that were voided since, and 20 of them are refunded.
  const { subscriptionId: subscription } = await shop.onboard('careful', { product: 'guarded' });
  const careful = (event) => shop.usage({ customer: 'careful', dimension: 'gb', ...event });
  await careful({ id: 'right', quantity: 40 });
  await careful({ id: 'wrong', quantity: 60 });
  await skipThenRun(75);
  await skipThenRun(17 * 24 * 60);
  await shop.void({ events: [{ id: 'wrong' }] });
  await shop.deliver();
  const [{ id: invoiceId }] = (await shop.invoices(subscription)).items;
  await shop.refund({ id: 'made', subscription, invoiceId, amount: '20' });
  await careful({ id: 'ann', dimension: 'users', key: 'ann' });
  await careful({ id: 'released', quantity: 150 });
  await shop.onboard('paused', { product: 'guarded' });
  await shop.pause('paused');
  await shop.usage({ id: 'paused', customer: 'paused', dimension: 'gb', quantity: 9 });

  await shop.onboard('tenant', { accountId: '222233334444' });
  shop.marketplace.purchase({ product: 'old', accountId: '555566667777' });
  await shop.deliver();
  await shop.usage({ id: 'billed', dimension: 'requests', quantity: 2500, tags: { team: 'search' } });
  await shop.publish('done', describing('Done'));
  await skipThenRun(75);

  await careful({ id: 'held', quantity: 500 });

  // Refused until its window shuts, so it is carried. Its tags are too long to stay in the record.
  const team = () => shop.chance.token(150);
  await shop.usage(
    ...[1, 2, 3].map((quantity) => ({ id: `carried-${quantity}`, quantity, tags: { team: team() } })),
  );
  shop.faults.set({ accessDenied: true });
  await skipThenRun(60);
  await shop.advance(24 * 60, { skipSchedules: true });
  await shop.usage({ id: 'unsent', dimension: 'seats', quantity: 7 });
  await shop.advance(45, { skipSchedules: true });
  // One dispatch and one send, so that what the send gives back is not sealed again yet.
  await shop.advance(3);
  shop.faults.set({ accessDenied: false });

  await shop.usage({ id: 'unsealed', dimension: 'requests', quantity: 1500 });
  const fresh = shop.marketplace.purchase({ product: 'old', accountId: '888899990000' });
  const { code } = await shop.register(fresh.token);
  await shop.run((ports) => saveContact(ports, code, CONTACT));
  await shop.publish('outdated', describing('Outdated'), { basis: { [PRODUCT_ID]: '0' } });
  await shop.publish('creating', LISTING);
  await shop.publish('under-way', describing('Under way'));
  await shop.publish('behind', describing('Behind'));
  await shop.publish('retail', inUs());

  await shop.run((ports) => isRepeat(ports, SALE));
  await shop.run((ports, timeLeft) => updateSnapshot(ports, { survey: 'customers' }, timeLeft));

  // From here on no message is delivered.
  const holds = await shop.holds({ customer: 'careful' });
  await shop.release(holds.find(({ quantity }) => quantity === '150').id);
  await shop.refund({ id: 'queued', subscription, invoiceId, amount: '40' });
  const from = shop.clock.now();
  const mistake = { id: 'in-range', quantity: 11, timestamp: new Date(from).toISOString() };
  await careful(mistake);
  await careful(mistake);
  const range = { customer: 'careful', dimension: 'gb', from, to: from + 1000, note: 'A mistake' };
  await shop.run((ports) => voidUsage(ports, range, 'operator', () => 0));
  return { shop, code, token: fresh.token, written };
}
