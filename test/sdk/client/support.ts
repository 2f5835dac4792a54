import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished, vi } from 'vitest';
import { StallkeeperClient } from '../../../shared/sdk/client/index.ts';

export const use = (more = {}) => ({ customer: 'tenant', dimension: 'requests', quantity: 1, ...more });
export const thrown = (promise) =>
  promise.then(
    () => undefined,
    (error) => error,
  );
export const resultsOf = (events, status = 'accepted') => ({
  results: events.map(({ id }) => ({ id, status })),
});

/** A loopback server. `answer` gives `[status, body]`, or 'drop' to hang up, and may take its time. */
export async function listen(answer) {
  let count = 0;
  const server = createServer(async (incoming, response) => {
    const reply = await answer({ incoming, body: await text(incoming), count: ++count });
    if (reply === 'drop') return void incoming.socket.destroy();
    response.writeHead(reply[0]).end(typeof reply[1] === 'string' ? reply[1] : JSON.stringify(reply[1]));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** Passes every request on, and loses the reply to every other one, the first included. */
export function lossyProxy(target) {
  return listen(async ({ incoming: { method, url, headers }, body, count }) => {
    const kept = Object.entries(headers).filter(([name]) =>
      /^(content-type|authorization|x-amz-)/.test(name),
    );
    const response = await fetch(target + url, { method, headers: kept, body: body || undefined });
    const reply = [response.status, await response.text()];
    return count % 2 === 1 ? 'drop' : reply;
  });
}

/** A recorder before a mock of the API, which accepts everything unless `answer` says otherwise. */
export async function recorderOf(answer = () => undefined, options = {}) {
  const [batches, errors] = [[], []];
  const url = await listen(async ({ body, count }) => {
    const { events } = JSON.parse(body);
    batches.push(events);
    return (await answer(events, count, body)) ?? [200, resultsOf(events)];
  });
  const { usage } = new StallkeeperClient({ url });
  const recorder = usage.recorder({
    flushInterval: 600_000,
    onError: (error) => errors.push(error),
    ...options,
  });
  onTestFinished(() => thrown(recorder.close({ timeout: 0 })));
  return { recorder, batches, errors };
}

export function stderrLines() {
  const lines = [];
  const spy = vi.spyOn(console, 'error').mockImplementation((...parts) => lines.push(parts.join(' ')));
  onTestFinished(() => spy.mockRestore());
  return lines;
}

const CLIENT = new URL('../../../shared/sdk/client/index.ts', import.meta.url).href;
const HOOKS = `import { registerHooks } from 'node:module';
registerHooks({ resolve(name, context, next) {
  if (process.env.FORBIDDEN && name.includes(process.env.FORBIDDEN)) throw new Error('Loaded ' + name);
  return next(name === 'stallkeeper/client' ? '${CLIENT}' : name, context);
} });`;

/** Runs a script in a process of its own, where `stallkeeper/client` is the source. */
export async function runScript(script, env = {}) {
  const hooks = `data:text/javascript,${encodeURIComponent(HOOKS)}`;
  const child = spawn(process.execPath, ['--import', hooks, '--input-type=module', '-e', script], {
    env: { ...process.env, ...env },
  });
  onTestFinished(() => void child.kill());
  const [stdout, stderr, [code]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'exit'),
  ]);
  return { code, stdout, stderr };
}
