import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createCatalog } from '../../sandbox/catalog/index.ts';
import { createRetail, SAMPLE_RETAIL } from '../../sandbox/retail/index.ts';
import { lookUpEvent } from '../../shared/billing/metering/explain/event.ts';
import { readSnapshot } from '../../shared/billing/overview/snapshots.ts';
import { isRepeat } from '../../shared/notifications/repeats.ts';
import { listPublications } from '../../shared/publishing/pipeline/view.ts';
import { figures } from '../billing/metering/support.ts';
import { charged, settle } from '../billing/support.ts';
import fixture from './format-2.json' with { type: 'json' };
import { kindOf, openShop, playHistory, SALE } from './history.ts';

/** Its queues start empty, so only what is stored can carry the work on. */
function reopen() {
  const shop = openShop(fixture.marketplace);
  const { faults, config } = shop;
  const world = { ...shop.world, putEvent: (event) => shop.queues.status.push(event) };
  shop.clock.moveTo(Date.parse(fixture.now));
  for (const { data, ...item } of fixture.items)
    shop.dynamo.PutItemCommand({
      Item: { ...item, data: data.B ? { B: Buffer.from(data.B, 'base64') } : data },
    });
  Object.assign(
    shop.catalog,
    createCatalog({ world, faults, products: config.products, saved: fixture.catalog }),
  );
  shop.retail = createRetail({ world, faults, settings: SAMPLE_RETAIL, saved: fixture.retail });
  return shop;
}

test('the fixture has every kind of item that the code writes', async () => {
  const kept = new Set(fixture.items.map(kindOf));
  expect([...(await playHistory()).written].filter((kind) => !kept.has(kind))).toEqual([]);

  // The history cannot know of a kind that is added later, but the source does.
  const shared = join(import.meta.dirname, '..', '..', 'shared');
  const prefixes = readdirSync(shared, { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .flatMap((file) => [
      ...readFileSync(join(shared, file), 'utf8').matchAll(/(?:pk:|return|=) [`']([a-z-]+)#/g),
    ])
    .map(([, prefix]) => prefix);
  const parts = new Set(
    fixture.items.flatMap(({ pk, sk, lane }) => [pk, sk, lane].map((key) => key?.S.split('#')[0])),
  );
  expect(prefixes).toEqual(expect.arrayContaining(['receipt', 'ledger', 'due', 'journal']));
  expect(prefixes.filter((prefix) => !parts.has(prefix))).toEqual([]);
});

test('receipts, voids, pauses and refunds are read', async () => {
  const shop = reopen();
  expect(
    await shop.usage(
      { id: 'unsealed', dimension: 'requests', quantity: 1500 },
      { id: 'billed', dimension: 'requests', quantity: 1 },
    ),
  ).toMatchObject([{ status: 'duplicate' }, { status: 'conflict' }]);
  expect(await shop.run((ports) => lookUpEvent(ports, { id: 'wrong' }))).toMatchObject({
    quantity: '60',
    voided: { by: 'operator', note: 'A mistake' },
  });
  expect(await shop.holds({ customer: 'paused' })).toMatchObject([{ cause: 'paused', quantity: '9' }]);
  expect((await shop.refunds()).map(({ id, status }) => `${id} ${status}`).sort()).toEqual([
    'made completed',
    'queued queued',
  ]);
});

test('the overview and what was notified are read', async () => {
  const shop = reopen();
  const { figures: stored } = await shop.run(({ table }) => readSnapshot(table, { name: 'customers' }));
  expect(stored.customers.top).toContainEqual(expect.objectContaining({ customer: 'careful' }));
  expect(await shop.run((ports) => isRepeat(ports, { ...SALE, id: 'second-copy' }))).toBe(true);
});

test('a failed publication is outstanding until one of its entity succeeds', async () => {
  const shop = reopen();
  const outstanding = () => shop.run((ports) => listPublications(ports, { limit: 10, outstanding: 'true' }));
  expect((await outstanding()).items).toMatchObject([{ id: 'outdated', status: 'failed' }]);
  await shop.advance(10);
  expect((await outstanding()).items).toEqual([]);
});

test('the unfinished work is carried to its end, once', async () => {
  const shop = reopen();
  const user = (id, key) => ({ id, key, customer: 'careful', dimension: 'users' });
  await shop.usage(user('ann-again', 'ann'), user('bob', 'bob'));
  await shop.advance(10);
  await settle(shop);
  await settle(shop);
  expect(['requests', 'seats', 'storage_gb', 'users'].map((key) => charged(shop, key))).toEqual([4, 7, 6, 2]);
  // December's 100 and the 150 that were released. The 60 voided of them are refunded, and 500 stay held.
  expect(charged(shop, 'gb')).toBe(250);
  expect(await figures(shop, { customer: 'careful' })).toEqual({
    accepted: '690',
    billed: '190',
    pending: '500',
    voided: '71',
    refunded: '60',
    why: ['over_limit'],
  });
  expect(shop.marketplace.refunds().map(({ amount }) => amount)).toEqual(['20', '40']);
  for (const id of ['done', 'under-way', 'behind', 'retail'])
    expect(await shop.publication(id)).toMatchObject({ id, status: 'succeeded' });
  expect(shop.logs.filter(({ level }) => level === 'error')).toEqual([]);
});
