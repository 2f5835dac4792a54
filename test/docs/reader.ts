import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { vi } from 'vitest';
import { cli } from '../cli/support.ts';
import { ROOT } from './blocks.ts';

/**
 * Stands for `npx stallkeeper` and `npm run -s cli --`. A process for each command would be slow,
 * so all but the sandbox are handed to the test's own, with the shell's folder and STALLKEEPER_URL.
 */
const launcher = (words, url) => `#!/bin/sh
case "$*" in "${words} "*) shift ${words.split(' ').length} ;; *) exit 127 ;; esac
[ "$1" = sandbox ] && exec node "${join(ROOT, 'cli/main.ts')}" "$@"
printf '%s\\n' "$PWD" "$STALLKEEPER_URL" "$@" | curl -s --fail-with-body --data-binary @- ${url}
`;

async function runCommand(request, response) {
  const [folder, url, ...args] = (await text(request)).trimEnd().split('\n');
  const before = process.cwd();
  process.chdir(folder);
  vi.stubEnv('STALLKEEPER_URL', url);
  const { code, stdout, stderr } = await cli(args).finally(() => process.chdir(before));
  response.writeHead(code === 0 ? 200 : 500).end(stderr + stdout);
}

/** Someone who types a page's commands into bash, in a project where this checkout is installed. */
export class Reader {
  private readonly home = mkdtempSync(join(tmpdir(), 'stallkeeper-reader-'));
  private readonly commands = createServer(runCommand);
  private readonly running = [];
  private env;

  async setUp() {
    const [bin, installed] = [join(this.home, 'bin'), join(this.home, 'node_modules', 'stallkeeper')];
    for (const folder of [bin, installed]) mkdirSync(folder, { recursive: true });
    for (const name of ['shared', 'examples']) symlinkSync(join(ROOT, name), join(installed, name));
    const exports = { './client': './shared/sdk/client/index.ts' };
    writeFileSync(join(installed, 'package.json'), JSON.stringify({ exports }));

    await once(this.commands.listen(0, '127.0.0.1'), 'listening');
    const url = `http://127.0.0.1:${this.commands.address().port}`;
    writeFileSync(join(bin, 'npx'), launcher('stallkeeper', url), { mode: 0o755 });
    writeFileSync(join(bin, 'npm'), launcher('run -s cli --', url), { mode: 0o755 });
    const PATH = [bin, dirname(process.execPath), process.env.PATH].join(':');
    this.env = { ...process.env, PATH, no_proxy: '127.0.0.1' };
  }

  /** Gives all that the commands print. Their variables and functions are there for the next ones. */
  async type(commands) {
    const saved = join(this.home, 'environment');
    const script = `exec 2>&1\n${commands}\nenv -0 > "${saved}"`;
    const { stdout } = await promisify(execFile)('bash', ['-ae', '-o', 'pipefail', '-c', script], {
      cwd: this.home,
      env: this.env,
    }).catch((error) => {
      throw new Error(`These commands failed:\n${commands}\n${error.stdout}`);
    });
    const variables = readFileSync(saved, 'utf8').matchAll(/([^=\0]+)=([^\0]*)/g);
    this.env = Object.fromEntries([...variables].map(([, name, value]) => [name, value]));
    return stdout;
  }

  /** Leaves the commands running in a terminal of their own. Gives a function that reads what they have printed. */
  leaveRunning(commands, env = {}) {
    const child = spawn('bash', ['-ec', `exec 2>&1\n${commands.trim().replace(/.*$/, 'exec $&')}`], {
      cwd: this.home,
      env: { ...this.env, ...env },
    });
    this.running.push({ child, exit: once(child, 'exit') });
    let printed = '';
    child.stdout.on('data', (chunk) => {
      printed += chunk;
    });
    return () => printed;
  }

  async cleanUp() {
    for (const { child, exit } of this.running.toReversed()) {
      child.kill('SIGINT');
      await exit;
    }
    this.commands.close();
    rmSync(this.home, { recursive: true });
  }
}

/** Matches output that has the shown lines in their order. A `…` stands for any text, and columns can be wider. */
export function patternOf(shown) {
  const lines = shown.split('\n').filter((line) => !/^[\s…]*$/.test(line));
  const patterns = lines.map((line) =>
    line
      .trim()
      .split(/ +/)
      .map((word) => word.split('…').map(RegExp.escape).join('.+'))
      .join(' +'),
  );
  return new RegExp(patterns.map((pattern) => `^ *${pattern} *$`).join('[^]*'), 'm');
}
