import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { PutItemCommand } from '@aws-sdk/client-dynamodb';
import pMap from 'p-map';
import { ingest } from '../../shared/billing/metering/ingest/ingest.ts';
import { onDynalite } from './engine.ts';
import { atLeast, atMost, median, row, secondsOf } from './rows.ts';
import { sellerWith, times } from './seller.ts';

const BATCH = 100;
const WARM_UP_ROUNDS = 15;
const ROUNDS = 21;
/** Customers in a batch. */
const SPREADS = { 'one customer': 1, '10 customers': 10, '100 customers': 100 };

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
function putBare(client, events) {
  const put = (event) => {
    const Item = { pk: { S: event.id }, sk: { S: 'event' }, data: { S: JSON.stringify(event) } };
    return client.send(new PutItemCommand({ TableName: 'table', Item }));
  };
  return pMap(events, put, { concurrency: 50 });
}

export async function ingestRate() {
  const { backend, customers } = await sellerWith(BATCH);
  return onDynalite(backend, (client) => {
    const compare = async ([name, spread]) => {
      const [ours, bare] = [[], []];
      for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
        const events = batchOver(customers, spread);
        ours.push(await secondsOf(() => accept(backend.ports(), events)));
        bare.push(await secondsOf(() => putBare(client, events)));
      }
      const rate = (seconds) => BATCH / median(seconds.slice(WARM_UP_ROUNDS));
      return row(`Ingest, ${name} a batch`, 'events/s', rate(ours), rate(bare), atLeast(0.7));
    };
    return pMap(Object.entries(SPREADS), compare, { concurrency: 1 });
  });
}

export function writeUnits() {
  const count = async ([name, spread], batches) => {
    const { backend, customers } = await sellerWith(spread);
    const before = backend.dynamo.writeUnits;
    for (let batch = 0; batch < batches; batch++) await accept(backend.ports(), batchOver(customers, spread));
    const units = (backend.dynamo.writeUnits - before) / (batches * BATCH);
    return row(`Write units an event, ${name} a batch`, 'units', units, 1, atMost(2.1));
  };
  return Promise.all([
    ...Object.entries(SPREADS).map((spread) => count(spread, 60)),
    count(["each the hour's first, 100 customers", BATCH], 1),
  ]);
}
