/** Fills an hour with more events than ingest could take in a benchmark's time. It writes no receipts, which no seal reads. */
import { randomUUID } from 'node:crypto';
import { hourOf } from '../../shared/base/time.ts';
import { blocksOf } from '../../shared/billing/metering/events/blocks.ts';
import { digestOf, partitionOf, SHARDS } from '../../shared/billing/metering/events/event.ts';
import { forEachEvent } from '../../shared/billing/metering/events/reading.ts';
import { times } from './seller.ts';

const BATCH = 100;

/** Ingests the first event, which marks the hour, and gives it as it was filed. */
async function ingestFirst({ backend, customers: [customer] }, fields) {
  await backend.usage({ id: randomUUID(), customer, ...fields });
  const [{ id: subscriptionId }] = await backend.subscriptions();
  const hour = { subscriptionId, hour: hourOf(backend.clock.now()) };
  const filed = [];
  await forEachEvent(backend.ports().table, hour, (event) => filed.push(event));
  return { hour, first: filed[0] };
}

/** In blocks, as ingest files batches of 100. `fieldsOf` gives what sets each event apart. */
export async function fileInBlocks(seller, count, fieldsOf) {
  const { table, chance, clock } = seller.backend.ports();
  const { hour, first } = await ingestFirst(seller, fieldsOf(0));
  const filing = { areRepeats: false, now: clock.now(), expiresAt: clock.now() * 2 };
  for (let from = 1; from < count; from += BATCH) {
    const events = times(Math.min(BATCH, count - from), (offset) => ({
      ...first,
      id: randomUUID(),
      ...fieldsOf(from + offset),
    }));
    const shard = Math.floor(chance.fraction() * SHARDS.length);
    await table.putMany(blocksOf(chance, { ...hour, shard }, events, filing));
  }
}

/** As format 1 filed them: one item each, under its digest. */
export async function fileSingly(seller, count, fieldsOf) {
  const { hour, first } = await ingestFirst(seller, fieldsOf(0));
  const { customer, dimension, time, receivedAt } = first;
  const keys = SHARDS.map((shard) => ({ S: partitionOf({ ...hour, shard }) }));
  const common = { format: { N: '1' }, ttl: { N: String((time * 2) / 1000) } };
  for (let serial = 1; serial < count; serial++) {
    const event = { id: randomUUID(), customer, dimension, time, receivedAt, ...fieldsOf(serial) };
    const key = { pk: keys[serial % keys.length], sk: { S: digestOf(event) } };
    seller.backend.dynamo.PutItemCommand({ Item: { ...key, ...common, data: { S: JSON.stringify(event) } } });
  }
}
