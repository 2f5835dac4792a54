import { describe, expect, it } from 'vitest';
import { claim } from '../../../shared/billing/registration/claim.ts';
import { reassign } from '../../../shared/billing/subscriptions/corrections.ts';
import { acme, Backend } from '../../support/backend.ts';
import { BUYER, charged, DAY, paid, selling, settle, skip, skipTo } from '../support.ts';
import { at, withTenant } from './support.ts';

/** Ten seats are reported at 10:00 on 18 December. The settings change at 13:20. */
async function seatsThatChange(before, after) {
  const { backend } = await withTenant({ dimensions: { seats: before } });
  await backend.usage({ dimension: 'seats', quantity: 10 });
  await settle(backend, 190);
  backend.reconfigure(acme({ dimensions: { seats: after } }));
  await backend.advance(60);
  return backend;
}

it('a level that stands is billed by the month once that is configured', async () => {
  const backend = await seatsThatChange({ aggregate: 'level' }, { aggregate: 'level', period: 'month' });
  await settle(backend, 5 * DAY);
  // The hours up to the one in which a seal finds the change, and then December once.
  expect(charged(backend)).toBe(4 * 10 + 10);
});

it('a level that stands has a new free tier from the next period on', async () => {
  const monthly = { aggregate: 'level', period: 'month' };
  const backend = await seatsThatChange(monthly, { ...monthly, included: 3 });
  await settle(backend, 20 * DAY);
  expect(charged(backend)).toBe(10 + 7);
});

it("a month's peak is not billed again as a level", async () => {
  const backend = await seatsThatChange(
    { aggregate: 'max', period: 'month' },
    { aggregate: 'level', period: 'month' },
  );
  await backend.usage({ dimension: 'seats', quantity: 12 });
  await settle(backend, 120);
  expect(charged(backend)).toBe(12);
});

it('a release covers what was seen, and not a spike that comes late for the same hour', async () => {
  const { backend } = await withTenant({ dimensions: { storage_gb: { holdAbove: 100 } } });
  const use = (id, quantity) => backend.usage({ id, quantity, timestamp: '2026-12-18T10:00:00Z' });
  await use('first', 150);
  await settle(backend, 80);
  const [{ id }] = await backend.holds();
  await backend.release(id);
  await backend.deliver();
  await use('straggler', 100);
  await settle(backend, 60);
  expect([charged(backend), await backend.holds()]).toEqual([250, []]);

  await use('spike', 1_700_000_000);
  await settle(backend, 60);
  await backend.release(id);
  await settle(backend, 60);
  expect([charged(backend), await backend.holds()]).toMatchObject([250, [{ quantity: '1700000000' }]]);
  const hour = { from: Date.parse('2026-12-18T10:00:00Z'), to: Date.parse('2026-12-18T11:00:00Z') };
  const { largest } = await backend.void({
    customer: 'tenant',
    dimension: 'storage_gb',
    ...hour,
    dryRun: true,
  });
  expect(largest.map((event) => event.id)).toEqual(['spike', 'first', 'straggler']);

  await backend.release((await backend.holds())[0].id);
  await settle(backend, 60);
  expect(charged(backend)).toBe(1_700_000_250);
});

it('usage is not voided once events that its bill rests on may have expired', async () => {
  const dimensions = { storage_gb: {}, users: { aggregate: 'unique', period: 'month' } };
  const { backend } = await withTenant({ dimensions }, { shared: { eventRetentionDays: 45 } });
  await backend.usage({ id: 'sum', quantity: 1 }, { id: 'key', dimension: 'users', key: 'a' });
  await settle(backend, 30 * DAY);
  const refused = { code: 'events_expired' };
  await expect(backend.void({ events: [{ id: 'sum' }, { id: 'key' }] })).rejects.toMatchObject(refused);
  const always = { customer: 'tenant', from: 0, to: backend.clock.now(), dryRun: true };
  await expect(backend.void({ ...always, dimension: 'users' })).rejects.toMatchObject(refused);
  expect(await backend.void({ ...always, dimension: 'storage_gb' })).toMatchObject({ events: 1 });
  await settle(backend, 16 * DAY);
  await expect(backend.void({ events: [{ id: 'sum' }] })).rejects.toMatchObject(refused);
});

