import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { memoized } from '../../shared/base/collections.ts';
import { SHARDS } from '../../shared/billing/metering/events/event.ts';
import { bundle } from './bundling.ts';
import { atMost, row } from './rows.ts';
import { assertBilled, dueFor, sellerWith, times } from './seller.ts';

const MEGABYTES = 256;
/** V8 sizes its heap by the machine unless it is told how little there is. */
const SMALL_HEAP = ['--max-old-space-size=200', '--max-semi-space-size=8'];
/** About the 1 MB of a page. */
const ENTRIES_A_PAGE = 3200;
const bundleOf = memoized((name) => bundle(name, `import './${name}.ts';`));

async function invoke(backend, useCase) {
  const { sealQueue, batchMeterUsage, bus } = backend.ports();
  const outside = {
    sealQueue: sealQueue.send,
    bus: bus.publish,
    batchMeterUsage(request) {
      // Waiting for the quota would hide how the code's own time grows.
      backend.clock.moveTo(backend.clock.now() + 100);
      return batchMeterUsage(request);
    },
  };
  const child = fork(bundleOf('function-child'), { execArgv: SMALL_HEAP, serialization: 'advanced' });
  let result = null;
  child.on('message', async ({ report, id, name, input }) => {
    result = report;
    if (report) return;
    try {
      child.send({ id, output: await (outside[name] ? outside[name](input) : backend.dynamo[name](input)) });
    } catch (error) {
      child.send({ id, error: { name: error.name, message: error.message } });
    }
  });
  const requests = backend.queues.seal.splice(0);
  child.send({ job: { useCase, config: backend.config, now: backend.clock.now(), requests } });
  await once(child, 'close');
  if (!result) throw new Error(`The ${useCase} function died.`);
  return result;
}

async function flush(backend, units) {
  const runs = [];
  for (const useCase of ['dispatch', 'seal', 'send']) runs.push(await invoke(backend, useCase));
  assertBilled(backend, units);
  assert.deepEqual(await backend.records({ status: 'pending' }), []);
  return {
    seconds: runs.reduce((sum, { seconds }) => sum + seconds, 0),
    megabytes: Math.max(...runs.map(({ megabytes }) => megabytes)),
  };
}

/** Ingests one event, and has the table answer with that many like it, made page by page. */
async function busyHour(events, tagSets) {
  const { backend, customers } = await sellerWith(1);
  await backend.usage({ customer: customers[0], quantity: 1, tags: { team: 'TEAM' } });
  await backend.advance(70, { skipSchedules: true });
  const { dynamo } = backend;
  const model = dynamo.items().find(({ pk }) => pk.S.startsWith('entries#'));
  const query = dynamo.QueryCommand.bind(dynamo);
  const perShard = events / SHARDS.length;
  dynamo.QueryCommand = (input) => {
    const pk = input.ExpressionAttributeValues[':partition'];
    if (pk.S.slice(0, -1) !== model.pk.S.slice(0, -1)) return query(input);
    const from = input.ExclusiveStartKey ? Number(input.ExclusiveStartKey.sk.S.slice(12)) + 1 : 0;
    const Items = times(Math.min(ENTRIES_A_PAGE, perShard - from), (offset) => {
      const serial = (from + offset) * SHARDS.length + Number(pk.S.at(-1));
      const fingerprint = Math.floor(((serial + backend.random()) / events) * 2 ** 48);
      const sk = fingerprint.toString(16).padStart(12, '0') + String(from + offset).padStart(20, '0');
      return {
        ...model,
        pk,
        sk: { S: sk },
        data: { S: model.data.S.replace('TEAM', `team-${serial % tagSets}`) },
      };
    });
    return { Items, LastEvaluatedKey: from + Items.length < perShard ? Items.at(-1) : undefined };
  };
  return flush(backend, events);
}

async function tenfold(name, size, run) {
  const small = await run(size / 10);
  const large = await run(size);
  return [
    row(`${name}: time`, 's', large.seconds, small.seconds, atMost(12)),
    row(`${name}: memory`, 'MB', large.megabytes, MEGABYTES, atMost(1)),
  ];
}

export const manyCustomers = () =>
  tenfold('10,000 customers against 1,000', 10_000, async (count) => flush(await dueFor(count), count));

export const manyEvents = () =>
  tenfold('1,000,000 events against 100,000', 1_000_000, (events) => busyHour(events, 20));

export const manyTagSets = () =>
  tenfold('1,000,000 tag sets against 100,000', 1_000_000, (events) => busyHour(events, events));
