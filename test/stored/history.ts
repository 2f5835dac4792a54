import { saveContact } from '../../shared/billing/registration/register.ts';
import { acme } from '../support/backend.ts';
import { describing, Publisher } from '../support/publisher.ts';

export const CONTACT = { name: 'Test Buyer', company: 'Example', email: 'buyer@example.com' };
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

/** What tells one shape of item from another: its key's prefix and, for a marker, its cause. */
function kindOf({ pk, sk }) {
  const prefix = pk.S.split('#')[0];
  return prefix === 'due' ? `due ${sk.S.split('#')[0]}` : prefix;
}

/** Runs the production code through a day and a bit, and stops with work of every kind unfinished. */
export async function playHistory() {
  const shop = new Publisher({ config: CONFIG });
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

  await shop.onboard('tenant', { accountId: '222233334444' });
  shop.marketplace.purchase({ product: 'old', accountId: '555566667777' });
  await shop.deliver();
  await shop.usage({ id: 'billed', dimension: 'requests', quantity: 2500, tags: { team: 'search' } });
  await shop.publish('done', describing('Done'));
  await skipThenRun(75);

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
  await shop.publish('creating', LISTING);
  await shop.publish('under-way', describing('Under way'));
  await shop.publish('behind', describing('Behind'));
  return { shop, code, token: fresh.token, written };
}
