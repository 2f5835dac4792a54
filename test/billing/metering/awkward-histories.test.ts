import { expect, it } from 'vitest';
import { acme } from '../../support/backend.ts';
import { withTenant } from './support.ts';

const DAY = 24 * 60;
const total = (backend) => backend.billed().reduce((sum, { quantity }) => sum + Number(quantity), 0);

/** Ten seats are reported at 10:00 on 18 December. The settings change at 13:20. */
async function seatsThatChange(before, after) {
  const { backend } = await withTenant({ dimensions: { seats: before } });
  await backend.usage({ dimension: 'seats', quantity: 10 });
  await skip(backend, 190);
  backend.reconfigure(acme({ dimensions: { seats: after } }));
  await backend.advance(60);
  return backend;
}

async function skip(backend, minutes) {
  await backend.advance(minutes, { skipSchedules: true });
  await backend.advance(10);
}

it('a level that stands is billed by the month once that is configured', async () => {
  const backend = await seatsThatChange({ aggregate: 'level' }, { aggregate: 'level', period: 'month' });
  await skip(backend, 5 * DAY);
  // The hours up to the one in which a seal finds the change, and then December once.
  expect(total(backend)).toBe(4 * 10 + 10);
});

it('a level that stands has a new free tier from the next period on', async () => {
  const monthly = { aggregate: 'level', period: 'month' };
  const backend = await seatsThatChange(monthly, { ...monthly, included: 3 });
  await skip(backend, 20 * DAY);
  expect(total(backend)).toBe(10 + 7);
});

it("a month's peak is not billed again as a level", async () => {
  const backend = await seatsThatChange(
    { aggregate: 'max', period: 'month' },
    { aggregate: 'level', period: 'month' },
  );
  await backend.usage({ dimension: 'seats', quantity: 12 });
  await skip(backend, 120);
  expect(total(backend)).toBe(12);
});

it('a release covers what was seen, and not a spike that comes late for the same hour', async () => {
  const { backend } = await withTenant({ dimensions: { storage_gb: { holdAbove: 100 } } });
  const use = (id, quantity) => backend.usage({ id, quantity, timestamp: '2026-12-18T10:00:00Z' });
  await use('first', 150);
  await skip(backend, 80);
  const [{ id }] = await backend.holds();
  await backend.release(id);
  await backend.deliver();
  await use('straggler', 100);
  await skip(backend, 60);
  expect([total(backend), await backend.holds()]).toEqual([250, []]);

  await use('spike', 1_700_000_000);
  await skip(backend, 60);
  await backend.release(id);
  await skip(backend, 60);
  expect([total(backend), await backend.holds()]).toMatchObject([250, [{ quantity: '1700000000' }]]);
  const hour = { from: Date.parse('2026-12-18T10:00:00Z'), to: Date.parse('2026-12-18T11:00:00Z') };
  const { largest } = await backend.void({
    customer: 'tenant',
    dimension: 'storage_gb',
    ...hour,
    dryRun: true,
  });
  expect(largest.map((event) => event.id)).toEqual(['spike', 'first', 'straggler']);

  await backend.release((await backend.holds())[0].id);
  await skip(backend, 60);
  expect(total(backend)).toBe(1_700_000_250);
});

it('usage is not voided once events that its bill rests on may have expired', async () => {
  const dimensions = { storage_gb: {}, users: { aggregate: 'unique', period: 'month' } };
  const { backend } = await withTenant({ dimensions }, { shared: { eventRetentionDays: 45 } });
  await backend.usage({ id: 'sum', quantity: 1 }, { id: 'key', dimension: 'users', key: 'a' });
  await skip(backend, 30 * DAY);
  const refused = { code: 'events_expired' };
  await expect(backend.void({ events: [{ id: 'sum' }, { id: 'key' }] })).rejects.toMatchObject(refused);
  const always = { customer: 'tenant', from: 0, to: backend.clock.now(), dryRun: true };
  await expect(backend.void({ ...always, dimension: 'users' })).rejects.toMatchObject(refused);
  expect(await backend.void({ ...always, dimension: 'storage_gb' })).toMatchObject({ events: 1 });
  await skip(backend, 16 * DAY);
  await expect(backend.void({ events: [{ id: 'sum' }] })).rejects.toMatchObject(refused);
});

it('a voided key is not set against a contract that has shrunk', async () => {
  const dimensions = { users: { aggregate: 'unique', period: 'month', overageOf: 'pack' } };
  const { backend, purchase } = await withTenant({ dimensions }, { order: { entitlements: { pack: 5 } } });
  await backend.usage(...['a', 'b', 'c'].map((key) => ({ dimension: 'users', key })));
  await skip(backend, 20);
  backend.marketplace.amend(purchase.agreementId, { entitlements: { pack: 1 } });
  await backend.advance(5);
  await backend.usage({ id: 'wrong', dimension: 'users', key: 'd' });
  await backend.void({ events: [{ id: 'wrong' }] });
  await skip(backend, 80);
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
  await skip(backend, 10);
  await backend.usage({ quantity: 8 });
  for (const { agreementId } of [booked, purchase]) marketplace.cancel(agreementId);
  await backend.advance(70);
  expect(total(backend)).toBe(8);
});

it('late usage under a smaller free tier draws on it in its own time', async () => {
  const { backend } = await withTenant({ dimensions: { storage_gb: { included: 12 } } });
  await backend.advance(30);
  await backend.usage({ quantity: 2 });
  await skip(backend, 120);
  backend.reconfigure(acme({ dimensions: { storage_gb: { included: 10 } } }));
  await backend.usage({ quantity: 17, timestamp: '2026-12-18T10:10:00Z' });
  await skip(backend, 60);
  expect(total(backend)).toBe(17 + 2 - 12);
});
