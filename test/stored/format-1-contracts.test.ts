/**
 * The release that wrote format 1 made this table. Each buyer has a contract of 1,000 `gb` and 10 `seats`.
 *
 * | Buyer   | 10:10, settled                                     | Later                                    |
 * | ------- | -------------------------------------------------- | ---------------------------------------- |
 * | half    | 500 gb and 5 seats, covered                        | 12:20, unsealed: 200 gb and 12 seats     |
 * | over    | 1,200 + 100 gb and 14 seats; AWS took 300 and 4    |                                          |
 * | plain   | 2,500 requests; AWS took 2, and 500 are carried    | 11:20, sealed and unsent: 3,200 requests |
 * | adopted | 100 gb, covered, after 800 that were used before   |                                          |
 */
import { expect, test } from 'vitest';
import { createMarketplace } from '../../sandbox/marketplace/index.ts';
import { lookUpEvent } from '../../shared/billing/metering/explain/event.ts';
import { at, figures } from '../billing/metering/support.ts';
import { settle } from '../billing/support.ts';
import { Backend } from '../support/backend.ts';
import fixture from './format-1-contracts.json' with { type: 'json' };

const BUYERS = { 222233334444: 'half', 333344445555: 'over', 444455556666: 'plain', 555566667777: 'adopted' };
const AS_STORED = { 'half seats': 2, 'over gb': 300, 'over seats': 4, 'plain requests': 5 };

function upgraded() {
  const backend = new Backend({ config: fixture.config, now: fixture.now, seed: 2 });
  const { world, faults, config } = backend;
  backend.marketplace = createMarketplace({
    world,
    faults,
    products: config.products,
    saved: fixture.marketplace,
  });
  for (const Item of fixture.items) backend.dynamo.PutItemCommand({ Item });
  return backend;
}

function bill({ marketplace }) {
  const totals = marketplace.bill().totals.filter(({ chargedQuantity }) => chargedQuantity !== '0');
  return Object.fromEntries(
    totals.map((total) => [`${BUYERS[total.accountId]} ${total.dimension}`, Number(total.chargedQuantity)]),
  );
}

const credits = async (backend) => (await backend.summary()).filter(({ credit }) => credit !== '0');
const gb = (customer, quantity, more) => ({ customer, dimension: 'gb', quantity, ...more });

test('what was unsealed or unsent is billed, and nothing that was settled is billed or credited', async () => {
  const backend = upgraded();
  await settle(backend);
  await settle(backend);
  expect(bill(backend)).toEqual(AS_STORED);
  expect(await credits(backend)).toEqual([]);
  expect(await figures(backend, { customer: 'plain' })).toEqual({
    accepted: '5700',
    billed: '5000',
    pending: '700',
    why: ['carried_on'],
  });
  expect(backend.logs.filter(({ level }) => level === 'error')).toEqual([]);
});

test('contracts, an adoption and a fraction go on from where they stood', async () => {
  const backend = upgraded();
  await backend.usage(
    gb('half', 350),
    gb('over', 7),
    gb('adopted', 130),
    { customer: 'plain', dimension: 'requests', quantity: 300 },
    { customer: 'over', dimension: 'seats', quantity: 11 },
  );
  await settle(backend);
  await settle(backend);
  expect(bill(backend)).toEqual({
    'half gb': 500 + 200 + 350 - 1000,
    'half seats': 2,
    'over gb': 307,
    'over seats': 4 + 1,
    'adopted gb': 800 + 100 + 130 - 1000,
    'plain requests': 6,
  });
  expect(await credits(backend)).toEqual([]);
});

test('a late event of a settled hour bills only what it adds', async () => {
  const backend = upgraded();
  const timestamp = at('10:30');
  await backend.usage(
    gb('over', 20, { timestamp }),
    gb('half', 310, { timestamp }),
    { customer: 'over', dimension: 'seats', quantity: 17, timestamp },
    { customer: 'half', dimension: 'seats', quantity: 9, timestamp },
  );
  await settle(backend);
  await settle(backend);
  expect(bill(backend)).toEqual({ ...AS_STORED, 'over gb': 320, 'over seats': 7, 'half gb': 10 });
  expect(await credits(backend)).toEqual([]);
});

test('a void in a settled hour gives a credit, or gives the allowance back', async () => {
  const backend = upgraded();
  await backend.void({ events: [{ id: 'over-more' }, { id: 'half-gb' }] });
  await backend.usage(gb('half', 800));
  await settle(backend);
  expect(bill(backend)).toEqual(AS_STORED);
  expect(await credits(backend)).toMatchObject([
    { customer: 'over', dimension: 'gb', accepted: '1200', billed: '200', voided: '100', credit: '100' },
  ]);
  expect(await backend.run((ports) => lookUpEvent(ports, { id: 'over-more' }))).toMatchObject({
    status: 'voided',
  });
});

test('a void reaches a record that was sealed and not sent', async () => {
  const backend = upgraded();
  await backend.void({ events: [{ id: 'unsent' }] });
  await settle(backend);
  await settle(backend);
  expect(bill(backend)).toEqual({ ...AS_STORED, 'plain requests': 2 });
});

test('repeats of its events are duplicates or conflicts, and bill nothing', async () => {
  const backend = upgraded();
  const results = await backend.usage(
    gb('over', 1200, { id: 'over-gb', timestamp: at('10:10') }),
    { id: 'unsealed-seats', customer: 'half', dimension: 'seats', quantity: 12, timestamp: at('12:20') },
    gb('half', 200, { id: 'unsealed', timestamp: at('12:20') }),
    gb('over', 101, { id: 'over-more', timestamp: at('10:10') }),
  );
  expect(results.map(({ status }) => status)).toEqual(['duplicate', 'duplicate', 'duplicate', 'conflict']);
  await settle(backend);
  await settle(backend);
  expect(bill(backend)).toEqual(AS_STORED);
  expect(await figures(backend, { customer: 'half' })).toMatchObject({ accepted: '700' });
});

test('a marker of format 1 spares no write, and one of format 2 does', async () => {
  const backend = upgraded();
  const markers = () => backend.dynamo.items().filter(({ sk }) => sk.S.startsWith('hour#'));
  const stored = markers();
  expect(stored).not.toEqual([]);
  await backend.usage(gb('half', 1));
  const marked = structuredClone(markers());
  expect(marked).toHaveLength(stored.length + 1);
  await backend.usage(gb('half', 1));
  expect(markers()).toEqual(marked);
});
