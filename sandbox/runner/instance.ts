import { randomUUID } from 'node:crypto';
import { extname } from 'node:path';
import { Worker } from 'node:worker_threads';
import { parseObject } from './http.ts';
import type { Log } from './log.ts';
import type { Invocation, WorkerMessage, WorkerSetup } from './worker.ts';

export type Outcome = { ok: true; result: unknown } | { ok: false; error: string };

export interface InstanceOptions {
  label: string;
  setup: WorkerSetup;
  env: Record<string, string>;
  timeoutMs: number;
  log: Log;
}

const WORKER = new URL(`./worker${extname(import.meta.url)}`, import.meta.url);
const LOAD_TIMEOUT_MS = 60_000;
/** The SDK's notice about an ageing Node would be logged as an error by every function, and Lambda's is newer. */
const QUIET_SDK = { AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true' };

/** A worker thread that holds one loaded bundle. A crash or a timeout ends it, as on Lambda. */
export class Instance {
  readonly #options: InstanceOptions;
  readonly #worker: Worker;
  readonly #loaded: Promise<Outcome>;
  #settle: ((outcome: Outcome) => void) | undefined;
  #death: Outcome | undefined;

  constructor(options: InstanceOptions) {
    this.#options = options;
    const env = { ...options.env, ...QUIET_SDK };
    this.#worker = new Worker(WORKER, { workerData: options.setup, env, execArgv: [] });
    this.#worker.on('message', (message: WorkerMessage) => this.#receive(message));
    this.#worker.on('error', (error: unknown) => {
      const reason = `The function crashed: ${(error instanceof Error && error.stack) || error}`;
      if (!this.#settle) options.log.error(reason, options.label);
      void this.end(reason);
    });
    this.#worker.on('exit', (code) => void this.end(`The function exited with code ${code}.`));
    this.#loaded = this.#nextOutcome(LOAD_TIMEOUT_MS);
  }

  get alive(): boolean {
    return this.#death === undefined;
  }

  async invoke(event: string, traceHeader: string): Promise<Outcome> {
    await this.#loaded;
    if (this.#death) return this.#death;
    const { timeoutMs } = this.#options;
    this.#worker.postMessage({
      event,
      traceHeader,
      requestId: randomUUID(),
      deadline: Date.now() + timeoutMs,
    } satisfies Invocation);
    return this.#nextOutcome(timeoutMs);
  }

  async end(reason: string): Promise<void> {
    this.#death ??= { ok: false, error: reason };
    this.#settle?.(this.#death);
    await this.#worker.terminate();
  }

  #nextOutcome(timeoutMs: number): Promise<Outcome> {
    const timer = setTimeout(
      () => void this.end(`Task timed out after ${timeoutMs / 1000} seconds.`),
      timeoutMs,
    );
    return new Promise((resolve) => {
      this.#settle = (outcome) => {
        clearTimeout(timer);
        this.#settle = undefined;
        resolve(outcome);
      };
    });
  }

  #receive(message: WorkerMessage): void {
    if (message.kind === 'output') this.#print(message.stream, message.text.trimEnd());
    else if (message.kind === 'failure') this.#settle?.({ ok: false, error: message.error });
    else this.#settle?.({ ok: true, result: message.kind === 'result' ? JSON.parse(message.json) : null });
  }

  #print(stream: 'stdout' | 'stderr', text: string): void {
    const { log, label } = this.#options;
    if (stream === 'stderr' && !parseObject(text)) log.error(text, label);
    else log.write({ function: label, line: text });
  }
}
