/** One Lambda execution environment: loads a deployed bundle and runs one invocation at a time. */
import Module from 'node:module';
import { parentPort, workerData } from 'node:worker_threads';
import type { Context } from 'aws-lambda';
import { readClock, type SharedClock } from './clock.ts';

export interface WorkerSetup {
  moduleUrl: string;
  exportName: string;
  functionArn: string;
  clock: SharedClock;
}

export interface Invocation {
  /** As JSON, like the result, so that only what Lambda would pass gets through. */
  event: string;
  requestId: string;
  traceHeader: string;
  /** In real epoch milliseconds. */
  deadline: number;
}

export type WorkerMessage =
  | { kind: 'ready' }
  | { kind: 'output'; stream: 'stdout' | 'stderr'; text: string }
  | { kind: 'result'; json: string }
  | { kind: 'failure'; error: string };

const setup = workerData as WorkerSetup;
const realNow = Date.now;

function post(message: WorkerMessage): void {
  parentPort?.postMessage(message);
}

function simulateDate(): void {
  const now = (): number => readClock(setup.clock, realNow);
  Date.now = now;
  globalThis.Date = new Proxy(Date, {
    apply: (target) => new target(now()).toString(),
    construct: (target, given, subclass) =>
      Reflect.construct(target, given.length ? given : [now()], subclass),
  });
}

/** Through the port that carries results, so that an invocation's lines arrive before its answer. */
function captureOutput(stream: 'stdout' | 'stderr'): void {
  process[stream].write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    post({ kind: 'output', stream, text: typeof chunk === 'string' ? chunk : Buffer.from(chunk).toString() });
    const done = rest.at(-1);
    if (typeof done === 'function') process.nextTick(done);
    return true;
  };
}

function contextFor({ requestId, deadline }: Invocation): Partial<Context> {
  return {
    awsRequestId: requestId,
    callbackWaitsForEmptyEventLoop: true,
    functionName: process.env.AWS_LAMBDA_FUNCTION_NAME,
    functionVersion: process.env.AWS_LAMBDA_FUNCTION_VERSION,
    invokedFunctionArn: setup.functionArn,
    logGroupName: process.env.AWS_LAMBDA_LOG_GROUP_NAME,
    logStreamName: process.env.AWS_LAMBDA_LOG_STREAM_NAME,
    memoryLimitInMB: process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE,
    getRemainingTimeInMillis: () => Math.max(0, deadline - realNow()),
  };
}

simulateDate();
captureOutput('stdout');
captureOutput('stderr');

const handler: unknown = (await import(setup.moduleUrl))[setup.exportName];
if (typeof handler !== 'function') throw new Error(`The bundle exports no function ${setup.exportName}.`);
// A worker is terminated, so it never writes the cache on its way out. Node 20 has none.
Module.flushCompileCache?.();

parentPort?.on('message', async (invocation: Invocation) => {
  process.env._X_AMZN_TRACE_ID = invocation.traceHeader;
  try {
    const result: unknown = await handler(JSON.parse(invocation.event), contextFor(invocation));
    post({ kind: 'result', json: JSON.stringify(result ?? null) });
  } catch (error) {
    post({ kind: 'failure', error: (error instanceof Error && error.stack) || String(error) });
  }
});
post({ kind: 'ready' });