it('a voided key is not set against a contract that has shrunk', async () => {
  const dimensions = { users: { aggregate: 'unique', period: 'month', overageOf: 'pack' } };
  const { backend, purchase } = await withTenant({ dimensions }, { order: { entitlements: { pack: 5 } } });
  await backend.usage(...['a', 'b', 'c'].map((key) => ({ dimension: 'users', key })));
  await settle(backend, 20);
  backend.marketplace.amend(purchase.agreementId, { entitlements: { pack: 1 } });
  await backend.advance(5);
  await backend.usage({ id: 'wrong', dimension: 'users', key: 'd' });
  await backend.void({ events: [{ id: 'wrong' }] });
  await settle(backend, 80);
  expect(await backend.summary()).toMatchObject([{ accepted: '3', covered: '3', billed: '0' }]);
});

it('a buyer who cancels their renewal and their subscription at once still has a last hour', async () => {
  const { backend, purchase } = await withTenant({}, { order: { termDays: 1 } });
  const { marketplace } = backend;
  const booked = marketplace.purchase({
    product: 'acme',
    accountId: purchase.accountId,
    startsAt: purchase.endTime,
    sameLicenseAs: purchase.agreementId,
  });
  await settle(backend, 10);
  await backend.usage({ quantity: 8 });
  for (const { agreementId } of [booked, purchase]) marketplace.cancel(agreementId);
  await backend.advance(70);
  expect(charged(backend)).toBe(8);
});

