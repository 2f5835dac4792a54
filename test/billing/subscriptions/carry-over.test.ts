import { expect, test } from 'vitest';
import { acme } from '../../support/backend.ts';
import { Shop } from './shop.ts';

test.each([
  ['renew', true, 0],
  ['renew', false, 0],
  ['replace', true, 20],
  ['replace', false, 20],
])('usage follows %s (same licence: %s) after %i minutes', async (verb, sameLicense, minutes) => {
  const shop = new Shop();
  const old = await shop.join();
  await shop.advance(minutes);
  const next = shop.marketplace[verb](old.agreementId, { sameLicense });
  await shop.advance(1);

  expect(await shop.subscriptions({ customer: 'tenant', status: 'active' })).toMatchObject([
    { agreementId: next.agreementId, registeredAt: '2026-12-18T10:00:00Z' },
  ]);
  await shop.usage({ quantity: 7 });
  await shop.advance(80);
  expect(shop.billed()).toMatchObject([{ licenseArn: next.licenseArn, quantity: '7' }]);
  expect(shop.told().includes('Ending')).toBe(!sameLicense);
  expect(shop.counts.AgreementsRepaired ?? 0).toBe(0);
});

test('the app is told of a carry-over that becomes clear only after the activation', async () => {
  const shop = new Shop();
  const old = await shop.join();
  await shop.advance(20);
  const next = shop.marketplace.renew(old.agreementId);
  shop.published.length = 0;
  shop.queues.lifecycle.reverse();
  await shop.deliver();

  const ofNext = shop.published.filter(({ detail }) => detail.subscription.licenseArn === next.licenseArn);
  expect(ofNext.map(({ type, detail }) => [type, detail.subscription.customer])).toEqual([
    ['Subscription Activated', null],
    ['Subscription Carried Over', 'tenant'],
  ]);
});

test.each([0, 30, 120])('subscribing again %i minutes after leaving keeps the id', async (minutes) => {
  const shop = new Shop();
  shop.marketplace.cancel((await shop.join()).agreementId);
  await shop.advance(minutes);
  const again = shop.buy();
  await shop.deliver();
  expect(await shop.holding(again)).toMatchObject({ customer: 'tenant', status: 'active' });
});

test('a second licence beside a live one stays unclaimed', async () => {
  const shop = new Shop();
  await shop.join();
  const second = shop.buy();
  await shop.deliver();
  expect(await shop.holding(second)).toMatchObject({ customer: null, status: 'active' });
});

test('of two teams, a renewal keeps its own id, and a fresh purchase gets neither', async () => {
  const shop = new Shop();
  const [red, blue] = [await shop.join('red'), await shop.join('blue')];
  await shop.advance(20);
  const renewed = shop.marketplace.renew(red.agreementId);
  await shop.advance(20);
  expect((await shop.holding(renewed)).customer).toBe('red');

  for (const { agreementId } of [renewed, blue]) shop.marketplace.cancel(agreementId);
  await shop.advance(20);
  const fresh = shop.buy();
  await shop.deliver();
  expect((await shop.holding(fresh)).customer).toBeNull();
});

test("a claim of the new licence wins over the old one's id", async () => {
  const shop = new Shop();
  shop.marketplace.cancel((await shop.join('old')).agreementId);
  await shop.advance(10);
  expect((await shop.holding(await shop.join('new'))).customer).toBe('new');
});

test.each([
  ['license', 'account'],
  ['account', 'license'],
])('a change of identity from %s to %s keeps the subscription and its customer', async (before, after) => {
  const shop = new Shop({ identity: before });
  const { agreementId, subscriptionId } = await shop.join();
  shop.reconfigure(acme({ identity: after }));
  await shop.advance(10);
  await shop.register(shop.marketplace.renew(agreementId, { sameLicense: true }).token);
  await shop.advance(20);
  expect(await shop.subscription()).toMatchObject({
    id: subscriptionId,
    customer: 'tenant',
    status: 'active',
  });
});
