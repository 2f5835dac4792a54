import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { cli, fileWith, serve } from '../support.ts';

const MAIN = join(import.meta.dirname, '../../../cli/main.ts');

describe('stallkeeper console', () => {
  it('prints its link as one line of JSON, opens a browser, and runs until it is stopped', async () => {
    // Somebody who may not read still gets the console, whose pages name the grant.
    const deployment = await serve(() => [403, { message: 'Forbidden' }]);
    const BROWSER = fileWith('browser', '#!/bin/sh\necho "$1" > "$0.tmp" && mv "$0.tmp" "$0.opened"\n');
    chmodSync(BROWSER, 0o755);
    const child = spawn(process.execPath, [MAIN, 'console', '--port', '0', '--json'], {
      env: { ...process.env, BROWSER, STALLKEEPER_URL: deployment.url },
    });
    onTestFinished(() => void child.kill());

    const [line] = await once(createInterface(child.stdout), 'line');
    const { url } = JSON.parse(line);
    const opened = await vi.waitFor(() => readFileSync(`${BROWSER}.opened`, 'utf8').trim(), 30_000);
    expect(opened).not.toContain(new URL(url).pathname);
    expect(await fetch(opened)).toMatchObject({ status: 200, url });

    child.kill('SIGINT');
    expect(await once(child, 'exit')).toEqual([0, null]);
  });

  it('names a wrong port, a port in use and a wrong address', async () => {
    const deployment = await serve(({ path }) =>
      path.startsWith('/v1/') ? [200, { items: [] }] : [404, {}],
    );
    const { port } = new URL(deployment.url);
    const run = (url, ...more) => cli(['console', '--no-open', '--url', url, ...more]);
    const failure = (code, text) => ({ code, stdout: '', stderr: expect.stringContaining(text) });
    expect(await run(deployment.url, '--port', '70000')).toEqual(failure(2, 'from 0 to 65535'));
    expect(await run(deployment.url, '--port', port)).toEqual(failure(1, `Port ${port} is in use`));
    expect(await run(`${deployment.url}/wrong`, '--port', '0')).toEqual(failure(1, 'Check the URL'));
  });
});
