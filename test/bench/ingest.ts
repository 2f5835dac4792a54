import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { PutItemCommand } from '@aws-sdk/client-dynamodb';
import pMap from 'p-map';
import { ingest } from '../../shared/billing/metering/ingest/ingest.ts';
import { onDynalite } from './engine.ts';
import { atLeast, atMost, median, noTarget, row, secondsOf } from './rows.ts';
import { sellerWith, times } from './seller.ts';
import { billedBytesOf, storedIn, sumOf } from './stored.ts';

const BATCH = 100;
const WARM_UP_ROUNDS = 15;
const ROUNDS = 21;
const BATCHES_AN_HOUR = 60;
/** Customers in a batch, and the targets for each. */
const SPREADS = [
  { name: 'one customer', spread: 1, speed: 0.85, units: 1.15 },
  { name: '10 customers', spread: 10, speed: 0.8, units: 1.2 },
  { name: '100 customers', spread: 100, speed: 0.6, units: 2.1 },
];

export const eventFor = (customer, dimension = 'storage_gb') => ({
  id: randomUUID(),
  customer,
  dimension,
  quantity: 12.5,
  tags: { team: 'analytics' },
});

const batchOver = (customers, spread) => times(BATCH, (index) => eventFor(customers[index % spread]));

export async function accept(ports, events) {
  const results = await ingest(ports, { events });
  assert.deepEqual(
    results.filter(({ status }) => status !== 'accepted'),
    [],
  );
}

/** As many at once as ingest has, which is also the SDK's number of sockets. */
function putEach(client, events, condition) {
  const put = (event) => {
    const Item = {
      pk: { S: event.id },
      sk: { S: condition ? 'if-new' : 'event' },
      data: { S: JSON.stringify(event) },
    };
    return client.send(new PutItemCommand({ TableName: 'table', Item, ConditionExpression: condition }));
  };
  return pMap(events, put, { concurrency: 50 });
}

/** Gives the seconds that it took, and those from the first receipt's call to the last one's answer. */
async function timeIngest(backend, events) {
  let [first, last] = [];
  const ports = backend.ports(async (name, proceed) => {
    if (name !== 'PutItem') return proceed();
    first ??= performance.now();
    const answer = await proceed();
    last = performance.now();
    return answer;
  });
  return { ours: await secondsOf(() => accept(ports, events)), receipts: (last - first) / 1000 };
}

/** The ratio is taken within each round, since the load changes from one round to the next. */
function againstBare(name, unit, rounds, part, target, baseline = 'bare') {
  const rate = (of) => BATCH / median(rounds.map((round) => round[of]));
  return row(
    name,
    unit,
    rate(part),
    rate(baseline),
    target,
    median(rounds.map((round) => round[baseline] / round[part])),
  );
}

export async function ingestRate() {
  const { backend, customers } = await sellerWith(BATCH);
  return onDynalite(backend, async (client, untuned) => {
    const all = [];
    const rows = [];
    for (const { name, spread, speed } of SPREADS) {
      const rounds = [];
      for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
        const events = batchOver(customers, spread);
        rounds.push({
          ...(await timeIngest(backend, events)),
          bare: await secondsOf(() => putEach(client, events)),
          untuned: await secondsOf(() => putEach(untuned, batchOver(customers, spread))),
          conditional: await secondsOf(() => putEach(client, events, 'attribute_not_exists(pk)')),
        });
      }
      const warm = rounds.slice(WARM_UP_ROUNDS);
      const ms = (part) => 1000 * median(warm.map((round) => round[part]));
      all.push(...warm);
      rows.push(
        againstBare(`Ingest, ${name} a batch`, 'events/s', warm, 'ours', atLeast(speed)),
        againstBare(
          `The same against an untuned client, ${name}`,
          'events/s',
          warm,
          'ours',
          noTarget,
          'untuned',
        ),
        row(`Its time on receipts, ${name} a batch`, 'ms', ms('receipts'), ms('ours'), noTarget),
      );
    }
    return [...rows, againstBare('A conditional put alone', 'puts/s', all, 'conditional', noTarget)];
  });
}

/** What an event adds to each of these counters, over that many batches in one hour. */
async function perEvent(spread, batches, countersOf) {
  const { backend, customers } = await sellerWith(spread);
  const before = countersOf(backend.dynamo);
  for (let batch = 0; batch < batches; batch++) await accept(backend.ports(), batchOver(customers, spread));
  return countersOf(backend.dynamo).map((count, index) => (count - before[index]) / (batches * BATCH));
}

export function writeUnits() {
  const count = async (name, spread, batches, target) => {
    const [units] = await perEvent(spread, batches, (dynamo) => [dynamo.writeUnits]);
    return row(`Write units an event, ${name} a batch`, 'units', units, 1, target);
  };
  return Promise.all([
    ...SPREADS.map(({ name, spread, units }) => count(name, spread, BATCHES_AN_HOUR, atMost(units))),
    count("each the hour's first, 100 customers", BATCH, 1, atMost(2.1)),
  ]);
}

export async function keptPerEvent() {
  const [items, bytes] = await perEvent(1, BATCHES_AN_HOUR, (dynamo) => {
    const stored = storedIn(dynamo);
    return [stored.length, sumOf(stored, billedBytesOf)];
  });
  return [
    row('Items kept for an event, one customer a batch', 'items', items, 1, atMost(1.1)),
    row('Bytes kept for an event, one customer a batch', 'bytes', bytes, 360, atMost(1)),
  ];
}