describe('usage under a booking whose cancellation is heard of late', () => {
  /**
   * Buys what `before` says, books for the 19th at 10:00, cancels unheard, does what `after` says, and skips to 10:10.
   * By default, the tenant has a licence that ends when the booking seems to start.
   */
  async function cancelledUnheard({
    before = (buy) => buy('tenant', { termDays: 1 }),
    after,
    claimant,
  } = {}) {
    const backend = new Backend({ config: acme({ productId: undefined }) });
    const { marketplace, queues } = backend;
    const buy = (customer, order) => backend.onboard(customer, { accountId: BUYER, ...order });
    const purchase = await before(buy, backend);
    const booked = marketplace.purchase({ product: 'acme', accountId: BUYER, startsAt: at('10:00', 19) });
    const { code } = await backend.register(booked.token);
    if (claimant) await backend.run((ports) => claim(ports, code, claimant));
    await settle(backend, 10);
    marketplace.cancel(booked.agreementId);
    const news = queues.lifecycle.splice(0);
    await after?.(buy, backend);
    await skipTo(backend, at('10:10', 19));
    async function hear() {
      queues.lifecycle.push(...news);
      await backend.advance(140);
    }
    return { backend, purchase, booked, hear };
  }

  it('is billed in the last hour of the licence before it', async () => {
    const { backend, purchase, hear } = await cancelledUnheard();
    await backend.usage({ quantity: 8 });
    await hear();
    expect(backend.billed()).toMatchObject([{ quantity: '8', licenseArn: purchase.licenseArn }]);
    expect(await backend.summary()).toMatchObject([{ customer: 'tenant', accepted: '8', billed: '8' }]);
  });

  it.each([undefined, 'tenant'])(
    'stays billed when that licence is reassigned (booking claimed by %s)',
    async (claimant) => {
      const { backend, purchase, hear } = await cancelledUnheard({ claimant });
      await backend.usage({ quantity: 8 });
      await hear();
      const request = { customer: 'renamed', note: 'A typo' };
      await backend.run((ports) => reassign(ports, purchase.subscriptionId, request, 'operator'));
      await settle(backend);
      expect(await backend.summary()).toMatchObject([{ customer: 'renamed', billed: '8', credit: '0' }]);
    },
  );

  it('stays with its trial when an operator swaps two customers', async () => {
    let paid: { subscriptionId: string };
    async function before(buy) {
      paid = await buy('another-team');
      return buy('tenant', { endsAt: at('10:00', 19), trialDays: 30 });
    }
    const { backend, purchase, hear } = await cancelledUnheard({ before, claimant: 'tenant' });
    await backend.usage({ quantity: 8 });
    await hear();
    for (const [{ subscriptionId }, customer] of [
      [purchase, 'another-team'],
      [paid, 'tenant'],
    ])
      await backend.run((ports) =>
        reassign(ports, subscriptionId, { customer, note: 'Swapped' }, 'operator'),
      );
    await settle(backend);
    expect(await backend.summary()).toMatchObject([{ customer: 'another-team', covered: '8' }]);
  });

  it('goes to nobody by account id where the account has had two customers', async () => {
    async function before(buy, backend) {
      await buy('tenant', { endsAt: at('11:00') });
      await buy('another-team');
      await skip(backend, 180);
    }
    const { backend, booked, hear } = await cancelledUnheard({ before });
    const { id } = (await backend.subscriptions()).find(({ licenseArn }) => licenseArn === booked.licenseArn);
    await backend.usage({ customer: BUYER, quantity: 8, subscription: id });
    await hear();
    expect(await backend.summary()).toMatchObject([{ accepted: '8', unbillable: '8' }]);
  });

  it('stays billed to an account id when another customer buys in that account later', async () => {
    const { backend, hear } = await cancelledUnheard();
    await backend.usage({ customer: BUYER, quantity: 8 });
    await hear();
    await backend.onboard('another-team', { accountId: BUYER });
    await settle(backend);
    expect(await backend.summary({ customer: 'tenant' })).toMatchObject([{ billed: '8', credit: '0' }]);
  });

  /** Reports 8 units under the booking before its cancellation is heard of. */
  async function chargedAfter(history) {
    const { backend, booked, hear } = await cancelledUnheard(history);
    const { id } = (await backend.subscriptions()).find(({ licenseArn }) => licenseArn === booked.licenseArn);
    expect(await backend.usage({ quantity: 8, subscription: id })).toMatchObject([{ status: 'accepted' }]);
    await hear();
    return backend.billed().filter((item) => item.charged);
  }

  it('goes to a trial that is in force, and not to a newer licence in its last hour', async () => {
    async function before(buy, backend) {
      await buy('tenant', { trialDays: 30 });
      await skip(backend, 60);
      await buy('tenant', { endsAt: at('10:00', 19) });
    }
    expect(await chargedAfter({ before, claimant: 'tenant' })).toEqual([]);
  });

  it('goes to the customer whom the booking would have followed, and not to an earlier one', async () => {
    let tenants: { licenseArn: string };
    async function before(buy, backend) {
      await buy('another-team', { endsAt: at('11:00') });
      await skipTo(backend, at('13:00'));
    }
    async function after(buy, backend) {
      await skip(backend, 60);
      tenants = await buy('tenant', { endsAt: at('10:00', 19) });
      await skipTo(backend, at('10:08', 19));
      await buy('another-team');
    }
    expect(await chargedAfter({ before, after })).toMatchObject([
      { quantity: '8', licenseArn: tenants.licenseArn },
    ]);
  });

  it('goes to the licence that replaced the one before it, though that was unheard too', async () => {
    let replaced: { agreementId: string };
    let news: unknown[];
    let licenseArn: string;
    async function before(buy) {
      replaced = await buy('tenant', { termDays: 1 });
    }
    async function after(_buy, backend) {
      await skip(backend, 60);
      ({ licenseArn } = backend.marketplace.replace(replaced.agreementId, { termDays: 30 }));
      news = backend.queues.lifecycle.splice(0);
    }
    const { backend, hear } = await cancelledUnheard({ before, after });
    await backend.usage({ quantity: 8 });
    backend.queues.lifecycle.push(...news);
    await hear();
    expect(backend.billed()).toMatchObject([{ quantity: '8', licenseArn }]);
  });

  it.each([
    ['another-team', 8],
    ['tenant', 0],
    [undefined, 0],
  ])('stays with the customer that it inherited from another booking: %s pays %i', async (buyer, units) => {
    let news: unknown[];
    async function before(buy, backend) {
      await buy('tenant', { endsAt: at('06:00', 19) });
      const first = await buy('another-team', { startsAt: at('06:00', 19), endsAt: at('10:00', 19) });
      backend.marketplace.cancel(first.agreementId);
      news = backend.queues.lifecycle.splice(0);
    }
    const { backend, hear } = await cancelledUnheard({ before });
    expect(
      await backend.usage({ customer: 'another-team', quantity: 8, timestamp: at('10:14', 19) }),
    ).toMatchObject([{ status: 'accepted' }]);
    const { code } = await backend.register(
      backend.marketplace.purchase({ product: 'acme', accountId: BUYER }).token,
    );
    if (buyer) await backend.run((ports) => claim(ports, code, buyer));
    backend.queues.lifecycle.push(...news);
    await hear();
    expect(charged(backend)).toBe(units);
  });

  it.each([
    ['tenant', 8],
    ['another-team', 0],
  ])('is billed under a later licence of the same customer only: %s pays %i', async (customer, units) => {
    const { backend, hear } = await cancelledUnheard();
    await skipTo(backend, at('14:00', 19));
    const { token } = backend.marketplace.purchase({ product: 'acme', accountId: BUYER });
    await skip(backend, 10);
    const [booking] = (await backend.subscriptions()).filter(({ status }) => status !== 'ended');
    await backend.usage({ quantity: 8, subscription: booking.id });
    const { code } = await backend.register(token);
    await backend.run((ports) => claim(ports, code, customer));
    await hear();
    expect(charged(backend)).toBe(units);
  });
});

