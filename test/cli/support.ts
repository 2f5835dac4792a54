import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough, Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { run } from '../../cli/program.ts';

/** Runs a command line in this process. With `typed` it has a terminal, where that answers a question after `onAsked`. */
export async function cli(args, { typed, onAsked = async () => {} } = {}) {
  const output = { stdout: '', stderr: '' };
  const isTTY = typed !== undefined;
  const sink = (name) => {
    const write = (chunk, _encoding, done) => {
      output[name] += chunk;
      if (String(chunk).includes('[y/N]')) void onAsked().then(() => stdin.end(typed));
      done();
    };
    return Object.assign(new Writable({ write }), { isTTY });
  };
  const stdin = Object.assign(new PassThrough(), { isTTY });
  const code = await run(args, { stdin, stdout: sink('stdout'), stderr: sink('stderr') });
  return {
    code,
    ...output,
    json: args.includes('--json') && output.stdout ? JSON.parse(output.stdout) : undefined,
  };
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'stallkeeper-cli-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function fileWith(name, content, folder = scratchFolder()) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** A loopback server. `answer` gives `[status, body]`, or 'drop' to hang up. */
export async function serve(answer) {
  const requests = [];
  const server = createServer(async (incoming, response) => {
    const { pathname: path, searchParams: query } = new URL(incoming.url, 'http://127.0.0.1');
    const request = {
      method: incoming.method,
      path,
      query,
      headers: incoming.headers,
      body: await text(incoming),
    };
    requests.push(request);
    const reply = await answer(request, requests.length);
    if (reply === 'drop') return void incoming.socket.destroy();
    const [status, body, headers] = reply;
    response.writeHead(status, headers).end(typeof body === 'string' ? body : JSON.stringify(body));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}

export const publication = (status, more = {}) => ({
  id: 'p1',
  kind: 'Listing',
  status,
  waitingOn: null,
  cancelRequested: false,
  errors: [],
  entities: [],
  steps: [],
  createdAt: '2026-12-18T10:00:00Z',
  finishedAt: ['queued', 'submitted'].includes(status) ? null : '2026-12-18T10:05:00Z',
  ...more,
});
