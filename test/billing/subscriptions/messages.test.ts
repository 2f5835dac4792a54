import { describe, expect, test } from 'vitest';
import { CONTRACT, LEGACY, Shop } from './shop.ts';

const isSns = (message) => 'TopicArn' in message;

test("other products' events and unknown types are counted and skipped", async () => {
  const shop = new Shop();
  shop.buy();
  const [, updated] = shop.queues.lifecycle.splice(0);
  const like = (type, detail) => ({
    ...updated,
    'detail-type': type,
    detail: { ...updated.detail, ...detail },
  });
  shop.queues.lifecycle.push(
    like('License Updated - Manufacturer', { product: { code: 'other' } }),
    like('Purchase Agreement Advisory Issued - Manufacturer', { product: { id: 'prod-other' } }),
    like('Purchase Agreement Created - Acceptor', {}),
    like('Spend Threshold Reached', {}),
  );
  shop.world.publish('topic', '{"action": "something-new"}');
  await shop.deliver();
  expect(shop.counts).toEqual({ AwsEventsSkipped: 5 });
  expect(shop.dynamo.items()).toEqual([]);
});

test('a known event that lacks its licence fails until it is a dead letter', async () => {
  const shop = new Shop();
  shop.buy();
  const [, updated] = shop.queues.lifecycle.splice(0);
  const broken = { ...updated, detail: { ...updated.detail, license: {} } };
  shop.queues.lifecycle.push(broken);
  for (let receive = 0; receive < 10; receive++) await shop.deliver();
  expect(shop.deadLetters).toEqual([broken]);
  expect(shop.logs[0].error.message).toContain('detail.license.arn');
});

test('a forged trial field changes neither the confirmed subscription nor the bill', async () => {
  const shop = new Shop();
  const { token, accountId } = shop.buy();
  await shop.register(token, true);
  await shop.usage({ customer: accountId, quantity: 5 });
  await shop.advance(80);
  expect((await shop.subscription()).freeTrial).toBe(false);
  expect(shop.billed()).toMatchObject([{ quantity: '5', charged: true }]);
  expect(shop.told()).toEqual(['Registered', 'Activated']);
});

test('an advisory outlasts a renewal, until AWS resolves it', async () => {
  const shop = new Shop();
  const { agreementId } = await shop.join();
  shop.marketplace.advisory(agreementId);
  shop.marketplace.renew(agreementId, { sameLicense: true });
  await shop.advance(1);
  expect((await shop.subscription()).advisory).toBe(true);
  shop.marketplace.advisory(agreementId, { resolved: true });
  await shop.deliver();
  expect((await shop.subscription()).advisory).toBe(false);
});

describe('SNS alone', () => {
  const settings = { ...LEGACY, productId: undefined };

  test('waits for the registration, and follows a buyer who returns in the last hour', async () => {
    const shop = new Shop(settings);
    const first = shop.buy({ freeTrial: true });
    await shop.deliverOnly(isSns);
    expect(await shop.subscriptions()).toEqual([]);
    await shop.register(first.token);
    await shop.advance(10);
    expect(await shop.subscription()).toMatchObject({ status: 'active', freeTrial: true });

    shop.marketplace.cancel(first.agreementId);
    await shop.deliverOnly(isSns);
    await shop.advance(20);
    expect((await shop.subscription()).status).toBe('ending');
    shop.buy();
    await shop.deliverOnly(isSns);
    await shop.advance(60);
    expect(await shop.subscription()).toMatchObject({ status: 'active', freeTrial: false, closesAt: null });
  });

  test('a failed subscription can be tried again, and a failure ends none that went through', async () => {
    const shop = new Shop(settings);
    const { token, customerIdentifier } = shop.buy({ notify: false });
    await shop.register(token);
    const statuses = [];
    for (const action of ['subscribe-fail', 'subscribe-success', 'subscribe-fail']) {
      const message = { action, 'customer-identifier': customerIdentifier, 'product-code': 'code-acme' };
      shop.world.publish('topic', JSON.stringify(message));
      await shop.advance(1);
      statuses.push((await shop.subscription()).status);
    }
    expect(statuses).toEqual(['failed', 'active', 'active']);
    expect(shop.told()).toEqual(['Registered', 'Failed', 'Activated']);
  });

  test('a pure contract comes and goes with its entitlements', async () => {
    const shop = new Shop({ ...settings, ...CONTRACT });
    const isOfEntitlements = (message) => message.TopicArn?.includes('entitlement');
    const { token, agreementId } = shop.buy({ entitlements: { call_pack: 5 } });
    await shop.deliverOnly(isOfEntitlements);
    await shop.register(token);
    await shop.advance(30);
    expect((await shop.subscription()).status).toBe('active');
    shop.marketplace.cancel(agreementId);
    await shop.deliverOnly(isOfEntitlements);
    expect((await shop.subscription()).status).toBe('ending');
  });
});

describe('outgoing events', () => {
  test('each change is told once, however often AWS repeats itself', async () => {
    const shop = new Shop(CONTRACT);
    shop.faults.set({ repeatedEvents: true });
    const { agreementId } = await shop.join('tenant', { freeTrial: true, entitlements: { call_pack: 5 } });
    for (const [verb, change] of [
      ['convert', {}],
      ['amend', { entitlements: { call_pack: 9 } }],
      ['advisory', {}],
      ['advisory', { resolved: true }],
      ['cancel', {}],
    ]) {
      await shop.advance(10);
      shop.marketplace[verb](agreementId, change);
    }
    await shop.advance(70);
    expect(shop.told()).toEqual([
      'Registered',
      'Activated',
      'Entitlements Changed',
      'Trial Converted',
      'Entitlements Changed',
      'Advisory Issued',
      'Advisory Resolved',
      'Ending',
      'Entitlements Changed',
      'Ended',
    ]);
    expect(new Set(shop.published.map(({ detail }) => detail.id)).size).toBe(10);
  });

  test.each([false, true])('a crash at PutEvents (after it: %s) loses nothing', async (isAfter) => {
    const shop = new Shop();
    const attempted = [];
    shop.intercept = async (name, proceed, input) => {
      if (name !== 'PutEvents') return proceed();
      attempted.push(...input);
      if (isAfter) await proceed();
      throw new Error('Crashed.');
    };
    shop.buy();
    await shop.deliver();
    // Not even the message comes back.
    shop.queues.lifecycle.length = 0;
    shop.intercept = undefined;
    await shop.advance(30);
    expect(attempted).toMatchObject([{ type: 'Subscription Activated' }]);
    expect(shop.published).toEqual(isAfter ? [...attempted, ...attempted] : attempted);
  });
});
