import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';

export const ROOT = join(import.meta.dirname, '..', '..');

/** A seller's shell: the machine's own Node and npm, and nothing that `npm run` or the test runner added. */
const ENV = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) =>
        !/^(npm_(?!config_(registry|cache)$)|VITEST|NODE_ENV$|NODE_PATH$|NODE$|INIT_CWD$)/.test(name),
    ),
  ),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_prefer_offline: 'true',
};

/** An empty folder, and a shell in it. A command that fails throws with all that it printed. */
export function folderAt(path) {
  mkdirSync(path, { recursive: true });
  return {
    path: realpathSync(path),
    read: (name) => readFileSync(join(path, name), 'utf8'),
    write: (name, content) => writeFileSync(join(path, name), content),
    sh: (command, env = {}) =>
      promisify(execFile)('sh', ['-ec', command], { cwd: path, env: { ...ENV, ...env } }).catch((error) => {
        throw new Error(`${error.message}\n${error.stdout}`);
      }),
  };
}

/** Each subpath as a seller's TypeScript uses it. The expected errors show that no type has become `any`. */
export const TYPED_USE = `
import { App, Stack, aws_iam as iam } from 'aws-cdk-lib';
import { Stallkeeper } from 'stallkeeper/cdk';
import { StallkeeperClient } from 'stallkeeper/client';
import * as container from 'stallkeeper/container';
import { startSandbox } from 'stallkeeper/testing';

const stack = new Stack(new App(), 'Shop');
const billing = new Stallkeeper(stack, 'Billing', { products: [{ name: 'a', productCode: 'a' }] });
billing.grantRecordUsage(new iam.Role(stack, 'App', { assumedBy: new iam.AccountRootPrincipal() }));
billing.metricRecordsBilled().createAlarm(stack, 'Quiet', { threshold: 1, evaluationPeriods: 1 });
// @ts-expect-error
new Stallkeeper(stack, 'Wrong', { products: [{ name: 'a' }] });

export async function use(): Promise<string | undefined> {
  const sandbox = await startSandbox();
  const client = new StallkeeperClient({ url: sandbox.url });
  // @ts-expect-error
  await client.usage.send([{ id: 'e1', dimension: 'requests', quantity: 1 }]);
  // @ts-expect-error
  (await client.subscriptions.get('s')).status === 'lapsed';
  // @ts-expect-error
  await sandbox.setFaults({ throttled: true });
  // @ts-expect-error
  container.missing;
  return (await sandbox.bill()).totals[0]?.quantity;
}
`;

export const TYPED_CLIENT_USE = `
import { StallkeeperClient } from 'stallkeeper-client';
import { registerUsage } from 'stallkeeper-client/container';

export async function use(client: StallkeeperClient): Promise<string> {
  // @ts-expect-error
  await client.usage.send([{ id: 'e1', dimension: 'requests', quantity: 1 }]);
  // @ts-expect-error
  (await client.subscriptions.get('s')).status === 'lapsed';
  // @ts-expect-error
  await registerUsage({ productCode: 7 });
  return (await client.subscriptions.get('s')).id;
}
`;

/** What npm would warn of: the installed packages that do not support one of the Nodes that the README allows. */
export async function engineMisfits(folder) {
  const misfits = [];
  for (const version of ['20.19.0', '22.12.0', '24.0.0']) {
    const query = `:attr(engines, [node]):not(:semver(${version}, :attr(engines, [node])))`;
    const { stdout } = await folder.sh('npm query "$QUERY"', { QUERY: query });
    misfits.push(...JSON.parse(stdout).map(({ pkgid }) => `${pkgid} on ${version}`));
  }
  return misfits;
}

/** Compiles the code as an ES module and as CommonJS, and gives the compiler's complaints. */
export async function typeErrors(folder, code) {
  const files = ['use.mts', 'use.cts'];
  for (const name of files) folder.write(name, code);
  const compilerOptions = {
    strict: true,
    module: 'nodenext',
    target: 'es2022',
    types: ['node'],
    noEmit: true,
  };
  folder.write('tsconfig.json', JSON.stringify({ compilerOptions, files }));
  return (await folder.sh('node "$TSC"', { TSC: join(ROOT, 'node_modules/typescript/bin/tsc') })).stdout;
}
