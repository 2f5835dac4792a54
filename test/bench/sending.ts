import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import pMap from 'p-map';
import { chunks } from '../../shared/base/collections.ts';
import { createPacer } from '../../shared/base/pacing.ts';
import { dispatch } from '../../shared/billing/metering/seal/dispatch.ts';
import { seal } from '../../shared/billing/metering/seal/seal.ts';
import { createBatchMeterUsage } from '../../shared/billing/metering/send/batch-meter-usage.ts';
import { send } from '../../shared/billing/metering/send/send.ts';
import { onDynalite } from './engine.ts';
import { atLeast, atMost, row, secondsOf, under } from './rows.ts';
import { assertBilled, dueFor, inRealTime, wholeRun } from './seller.ts';

const METERING_MS = 100;
const STORE_MS = 5;
const SEALERS = { functions: 20, batch: 10, atOnce: 5 };
const SECONDS_BETWEEN_SCHEDULES = 60;
const BASELINE_SAMPLE = 50;

async function withLatency(milliseconds, proceed) {
  await setTimeout(milliseconds / 2);
  try {
    return await proceed();
  } finally {
    await setTimeout(milliseconds / 2);
  }
}

/** Setting up leaves some 300 MB of garbage, whose collection would stall the run that is timed. */
function collectGarbage() {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
}

async function serveMetering(marketplace, calls) {
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    const operation = marketplace.recognise({ method, url, headers, body: await buffer(request) });
    const reply = await withLatency(METERING_MS, () => operation.run());
    calls.push(reply);
    response.writeHead(reply.status, reply.headers).end(reply.body);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return server;
}

export async function sendRate() {
  const records = 3010;
  const backend = await dueFor(records);
  await backend.run(dispatch);
  await backend.deliver();
  const calls = [];
  const server = await serveMetering(backend.marketplace, calls);
  process.env.AWS_ENDPOINT_URL = `http://127.0.0.1:${server.address().port}`;
  const seconds = await onDynalite(backend, () => {
    collectGarbage();
    inRealTime(backend);
    return secondsOf(() => send({ ...backend.ports(), batchMeterUsage: createBatchMeterUsage() }, wholeRun));
  }).finally(() => server.close());
  assertBilled(backend, records);
  const throttled = calls.filter(({ body }) => body.includes('ThrottlingException')).length;
  return [
    row('Calls for 3,010 records', 'calls', calls.length, Math.ceil(records / 25), atMost(1.02)),
    row('Send rate', 'records/s', records / seconds, 250, atLeast(0.95)),
    row('Throttled, of all calls', 'calls', throttled, calls.length, under(0.02)),
  ];
}

/** A busy machine bunches calls up. The baseline is not charged for the retry. */
function unlessThrottled(error) {
  if (error.name !== 'ThrottlingException') throw error;
}

/** One call a customer at the quota's pace, with no table to keep. */
async function secondsPerLoneCall({ clock, batchMeterUsage }, { UsageRecords: [record], ...request }) {
  const pace = createPacer(clock, 10);
  const calls = [];
  await setTimeout(1000);
  await pace();
  const seconds = await secondsOf(async () => {
    while (calls.length < BASELINE_SAMPLE) {
      calls.push(batchMeterUsage({ ...request, UsageRecords: [record] }).catch(unlessThrottled));
      await pace();
    }
  });
  await Promise.all(calls);
  return seconds / BASELINE_SAMPLE;
}

export async function sealAndSend() {
  const customers = 10_000;
  const backend = await dueFor(customers);
  inRealTime(backend);
  const ports = backend.ports((name, proceed) =>
    name === 'BatchMeterUsage' ? withLatency(METERING_MS, proceed) : setTimeout(STORE_MS).then(proceed),
  );
  const invoke = (batch) =>
    pMap(batch, (request) => seal(ports, request, wholeRun), { concurrency: SEALERS.atOnce });
  const sealing = await secondsOf(async () => {
    await dispatch(ports, wholeRun);
    await pMap(chunks(backend.queues.seal, SEALERS.batch), invoke, { concurrency: SEALERS.functions });
  });
  const sending = await secondsOf(() => send(ports, wholeRun));
  assertBilled(backend, customers);
  const baseline = customers * (await secondsPerLoneCall(ports, backend.meteringCalls[0].request));
  const speedUp = (name, seconds) => row(name, 's', seconds, baseline, atLeast(15), baseline / seconds);
  return [
    speedUp(
      'Seal and send 10,000 customers, speed-up',
      Math.max(sealing, SECONDS_BETWEEN_SCHEDULES) + sending,
    ),
    speedUp('The same without the wait between the schedules', sealing + sending),
    row('Send rate in that flush', 'records/s', customers / sending, 250, atLeast(0.95)),
  ];
}
