import { expect, it } from 'vitest';
import { requestCancellation } from '../../../../shared/publishing/pipeline/intake.ts';
import { Fleet } from './fleet.ts';
import released from './released-backlog.json' with { type: 'json' };
import { inUs, Seller } from './seller.ts';

const named = (sku, value) => ({ ...inUs({ item_name: [{ value }] }), sku });
const announced = ({ published }) => published.map(({ detail }) => detail.id);
const namesOf = ({ amazon }) =>
  Object.fromEntries(amazon.listings.map(({ sku, attributes }) => [sku, attributes.item_name[0].value]));

it("publishes over 1,000 SKUs within Amazon's rates, and delays no listing or offer", async () => {
  const COUNT = 1010;
  const alone = await new Fleet().secondsForOthers();
  const fleet = new Fleet();
  await fleet.acceptCatalogue(COUNT);
  expect(fleet.queues.status).toHaveLength(1);
  await fleet.runUntil(() => fleet.countCalls() > 100);
  expect(await fleet.secondsForOthers()).toBeLessThanOrEqual(alone);
  const basis = { 'US:URGENT': 'absent' };
  expect(await fleet.secondsFor('urgent', named('URGENT', 'Key'), { basis })).toBeLessThan(7 * 60);
  expect(fleet.published.length).toBeLessThan(COUNT / 2);

  await fleet.runUntil(() => fleet.published.length === COUNT + 3);
  expect(new Set(announced(fleet).filter((id) => id.endsWith('.succeeded'))).size).toBe(COUNT + 3);
  expect([fleet.amazon.listings.length, fleet.amazon.throttled]).toEqual([COUNT + 1, 0]);
  expect(fleet.countCalls('PUT')).toBe(2 * (COUNT + 1));
  // One read before and one after for each. The urgent one is read back three times.
  expect(fleet.countCalls('GET')).toBe(2 * COUNT + 4);

  // Once Amazon's last notification has come, the function no longer invokes itself.
  const start = fleet.clock.now();
  await fleet.runUntil(() => fleet.clock.now() > start + 660_000);
  const { invocations } = fleet;
  await fleet.runUntil(() => fleet.clock.now() > start + 1_800_000);
  expect([fleet.invocations, fleet.delayed]).toEqual([invocations, []]);
});

it('reads a lone SKU four times when Amazon takes five minutes', async () => {
  const fleet = new Fleet();
  expect(await fleet.secondsFor('one', inUs())).toBeLessThan(6.2 * 60);
  expect(fleet.countCalls('GET')).toBe(4);
});

it('drops none and sends none twice while calls fail', async () => {
  const fleet = new Fleet();
  await fleet.acceptCatalogue(60);
  fleet.fails = () => fleet.random() < 0.03;
  await fleet.runUntil(() => new Set(announced(fleet)).size === 60);
  expect(announced(fleet).filter((id) => !id.endsWith('.succeeded'))).toEqual([]);
  expect([fleet.amazon.listings.length, fleet.amazon.submissions.length]).toEqual([60, 60]);
});

it('keeps the order of one SKU, and lets a waiting publication be cancelled', async () => {
  const seller = new Seller();
  seller.control('settings', { processingSeconds: 30 });
  for (const name of ['c', 'b', 'a']) await seller.publish(name, named('ONE', name));
  expect((await seller.publication('a')).waitingOn).toContain('Publication c');
  await seller.run((ports) => requestCancellation(ports, 'b'));
  await seller.advance(15);
  expect(announced(seller).filter((id) => id !== 'b.cancelled')).toEqual(['c.succeeded', 'a.succeeded']);
  expect([namesOf(seller), seller.amazon.submissions.length]).toEqual([{ ONE: 'a' }, 2]);
});

it('clears the place of a request that died, and counts as stuck what Amazon turns away for a day', async () => {
  const seller = new Seller();
  seller.intercept = (_, proceed, input) =>
    input?.Item?.pk.S.startsWith('publication#') ? Promise.reject(new Error('Died.')) : proceed();
  await expect(seller.publish('dead', named('ONE', 'dead'))).rejects.toThrow('Died');
  seller.intercept = undefined;
  expect((await seller.apply(named('ONE', 'next'), { minutes: 25 })).status).toBe('succeeded');

  seller.faults.set({ serverErrors: true });
  await seller.publish('stuck', named('TWO', 'two'));
  await seller.advance(24 * 60, { skipSchedules: true });
  await seller.advance(5);
  expect(seller.counts.PublicationsStuck).toBeGreaterThan(0);
});

it('goes on with what the first release left in its one backlog, ahead of what comes later', async () => {
  const seller = new Seller();
  await seller.apply(named('SENT', 'sent'));
  seller.dynamo.partitions.clear();
  seller.dynamo.lanes.clear();
  seller.published.length = 0;
  for (const Item of released) seller.dynamo.PutItemCommand({ Item });

  await seller.publish('later', named('QUEUED', 'later'));
  expect((await seller.publication('later')).waitingOn).toContain('Publication queued');
  await seller.advance(40);
  expect(announced(seller).sort()).toEqual(
    ['behind', 'later', 'queued', 'sent'].map((id) => `${id}.succeeded`),
  );
  expect(namesOf(seller)).toEqual({ SENT: 'behind', QUEUED: 'later' });
  expect(seller.amazon.submissions).toHaveLength(4);
});
