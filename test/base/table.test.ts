import { GetItemCommand, PutItemCommand } from '@aws-sdk/client-dynamodb';
import { afterAll, describe, expect, it } from 'vitest';
import { collect } from '../../shared/base/collections.ts';
import { attach, readAttachment } from '../../shared/base/store/attachment.ts';
import { change } from '../../shared/base/store/change.ts';
import { keyAttributes } from '../../shared/base/store/dynamo-items.ts';
import { DynamoTable } from '../../shared/base/store/dynamo-table.ts';
import { pack, unpack } from '../../shared/base/store/journal.ts';
import { withLease } from '../../shared/base/store/lease.ts';
import {
  annexOf,
  isEmptyWithAnnexes,
  lanePart,
  laneParts,
  positionIn,
  readItems,
  readLanes,
  timedPlace,
} from '../../shared/base/store/reading.ts';
import { systemChance as chance, systemClock as clock } from '../../shared/base/system.ts';
import { startDynalite } from '../support/dynalite.ts';
import { MemoryDynamo } from '../support/memory-dynamo.ts';
import { seededRandom } from '../support/virtual-clock.ts';

const dynalite = await startDynalite();
afterAll(dynalite.stop);
const tableOn = (client) => new DynamoTable({ client, name: 'table', clock, chance });
const numbered = (pk, count) =>
  Array.from({ length: count }, (_, data) => ({ pk, sk: `k${1000 + data}`, data }));

describe.each([
  ['dynalite', dynalite.client],
  ['the in-memory engine', new MemoryDynamo()],
])('the table on %s', (_, client) => {
  const table = tableOn(client);
  const ports = { table, clock, chance };

  it('writes and deletes only at the expected revision', async () => {
    const key = { pk: 'conditions', sk: 'a' };
    const put = (revision, expected) => table.putIf({ ...key, data: revision, revision }, expected);
    expect([
      await put('0', 'none'),
      await put('1'),
      await put('2'),
      await put('3', '2'),
      await put('4', '1'),
    ]).toEqual([false, true, false, false, true]);
    expect([await table.deleteIf(key, '1'), await table.deleteIf(key, '4'), await table.get(key)]).toEqual([
      false,
      true,
      undefined,
    ]);
  });

  it('writes and reads more than a batch, in ranges and both directions', async () => {
    const items = numbered('many', 130);
    await table.putMany(items);
    expect(await table.getMany([...items, items[0], { pk: 'many', sk: 'absent' }])).toHaveLength(130);
    const read = async (query) =>
      (await collect(readItems(table, { pk: 'many', limit: 2, ...query }))).map(({ data }) => data);
    expect(await read({ range: ['k1003', 'k1006'] })).toEqual([3, 4, 5, 6]);
    expect(await read({ range: ['k1003', 'k1006'], descending: true, after: 'k1006' })).toEqual([5, 4, 3]);
    expect(await read({ after: 'k1127~' })).toEqual([128, 129]);
  });

  it('keeps an annex apart from its lane, and tells in one call that both are empty', async () => {
    const annex = annexOf('host', 'annex');
    const placesIn = async (lane, reading = {}) =>
      (await collect(readLanes(table, [lane], { pageSize: 2, ...reading }))).map(({ place }) => place);
    const put = (lane, time) =>
      table.put({ pk: lane, sk: `${time}`, data: {}, position: positionIn(lane, timedPlace(time, 'x')) });
    const places = [1, 2, 3, 4].map((time) => timedPlace(time, 'x'));
    expect(await isEmptyWithAnnexes(table, 'host')).toBe(true);
    for (const time of [1, 2, 3, 4]) await put(annex, time);
    expect([await isEmptyWithAnnexes(table, 'host'), await placesIn('host')]).toEqual([false, []]);
    await put('host', 5);
    await put(annexOf('host', 'other'), 2);
    expect(await placesIn(annex)).toEqual(places);
    expect(await placesIn(annex, { after: places[0], dueBy: 3 })).toEqual(places.slice(1, 3));
  });

  it('merges the parts of a lane, up to a time and from a place', async () => {
    const positionOf = ({ sk, data }) => ({ lane: lanePart('work', sk), place: timedPlace(data, sk) });
    const items = numbered('lane', 20).map((item) => ({ ...item, position: positionOf(item) }));
    await table.putMany(items);
    await table.put({ ...items[7], position: undefined });
    const due = readLanes(table, laneParts('work'), {
      dueBy: 9,
      after: items[4].position.place,
      pageSize: 1,
    });
    expect((await collect(due)).map(({ sk }) => sk)).toEqual(['k1005', 'k1006', 'k1008', 'k1009']);
  });

  it('gives back data of any size as it was, and stores long data compressed', async () => {
    for (const length of [2, 497, 498, 3000, 70_000, 2_000_000]) {
      const key = { pk: 'sizes', sk: String(length) };
      const data = '😀'.padEnd(length, 'é x');
      await table.put({ ...key, data });
      expect((await table.get(key)).data === data).toBe(true);
      const { Item } = await client.send(new GetItemCommand({ TableName: 'table', Key: keyAttributes(key) }));
      expect(Object.keys(Item.data)).toEqual([length < 498 ? 'S' : 'B']);
    }
  });

  it.each([100_000, 100_001, 200_000, 1_000_000])(
    'holds a journal of %i characters that do not compress',
    async (length) => {
      const key = { pk: 'packed', sk: String(length) };
      const random = seededRandom(length);
      const codes = new Uint16Array(length).map(() => 0x800 + Math.floor(random() * 0xd000));
      const text = Buffer.from(codes.buffer).toString('utf16le');
      await table.put({ ...key, data: await pack(table, key, text) });
      expect((await unpack(table, (await table.get(key)).data)) === text).toBe(true);
    },
  );

  it('refuses an item over 400 KB, and holds more in an attachment', async () => {
    await expect(table.put({ pk: 'big', sk: 'a', data: chance.token(410_000) })).rejects.toThrow('Item size');
    const bytes = Buffer.from(chance.token(1_500_000), 'base64url');
    expect((await readAttachment(table, await attach(table, 'owner', bytes))).equals(bytes)).toBe(true);
  });

  it('loses no change among writers that race', async () => {
    const key = { pk: 'race', sk: 'a' };
    await Promise.all(
      [1, 2, 3, 4].map((mine) => change(ports, key, (data = []) => ({ data: [...data, mine] }))),
    );
    expect((await table.get(key)).data.sort()).toEqual([1, 2, 3, 4]);
  });

  it('gives a lease to one holder at a time', async () => {
    const hold = (work) => withLease(ports, 'test', 60_000, work);
    expect(await hold(() => hold(async () => 'inner'))).toBe('held');
    expect(await hold(async () => 'again')).toBe('again');
  });

  it('refuses an item of a later format rather than misread it', async () => {
    const Item = { pk: { S: 'future' }, sk: { S: 'a' }, format: { N: '3' }, data: { S: '1' } };
    await client.send(new PutItemCommand({ TableName: 'table', Item }));
    await expect(table.get({ pk: 'future', sk: 'a' })).rejects.toThrow('Deploy a newer release');
  });
});

it('finishes batches that DynamoDB left unprocessed', async () => {
  const dynamo = new MemoryDynamo();
  let parts = 0;
  dynamo.leavesUnprocessed = () => parts++ % 3 === 0;
  const items = numbered('partial', 60);
  await tableOn(dynamo).putMany(items);
  expect(await tableOn(dynamo).getMany(items)).toHaveLength(60);
  expect(dynamo.calls).toBeGreaterThan(4);
});