it('late usage under a smaller free tier draws on it in its own time', async () => {
  const { backend } = await withTenant({ dimensions: { storage_gb: { included: 12 } } });
  await backend.advance(30);
  await backend.usage({ quantity: 2 });
  await settle(backend, 120);
  backend.reconfigure(acme({ dimensions: { storage_gb: { included: 10 } } }));
  await backend.usage({ quantity: 17, timestamp: '2026-12-18T10:10:00Z' });
  await settle(backend, 60);
  expect(charged(backend)).toBe(17 + 2 - 12);
});

/** Four events at 10:10 to 10:40. The first and the third come under `before`, the others later under `after`. */
async function alternating(before, after, events) {
  const { backend } = await withTenant({ dimensions: { storage_gb: before } });
  const dated = events.map((event, index) => ({ ...event, timestamp: `2026-12-18T10:${index + 1}0:00Z` }));
  await backend.advance(45);
  await backend.usage(dated[0], dated[2]);
  backend.reconfigure(acme({ dimensions: { storage_gb: after } }));
  await backend.usage(dated[1], dated[3]);
  await settle(backend);
  return charged(backend);
}

it('events under two free tiers that alternate within an hour draw one by one', async () => {
  const events = [4, 4, 5, 4].map((quantity) => ({ quantity }));
  // Free are the first 4, then 2 more up to the smaller tier, then all 5 under the larger one.
  expect(await alternating({ included: 12 }, { included: 6 }, events)).toBe(17 - (4 + 2 + 5));
});

it('keys under two free tiers that alternate within an hour are counted one by one', async () => {
  const unique = (included) => ({ aggregate: 'unique', included });
  const events = ['a', 'b', 'c', 'a'].map((key) => ({ key }));
  // The last report comes under the smaller tier, when three keys have been seen.
  expect(await alternating(unique(3), unique(1), events)).toBe(3 - 1);
  expect(
    await alternating(
      unique(1),
      unique(3),
      ['a', 'b', 'a', 'c'].map((key) => ({ key })),
    ),
  ).toBe(2 - 1);
});

it.each([
  [{ aggregate: 'level', period: 'month' }, 6],
  [{ included: 100 }, 0],
  [{ holdAbove: 5 }, 0],
])('a trial that turned paid unheard overcharges nothing under %j', async (dimension, owed) => {
  const { backend, aws, agreement, use } = await selling({ gb: dimension }, { trialDays: 2 });
  await settle(backend);
  aws.convert(agreement, { notify: false });
  await settle(backend);
  await use(6);
  await settle(backend);
  await settle(backend, 2 * DAY);
  expect(charged(backend)).toBe(owed);
});

