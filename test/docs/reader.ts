import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from './blocks.ts';

/** Someone who types a page's commands into bash, in a project where this checkout is installed. */
export class Reader {
  private readonly home = mkdtempSync(join(tmpdir(), 'stallkeeper-reader-'));
  private readonly running = [];
  private env;

  constructor() {
    const [bin, installed] = [join(this.home, 'bin'), join(this.home, 'node_modules', 'stallkeeper')];
    for (const folder of [bin, installed]) mkdirSync(folder, { recursive: true });
    for (const name of ['shared', 'examples']) symlinkSync(join(ROOT, name), join(installed, name));
    const exports = { './client': './shared/sdk/client/index.ts' };
    writeFileSync(join(installed, 'package.json'), JSON.stringify({ exports }));
    const npx = `#!/bin/sh\n[ "$1" = stallkeeper ] && shift && exec node "${join(ROOT, 'cli/main.ts')}" "$@"\n`;
    writeFileSync(join(bin, 'npx'), npx, { mode: 0o755 });
    const PATH = [bin, dirname(process.execPath), process.env.PATH].join(':');
    this.env = { ...process.env, PATH, PWD: this.home, no_proxy: '127.0.0.1' };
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

  async leave() {
    for (const { child, exit } of this.running.toReversed()) {
      child.kill('SIGINT');
      await exit;
    }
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
