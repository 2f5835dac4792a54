import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { memoized } from '../../shared/base/collections.ts';
import { RUN_MS } from '../support/backend.ts';
import { bundle } from './bundling.ts';
import { assertBilled } from './seller.ts';

/** V8 sizes its heap by the machine unless it is told how little there is. */
const heapFor = (megabytes) => [
  `--max-old-space-size=${Math.floor(megabytes * 0.8)}`,
  '--max-semi-space-size=8',
];
export const SMALL_FUNCTION_MB = 256;
export const DEPLOYED_FUNCTION_MB = 1024;
const bundleOf = memoized((name) => bundle(name, `import './${name}.ts';`));

/** Runs a use case as a function of that size would, in a process of its own. */
export async function invoke(
  backend,
  useCase,
  { input, megabytes = SMALL_FUNCTION_MB, timeoutMs = RUN_MS } = {},
) {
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
  const child = fork(bundleOf('function-child'), { execArgv: heapFor(megabytes), serialization: 'advanced' });
  let result = null;
  child.on('message', async ({ report, id, name, input: call }) => {
    result = report;
    if (report) return;
    try {
      child.send({ id, output: await (outside[name] ? outside[name](call) : backend.dynamo[name](call)) });
    } catch (error) {
      child.send({ id, error: { name: error.name, message: error.message } });
    }
  });
  child.send({ job: { useCase, config: backend.config, now: backend.clock.now(), input, timeoutMs } });
  await once(child, 'close');
  if (!result) throw new Error(`The ${useCase} function died.`);
  return result;
}

/** `units` is all that must have been billed by its end. */
export async function flush(backend, units, megabytes = SMALL_FUNCTION_MB) {
  const readBefore = backend.dynamo.readUnits;
  const runs = [];
  for (const useCase of ['dispatch', 'seal', 'send'])
    runs.push(await invoke(backend, useCase, { input: backend.queues.seal.splice(0), megabytes }));
  const readUnits = backend.dynamo.readUnits - readBefore;
  assertBilled(backend, units);
  assert.deepEqual(await backend.records({ status: 'pending' }), []);
  return {
    readUnits,
    seconds: runs.reduce((sum, { seconds }) => sum + seconds, 0),
    megabytes: Math.max(...runs.map((run) => run.megabytes)),
  };
}
