import { expect, test } from 'vitest';
import { adoptRequest } from '../../../shared/api/subscriptions.ts';
import { adopt } from '../../../shared/billing/registration/adopt.ts';
import { CONTRACT, LEGACY, Shop } from '../subscriptions/shop.ts';

/** A buyer whose purchase an earlier integration saw. */
function existing(settings = {}, order = {}) {
  const shop = new Shop(settings);
  const purchase = shop.buy({ notify: false, ...order });
  const { accountId, licenseArn } = purchase;
  const request = {
    product: 'acme',
    accountId,
    licenseArn,
    customer: 'tenant',
    billFrom: '2026-12-18T12:00:00Z',
  };
  const take = (changes = {}) =>
    shop.run((ports) => adopt(ports, adoptRequest.parse({ ...request, ...changes })));
  return { shop, purchase, take };
}

test('nothing is sent for the hours before the cut-over, not even zeros', async () => {
  const { shop, take } = existing({ reportIdleHours: true, dimensions: { storage_gb: {} } });
  await shop.advance(80);
  expect((await take()).id).toBe((await take()).id);
  expect(await shop.usage({ quantity: 1 })).toMatchObject([{ code: 'outside_subscription' }]);
  await shop.advance(50);
  await shop.usage({ quantity: 2 });
  await shop.advance(130);
  expect(shop.marketplace.bill().items.map(({ hour, quantity }) => [hour.slice(11, 13), quantity])).toEqual([
    ['12', '2'],
    ['13', '0'],
  ]);
});

test('a buyer who is neither registered nor adopted gets no zero records', async () => {
  const { shop } = existing({ reportIdleHours: true });
  await shop.advance(140);
  expect((await shop.subscription()).status).toBe('active');
  expect(shop.marketplace.bill().items).toEqual([]);
});

test.each([
  [{}, {}],
  [{ identity: 'account' }, { licenseArn: undefined }],
])('adopting a buyer who had left is put right: %j', async (settings, changes) => {
  const { shop, purchase, take } = existing(settings);
  shop.marketplace.cancel(purchase.agreementId, { notify: false });
  await shop.advance(90, { skipSchedules: true });
  await take(changes);
  await shop.advance(20);
  expect((await shop.subscription()).status).toBe('ended');
});

test('a buyer who left and came back before the adoption stays active', async () => {
  const { shop, purchase, take } = existing({ identity: 'account' });
  shop.marketplace.cancel(purchase.agreementId, { notify: false });
  await shop.advance(90, { skipSchedules: true });
  const { agreementId } = shop.buy({ notify: false });
  await take({ licenseArn: undefined });
  await shop.advance(20);
  expect(await shop.subscription()).toMatchObject({ status: 'active', agreementId });
  expect(shop.told()).toEqual(['Registered', 'Activated']);
});

test.each([
  [{}, { product: 'acne' }, 'Use one of: acme'],
  [{}, { billFrom: '2026-12-18T12:30:00Z' }, 'on the hour'],
  [{}, { licenseArn: undefined }, 'licenseArn is missing'],
  [LEGACY, {}, 'customerIdentifier is missing'],
  [{}, { alreadyCovered: { seats: 1 } }, 'not a dimension with overageOf'],
])('refuses and stores nothing: %j %j', async (settings, changes, reason) => {
  const { shop, take } = existing(settings);
  await expect(take(changes)).rejects.toThrow(reason);
  expect(shop.dynamo.items()).toEqual([]);
});

test('the customer is fixed, and so is the cut-over once it has begun', async () => {
  const { shop, take } = existing();
  await take();
  await expect(take({ customer: 'other' })).rejects.toMatchObject({ code: 'already_claimed' });
  await take({ billFrom: '2026-12-18T11:00:00Z' });
  await shop.advance(60);
  await expect(take()).rejects.toMatchObject({ code: 'already_adopted' });
  expect((await shop.subscription()).billFrom).toBe('2026-12-18T11:00:00Z');
});

test('alreadyCovered can follow in the first hour, survives a repeat, and is then fixed', async () => {
  const { shop, take } = existing(CONTRACT, { entitlements: { call_pack: 100 } });
  await take();
  await shop.advance(130);
  await take({ alreadyCovered: { calls: 90 } });
  await take();
  await shop.usage({ dimension: 'calls', quantity: 25 });
  await shop.advance(70);
  expect(shop.billed()).toMatchObject([{ quantity: '15' }]);
  await expect(take({ alreadyCovered: { calls: 95 } })).rejects.toMatchObject({ code: 'already_adopted' });
});