describe('under lateUsage: drop', () => {
  const dropping = (dimension, order) =>
    selling({ gb: dimension }, order, { settings: { lateUsage: 'drop' } });

  it('a late level is dropped for all of its hour, though the contract changed in it', async () => {
    const contract = (seats) => ({ entitlements: { seats } });
    const { backend, use, aws, agreement } = await dropping(
      { aggregate: 'level', overageOf: 'seats' },
      contract(1),
    );
    await use(4);
    await skip(backend, 30);
    aws.amend(agreement, contract(2));
    await skip(backend, 20);
    await use(0);
    await settle(backend, 180);
    await use(14, { timestamp: at('10:10') });
    await settle(backend, 120);
    expect(await paid(backend)).toBe(4 - 1);
  });

  it("a late report takes nothing off the day's punctual peak", async () => {
    const { backend, use } = await dropping({ aggregate: 'max', period: 'day' });
    await use(1);
    await settle(backend);
    await use(17);
    await settle(backend);
    await use(14, { timestamp: at('10:30') });
    await settle(backend, 120);
    expect(await paid(backend)).toBe(17);
  });

  it("a late report takes nothing off a punctual peak that came after the hour's amendment", async () => {
    const contract = (seats) => ({ entitlements: { seats } });
    const { backend, use, aws, agreement } = await dropping(
      { aggregate: 'max', overageOf: 'seats' },
      contract(1),
    );
    await skip(backend, 30);
    aws.amend(agreement, contract(2));
    await skip(backend, 10);
    await use(17);
    await skip(backend, 2 * DAY);
    await use(14, { timestamp: at('10:10') });
    await settle(backend, 120);
    expect(await paid(backend)).toBe(17 - 2);
  });
});

it('usage that only an unpriced successor could take is not shown as billed', async () => {
  const { backend, use, aws } = await selling(
    { gb: {}, seats: {} },
    { endsAt: at('12:30') },
    { settings: { identity: 'account' }, faults: { strictFirstHour: false } },
  );
  aws.purchase({ product: 'acme', accountId: BUYER, startsAt: at('12:30'), pricedDimensions: ['seats'] });
  await use(1);
  await backend.advance(5 * 60);
  await use(20, { timestamp: at('10:30') });
  await settle(backend, 120);
  expect(charged(backend)).toBe(1);
  expect(await backend.summary()).toMatchObject([{ billed: '1', unbillable: '20' }]);
});

it('a sign-up without a licence joins the licence that was first heard of through its renewal', async () => {
  const backend = new Backend({ config: acme({ productId: undefined }) });
  const { marketplace, queues } = backend;
  backend.faults.set({ resolveCustomerOmits: 'license', renewalKeepsLicense: true });
  const { token, agreementId, licenseArn } = marketplace.purchase({ product: 'acme', resale: true });
  const news = queues.lifecycle.splice(0);
  const { code } = await backend.register(token);
  await backend.run((ports) => claim(ports, code, 'tenant'));
  await backend.usage({ quantity: 3 });
  await skip(backend, 10);
  marketplace.renew(agreementId, {});
  await skip(backend, 10);
  queues.lifecycle.push(...news);
  await skip(backend, 10);
  expect(await backend.usage({ quantity: 5 })).toMatchObject([{ status: 'accepted' }]);
  await settle(backend, 120);
  expect(backend.billed()).toMatchObject([{ quantity: '8', licenseArn }]);
  expect(await backend.subscriptions({ status: 'active' })).toMatchObject([
    { customer: 'tenant', licenseArn },
  ]);
});

it('a sign-up that names no purchase belongs to the one before the renewal that was heard of first', async () => {
  const backend = new Backend({
    config: acme({ productId: undefined, dimensions: { gb: { overageOf: 'pack' } } }),
  });
  const { marketplace, queues } = backend;
  backend.faults.set({ resolveCustomerOmits: 'license-and-agreement' });
  const { token, agreementId } = marketplace.purchase({ product: 'acme', entitlements: { pack: 10 } });
  const news = queues.lifecycle.splice(0);
  const { code } = await backend.register(token);
  await backend.run((ports) => claim(ports, code, 'tenant'));
  await backend.usage({ dimension: 'gb', quantity: 13 });
  await skip(backend, 10);
  marketplace.renew(agreementId, { entitlements: { pack: 100 } });
  const isOfTheEnd = (event) => /Deprovisioned|Ended/.test(event['detail-type']);
  news.push(...queues.lifecycle.filter(isOfTheEnd));
  queues.lifecycle = queues.lifecycle.filter((event) => !isOfTheEnd(event));
  await skip(backend, 10);
  queues.lifecycle.push(...news);
  await skip(backend, 10);
  await backend.usage({ dimension: 'gb', quantity: 100 });
  await backend.advance(120);
  expect(charged(backend)).toBe(13 - 10);
  expect((await backend.summary()).toSorted((a, b) => a.accepted - b.accepted)).toMatchObject([
    { customer: 'tenant', accepted: '13', covered: '10', billed: '3' },
    { customer: 'tenant', accepted: '100', covered: '100' },
  ]);
});
