import assert from 'node:assert/strict';
import { HOUR, hourOf } from '../../shared/base/time.ts';
import { fileInBlocks, fileSingly } from './busy-hour.ts';
import { DEPLOYED_FUNCTION_MB, flush, invoke, SMALL_FUNCTION_MB } from './functions.ts';
import { atMost, noTarget, row } from './rows.ts';
import { assertBilled, dueFor, sellerWith } from './seller.ts';

const MILLION = 1_000_000;
const HTTP_TIMEOUT_MS = 29_000;
const MOST_SEALS = 10;

const inTeams = (teams) => (serial) => ({ quantity: '1', tags: { team: `team-${serial % teams}` } });
const closeHour = (backend) => backend.advance(70, { skipSchedules: true });

async function busyHour(events, tagSets, file = fileInBlocks) {
  const seller = await sellerWith(1);
  await file(seller, events, inTeams(tagSets));
  await closeHour(seller.backend);
  return flush(seller.backend, events);
}

async function tenfold(name, size, run) {
  const small = await run(size / 10);
  const large = await run(size);
  return [
    row(`${name}: time`, 's', large.seconds, small.seconds, atMost(12)),
    row(`${name}: memory`, 'MB', large.megabytes, SMALL_FUNCTION_MB, atMost(1)),
  ];
}

export const manyCustomers = () =>
  tenfold('10,000 customers against 1,000', 10_000, async (count) => flush(await dueFor(count), count));

export const manyEvents = () =>
  tenfold('1,000,000 events against 100,000', MILLION, (events) => busyHour(events, 20));

export const manyTagSets = () =>
  tenfold('1,000,000 tag sets against 100,000', MILLION, (events) => busyHour(events, events));

export async function sealReads() {
  const blocks = await busyHour(MILLION, 20);
  const single = await busyHour(MILLION, 20, fileSingly);
  return [
    row(
      'Reads to seal 1,000,000 events, against format 1',
      'units',
      blocks.readUnits,
      single.readUnits,
      atMost(0.2),
    ),
  ];
}

/** A month's first hour brings that many keys. The next brings 1,000, of which half are new. */
async function activeUsers(keys) {
  const seller = await sellerWith(1, {
    dimensions: { storage_gb: { aggregate: 'unique', period: 'month' } },
  });
  const { backend } = seller;
  await fileInBlocks(seller, keys, (serial) => ({ key: `user-${serial}` }));
  await closeHour(backend);
  const first = await flush(backend, keys, DEPLOYED_FUNCTION_MB);
  await fileInBlocks(seller, 1000, (serial) => ({ key: `user-${keys - 500 + serial}` }));
  await closeHour(backend);
  return { first, next: await flush(backend, keys + 500) };
}

export async function manyKeys() {
  const few = await activeUsers(10_000);
  const { first, next } = await activeUsers(MILLION);
  return [
    row(
      'One more hour after 1,000,000 keys, against 10,000: reads',
      'units',
      next.readUnits,
      few.next.readUnits,
      atMost(1.1),
    ),
    row('One more hour after 1,000,000 keys: memory', 'MB', next.megabytes, SMALL_FUNCTION_MB, atMost(1)),
    row('1,000,000 keys in one hour: memory', 'MB', first.megabytes, DEPLOYED_FUNCTION_MB, atMost(1)),
  ];
}

/** All lie in one hour, which is the hardest case, since a run can stop only between hours. */
export async function voidRange() {
  const seller = await sellerWith(1);
  const { backend, customers } = seller;
  const from = hourOf(backend.clock.now());
  await fileInBlocks(seller, MILLION, inTeams(20));
  await closeHour(backend);

  const megabytes = DEPLOYED_FUNCTION_MB;
  const input = { customer: customers[0], dimension: 'storage_gb', from, to: from + HOUR, note: 'A mistake' };
  const runs = [await invoke(backend, 'void', { input, megabytes, timeoutMs: HTTP_TIMEOUT_MS })];
  const requests = backend.queues.seal.splice(0);
  const isMarked = () =>
    backend.dynamo.items().some(({ pk, sk }) => pk.S.startsWith('due#') && sk.S !== 'wake');
  while (isMarked()) {
    assert.ok(runs.length <= MOST_SEALS, 'The void does not finish.');
    runs.push(await invoke(backend, 'seal', { input: requests, megabytes }));
  }
  await backend.advance(10);
  assertBilled(backend, 0);
  assert.deepEqual(
    (await backend.summary()).map(({ voided }) => voided),
    [String(MILLION)],
  );
  return [
    row('Void 1,000,000 events: runs, the request included', 'runs', runs.length, 2, atMost(1)),
    row(
      "Void 1,000,000 events: the request's time, of its limit",
      's',
      runs[0].seconds,
      HTTP_TIMEOUT_MS / 1000,
      noTarget,
    ),
    row(
      'Void 1,000,000 events: memory',
      'MB',
      Math.max(...runs.map((run) => run.megabytes)),
      megabytes,
      atMost(1),
    ),
  ];
}
