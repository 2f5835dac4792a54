import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { createContainerMetering } from '../../../sandbox/container/index.ts';
import { Faults } from '../../../sandbox/faults.ts';
import { LoopbackServer } from '../../../sandbox/runner/http.ts';
import { startReporter } from '../../../shared/sdk/container/index.ts';

const DIMENSIONS = { requests: { per: 1000 }, jobs: {}, seats: { aggregate: 'max' } };

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'stallkeeper-container-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export async function serve(handler) {
  const server = new LoopbackServer();
  server.handler = handler;
  await server.listen(0);
  onTestFinished(() => server.close());
  return server;
}

export const reply = (status, body) => ({
  status,
  headers: { 'content-type': 'application/x-amz-json-1.1' },
  body: typeof body === 'string' ? body : JSON.stringify(body),
});

/** The simulated service behind a loopback port, at 10:20 on a clock that moves only when told. */
export async function openAws({ saved, random = Math.random } = {}) {
  let time = Date.parse('2026-12-18T10:20:00Z');
  const world = { now: () => time, random };
  const faults = new Faults(world);
  const products = [{ productCode: 'acme', dimensions: DIMENSIONS }];
  const service = createContainerMetering({ world, faults, products, saved });
  const requests = [];
  /** Each answers one call in the service's place. */
  const script = [];
  const server = await serve(async (call, response) => {
    requests.push(JSON.parse(call.body));
    const run = () => service.recognise(call).run();
    const answer = await (script.shift() ?? run)(requests.at(-1), run);
    if (answer !== 'lost') return answer;
    response.destroy();
  });
  const control = (method, path, body = {}, query = '') =>
    service.controls
      .find((route) => route.method === method && route.path === `/sandbox/container${path}`)
      .handle({ body, query: new URLSearchParams(query) });
  const as = (instance) => ({
    productCode: 'acme',
    endpoint: server.url,
    credentials: { accessKeyId: instance, secretAccessKey: 'test' },
  });

  return {
    service,
    faults,
    requests,
    script,
    control,
    as,
    now: world.now,
    set: (settings) => control('POST', '', settings),
    advance(minutes) {
      time += minutes * 60_000;
    },
    totals: () => ({ requests: 0, jobs: 0, seats: 0, ...control('GET', '/books').totals.acme }),
    records: (dimension) =>
      control('GET', '/books').records.filter((record) => record.dimension === dimension),
    /** As "hour=quantity". */
    billed(dimension) {
      return this.records(dimension).map(
        ({ timestamp, quantity }) => `${timestamp.slice(11, 13)}=${quantity}`,
      );
    },
    async reporter({ instance = 'task1', ...options } = {}) {
      const [outcomes, errors] = [[], []];
      const reporter = await startReporter({
        ...as(instance),
        dimensions: DIMENSIONS,
        reportIdleHours: false,
        intervalMs: 3_600_000,
        now: world.now,
        onOutcome: (outcome) => outcomes.push(outcome),
        onError: (error) => errors.push(error),
        ...options,
      });
      return Object.assign(reporter, { outcomes, errors });
    },
  };
}

export const brief = (outcomes) =>
  outcomes.map(({ status, quantity, dimension }) => `${status} ${quantity} ${dimension}`);
