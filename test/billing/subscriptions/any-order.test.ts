import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CONTRACT, LEGACY, Shop } from './shop.ts';

const PRODUCTS = {
  license: {},
  account: { identity: 'account' },
  'EventBridge and SNS': LEGACY,
  contract: CONTRACT,
  'contract on SNS': { ...CONTRACT, ...LEGACY },
};
const RUNS = { seed: 3, numRuns: Number(process.env.PROPERTY_RUNS ?? 40) };
const VERBS = ['purchase', 'trial', 'renew', 'replace', 'amend', 'cancel', 'cancel', 'convert', 'advisory'];

const history = fc.array(
  fc.record({
    verb: fc.constantFrom(...VERBS),
    target: fc.nat(3),
    sameLicense: fc.boolean(),
    minutesLater: fc.constantFrom(0, 0, 0, 1, 20, 90),
  }),
  { minLength: 1, maxLength: 7, size: 'max' },
);
const draws = fc.array(fc.nat(1000), { minLength: 60, maxLength: 60 });

/** Plays the buyer's side, and gives what AWS sent and the visits that the buyer may pay. */
function play(shop, steps, isContract) {
  const { marketplace, clock } = shop;
  const tokens = [];
  const advised = new Set();
  for (const [index, { verb, target, sameLicense, minutesLater }] of steps.entries()) {
    for (let minute = 0; minute < minutesLater; minute++) {
      clock.moveTo(clock.now() + 60_000);
      marketplace.tick();
    }
    const active = marketplace.purchases().filter(({ status }) => status === 'ACTIVE');
    const { agreementId, licenseArn, freeTrial } = active[target % active.length] ?? {};
    const entitlements = isContract ? { call_pack: index + 1 } : {};
    if (!agreementId || verb === 'purchase' || verb === 'trial') {
      tokens.push(shop.buy({ freeTrial: verb === 'trial', entitlements }).token);
    } else if (verb === 'renew' || verb === 'replace') {
      tokens.push(marketplace[verb](agreementId, { sameLicense, entitlements }).token);
    } else if (verb !== 'convert' || freeTrial) {
      marketplace[verb](agreementId, { entitlements });
      if (verb === 'advisory') advised.add(licenseArn);
    }
  }
  return { messages: shop.queues.lifecycle.splice(0), visits: tokens.slice(-2), advised };
}

async function outcome(settings, steps, arrange) {
  const shop = new Shop(settings);
  const { messages, visits, advised } = play(shop, steps, 'dimensions' in settings);
  // Calls take no time and meet no quota, so that every order ends at the same moment.
  shop.clock.sleep = async () => {};
  let calls = 0;
  shop.world.elapsedMs = () => ++calls * 1000;
  for (const happening of arrange([...messages, ...visits])) {
    if (typeof happening === 'string') await shop.register(happening);
    else shop.queues.lifecycle.push(happening);
    await shop.deliver();
  }
  expect(shop.logs.filter(({ level }) => level !== 'info')).toEqual([]);
  const subscriptions = (await shop.subscriptions()).sort((a, b) => a.id.localeCompare(b.id));
  return { shop, advised, subscriptions };
}

function jumbled(happenings, numbers) {
  const repeats = happenings.filter((_, index) => numbers.at(-1 - (index % 60)) % 4 === 0);
  return [...happenings, ...repeats]
    .map((happening, index) => ({ happening, rank: numbers[index % 60] }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ happening }) => happening);
}

function expectTruth({ shop, advised, subscriptions }, byLicense) {
  const purchases = shop.marketplace.purchases();
  expect(subscriptions).toHaveLength(byLicense ? new Set(purchases.map((it) => it.licenseArn)).size : 1);
  for (const subscription of subscriptions) {
    const own = purchases.filter(({ licenseArn }) => !byLicense || licenseArn === subscription.licenseArn);
    const active = own.filter(({ status }) => status === 'ACTIVE');
    expect(subscription.advisory).toBe(own.some(({ licenseArn }) => advised.has(licenseArn)));
    if (active.length === 0) {
      const closesAt = Math.max(...own.map(({ lastHourEndsAt }) => Date.parse(lastHourEndsAt)));
      expect(subscription.status).toBe(shop.clock.now() < closesAt ? 'ending' : 'ended');
      expect(Date.parse(subscription.closesAt)).toBe(closesAt);
      expect(subscription.entitlements).toEqual([]);
      continue;
    }
    expect(subscription.status).toBe('active');
    expect(active.map(({ agreementId }) => agreementId)).toContain(subscription.agreementId);
    const { licenseArn, freeTrial } = active.find((it) => it.agreementId === subscription.agreementId);
    expect(subscription).toMatchObject({ licenseArn, freeTrial });
    expect(subscription.entitlements.map(({ value }) => value).sort()).toEqual(
      active.flatMap(({ entitlements }) => Object.values(entitlements)).sort(),
    );
  }
}

test.each(Object.entries(PRODUCTS))('any order and any repeats end in the true state: %s', (_, settings) =>
  fc.assert(
    fc.asyncProperty(history, draws, async (steps, numbers) => {
      const inOrder = await outcome(settings, steps, (happenings) => happenings);
      expectTruth(inOrder, !('identity' in settings));
      const anyOrder = await outcome(settings, steps, (happenings) => jumbled(happenings, numbers));
      expect(anyOrder.subscriptions).toEqual(inOrder.subscriptions);
    }),
    RUNS,
  ),
);

test.each(Object.entries(PRODUCTS).slice(0, 3))(
  'reconciliation finds who may use it, whatever is lost: %s',
  (_, settings) =>
    fc.assert(
      fc.asyncProperty(history, draws, async (steps, numbers) => {
        const survivors = (happenings) =>
          jumbled(
            happenings.filter((_, index) => numbers[index % 60] % 3 > 0),
            numbers,
          );
        const { shop } = await outcome(settings, steps, survivors);
        await shop.advance(20);
        const live = shop.marketplace.purchases().filter(({ status }) => status === 'ACTIVE');
        const served = await shop.subscriptions({ status: 'active' });
        expect(served).toHaveLength('identity' in settings ? Math.min(live.length, 1) : live.length);
        for (const { agreementId } of served) expect(live.map((it) => it.agreementId)).toContain(agreementId);
        expect(await shop.subscriptions({ status: 'pending' })).toEqual([]);
      }),
      RUNS,
    ),
);

test.each([{}, LEGACY])('no stale message or token revives an ended subscription: %j', async (settings) => {
  const shop = new Shop(settings);
  const { token, agreementId } = shop.buy();
  shop.marketplace.amend(agreementId, { entitlements: {} });
  const stale = shop.queues.lifecycle.splice(0);
  shop.marketplace.cancel(agreementId);
  await shop.advance(70);
  const before = shop.told();

  shop.queues.lifecycle.push(...stale);
  await shop.register(token);
  await shop.advance(20);

  expect((await shop.subscription()).status).toBe('ended');
  expect(before).toEqual(['Ending', 'Ended']);
  expect(shop.told()).toEqual([...before, 'Registered']);
});
