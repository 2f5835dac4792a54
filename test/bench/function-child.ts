/** One function in a process of its own. Its calls go to the parent, so the table's data is not in its memory. */
import { existsSync, readFileSync } from 'node:fs';
import pMap from 'p-map';
import { DynamoTable } from '../../shared/base/store/dynamo-table.ts';
import { systemChance as chance } from '../../shared/base/system.ts';
import { voidUsage } from '../../shared/billing/metering/correct/void.ts';
import { dispatch } from '../../shared/billing/metering/seal/dispatch.ts';
import { seal } from '../../shared/billing/metering/seal/seal.ts';
import { send } from '../../shared/billing/metering/send/send.ts';

const USE_CASES = {
  dispatch,
  send,
  seal: (ports, timeLeft, requests) =>
    pMap(requests, (request) => seal(ports, request, timeLeft), { concurrency: 5 }),
  void: (ports, timeLeft, request) => voidUsage(ports, request, 'operator', timeLeft),
};
const waiting = new Map();
let serial = 0;

const ask = (name) => (input) =>
  new Promise((resolve, reject) => {
    waiting.set(++serial, { resolve, reject });
    process.send({ id: serial, name, input });
  });

/** On Linux `maxRSS` starts from the parent's size. */
function peakMegabytes() {
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  return Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS) / 1024;
}

async function run({ useCase, config, now, input, timeoutMs }) {
  const clock = { now: () => now, sleep: async () => {} };
  const client = { send: (command) => ask(command.constructor.name)(command.input) };
  const ports = {
    config,
    clock,
    chance,
    table: new DynamoTable({ client, name: 'table', clock, chance }),
    log: { ...console, info() {} },
    metrics: { count() {} },
    sealQueue: { send: ask('sealQueue') },
    batchMeterUsage: ask('batchMeterUsage'),
    bus: { publish: ask('bus') },
  };
  const start = performance.now();
  const output = await USE_CASES[useCase](ports, () => timeoutMs - (performance.now() - start), input);
  const report = { output, seconds: (performance.now() - start) / 1000, megabytes: peakMegabytes() };
  process.send({ report }, () => process.disconnect());
}

process.on('message', async ({ job, id, output, error }) => {
  if (job) return run(job);
  const { resolve, reject } = waiting.get(id);
  waiting.delete(id);
  if (error) reject(Object.assign(new Error(), error));
  else resolve(output);
});
