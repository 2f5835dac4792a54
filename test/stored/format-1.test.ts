import { PutItemCommand } from '@aws-sdk/client-dynamodb';
import { afterAll, expect, test } from 'vitest';
import { createCatalog } from '../../sandbox/catalog/index.ts';
import { createMarketplace } from '../../sandbox/marketplace/index.ts';
import { listRecordEvents } from '../../shared/billing/metering/explain/record-events.ts';
import { getRecord } from '../../shared/billing/metering/explain/records.ts';
import { readHeartbeat } from '../../shared/billing/metering/send/heartbeat.ts';
import { claim } from '../../shared/billing/registration/claim.ts';
import { notesIn } from '../../shared/publishing/pipeline/notes.ts';
import { nameNote } from '../../shared/publishing/targets/catalog/listing/find.ts';
import { startDynalite } from '../support/dynalite.ts';
import { describing, Publisher } from '../support/publisher.ts';
import fixture from './format-1.json' with { type: 'json' };
import { CONFIG, CONTACT, LISTING } from './history.ts';

const { client, stop } = await startDynalite();
afterAll(stop);
for (const Item of fixture.items) await client.send(new PutItemCommand({ TableName: 'table', Item }));

// Its queues start empty, so only what is stored can carry the work on.
const shop = new Publisher({ config: CONFIG, now: fixture.now, seed: 2 });
const { faults, world, config, clock } = shop;
shop.dynamo = client;
shop.marketplace = createMarketplace({
  world,
  faults,
  products: config.products,
  saved: fixture.marketplace,
});
Object.assign(
  shop.catalog,
  createCatalog({
    world: { ...world, putEvent: (event) => shop.queues.status.push(event) },
    faults,
    products: config.products,
    saved: fixture.catalog,
  }),
);
// dynalite answers over a socket, which the virtual clock would take for a deadlock.
clock.run = (work) => work;
clock.sleep = async (milliseconds) => clock.moveTo(clock.now() + milliseconds);

const totals = async () =>
  (await shop.summary({ customer: 'tenant' })).map((line) => [
    line.dimension,
    line.accepted,
    line.billed,
    line.pending,
  ]);
const statuses = () =>
  Promise.all(
    ['done', 'creating', 'under-way', 'behind'].map(async (id) => (await shop.publication(id)).status),
  );

test('subscriptions, codes and tokens are read', async () => {
  expect(await shop.subscriptions({ customer: 'tenant' })).toMatchObject([
    {
      accountId: '222233334444',
      product: 'acme',
      status: 'active',
      registeredAt: expect.stringMatching(/^2026-12-18T10:00/),
    },
  ]);
  await shop.run((ports) => claim(ports, fixture.code, 'newcomer'));
  expect(await shop.subscriptions({ customer: 'newcomer' })).toMatchObject([
    { accountId: '888899990000', product: 'old', contact: CONTACT },
  ]);
  // AWS now refuses every call, so only the stored answer can resolve it.
  faults.set({ accessDenied: true });
  expect(await shop.register(fixture.token)).toMatchObject({ product: { name: 'old' } });
  faults.set({ accessDenied: false });
});

test('usage, records and their attachments are read', async () => {
  expect(await totals()).toEqual([
    ['requests', '4000', '2000', '2000'],
    ['seats', '7', '0', '7'],
    ['storage_gb', '6', '0', '6'],
  ]);
  const [billed] = await shop.records({ status: 'billed' });
  expect(billed).toMatchObject({ dimension: 'requests', quantity: '2', carriedOut: '500' });
  expect((await shop.run((ports) => listRecordEvents(ports, billed.id, { limit: 10 }))).items).toMatchObject([
    { id: 'billed', quantity: '2500', tags: { team: 'search' } },
  ]);
  const [carried] = await shop.records({ status: 'carried' });
  const { allocations } = await shop.run((ports) => getRecord(ports, carried.id));
  expect(allocations.map(({ quantity }) => quantity).sort()).toEqual(['1', '2', '3']);
  expect(await shop.usage({ id: 'unsealed', dimension: 'requests', quantity: 1500 })).toMatchObject([
    { status: 'duplicate' },
  ]);
});

test("the sender's heartbeat is read", async () => {
  expect(await shop.run(readHeartbeat)).toMatchObject({
    lastFlushAt: '2026-12-19T13:16:00Z',
    lastAnswer: { code: 'AccessDeniedException', fault: 'account', message: null },
  });
});

test('publications and notes are read', async () => {
  expect(await statuses()).toEqual(['succeeded', 'submitted', 'submitted', 'queued']);
  const [{ handle }] = (await shop.publication('under-way')).steps;
  expect(handle).toBe(shop.started().at(-1).id);
  await expect(shop.publish('done', describing('Other'))).rejects.toThrow('another document');
  await shop.publish('done', describing('Done'));
  expect(await shop.run(({ table }) => notesIn(table).get(nameNote('tool')))).toMatchObject({
    sent: { at: expect.any(Number) },
  });
});

test('the unfinished work is carried to its end, once', async () => {
  await shop.advance(75, { skipSchedules: true });
  await shop.advance(20);
  expect(await totals()).toEqual([
    ['requests', '4000', '4000', '0'],
    ['seats', '7', '7', '0'],
    ['storage_gb', '6', '6', '0'],
  ]);
  expect(
    shop
      .billed()
      .map(({ dimension, quantity }) => `${dimension} ${quantity}`)
      .sort(),
  ).toEqual(['requests 2', 'requests 2', 'seats 7', 'storage_gb 6']);
  // The stored set describes a new product by its title alone, which AWS refuses. Today's plan does not.
  expect(await statuses()).toEqual(['succeeded', 'failed', 'succeeded', 'succeeded']);
  expect((await shop.publication('creating')).errors[0].message).toBe('Provide ShortDescription.');
  await shop.publish('again', LISTING);
  await shop.advance(20);
  expect((await shop.publication('again')).status).toBe('succeeded');
  expect(shop.catalog.entities().map(({ document }) => document.Description?.ProductTitle)).toContain('Tool');
  expect(shop.started().flatMap(({ name }) => /^(Done|Under way|Behind)/.exec(name)?.[0] ?? [])).toEqual([
    'Done',
    'Under way',
    'Behind',
  ]);
  expect(shop.catalog.entities().filter(({ type }) => type.startsWith('SaaSProduct'))).toHaveLength(2);
  expect(shop.logs.filter(({ level }) => level === 'error')).toEqual([]);
});
