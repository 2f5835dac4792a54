/** Installs the committed HEAD as a seller would. `npm run test:package` runs it; `npm test` does not. */
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { blocksOf } from '../docs/blocks.ts';
import { engineMisfits, folderAt, ROOT, TYPED_CLIENT_USE, TYPED_USE, typeErrors } from './consumer.ts';

const temp = mkdtempSync(join(tmpdir(), 'stallkeeper package-'));
const clone = folderAt(join(temp, 'clone'));
const SOURCES = {
  tarball: async () => join(clone.path, (await clone.sh('npm pack --silent')).stdout.trim()),
  git: async () => `git+${pathToFileURL(clone.path)}`,
};
let manifest: { version: string; dependencies: object; peerDependencies: object };

beforeAll(async () => {
  await clone.sh('git clone --quiet "$FROM" .', { FROM: ROOT });
  manifest = JSON.parse(clone.read('package.json'));
});
afterAll(() => rmSync(temp, { recursive: true, force: true }));

describe.each(Object.keys(SOURCES))('installed from a %s', (source) => {
  const seller = folderAt(join(temp, source));
  const installed = (...path) => join(seller.path, 'node_modules', ...path);
  let installation: { stderr: string };

  beforeAll(async () => {
    seller.write('package.json', '{ "private": true }');
    installation = await seller.sh('npm install "$FROM" @types/node@20', { FROM: await SOURCES[source]() });
  });

  it('warns of no engine', async () => {
    expect(installation.stderr).not.toContain('EBADENGINE');
    expect(await engineMisfits(seller)).toEqual([]);
  });

  it('has a bin, and brings no Node, bundler or CDK of its own', async () => {
    expect((await seller.sh('npx --no-install stallkeeper --version')).stdout).toBe(`${manifest.version}\n`);
    expect((await seller.sh('npx --no-install stallkeeper --help')).stdout).toContain('demo');
    const unwanted = ['node', 'esbuild', 'typescript', 'stallkeeper/node_modules/aws-cdk-lib'];
    expect(unwanted.filter((name) => existsSync(installed(name)))).toEqual([]);
  });

  it("runs the demo and the manual's test, and caches the stacks of each", async () => {
    const { stdout, stderr } = await seller.sh('npx --no-install stallkeeper demo --json');
    const bill = Object.fromEntries(
      JSON.parse(stdout).bill.map((total) => [total.dimension, total.quantity]),
    );
    expect(bill).toEqual({ requests: '5', seats: '7', storage_gb: '12' });
    expect(stderr).not.toMatch(/warning|error/i);

    const cached = () => readdirSync(installed('.cache', 'stallkeeper'));
    expect(cached()).toHaveLength(1);

    const example = blocksOf('docs/guides/sandbox.md', 'js').find((block) =>
      block.includes('stallkeeper/testing'),
    );
    seller.write('billing.test.mjs', example);
    expect((await seller.sh('node --test --test-reporter=tap billing.test.mjs')).stdout).toContain(
      '# pass 1',
    );
    expect(cached()).toHaveLength(2);
  });

  it('writes an app that synthesizes', async () => {
    await seller.sh('npx --no-install stallkeeper init');
    await seller.sh(JSON.parse(seller.read('cdk.json')).app, { CDK_OUTDIR: 'cdk.out', CDK_DOCKER: 'false' });
    expect(seller.read('cdk.out/StallkeeperData.template.json')).toContain('AWS::DynamoDB::Table');
    expect(JSON.parse(seller.read('cdk.out/Stallkeeper.template.json')).Outputs).toHaveProperty(
      'RegisterUrl',
    );
  });

  it.runIf(source === 'tarball')("puts the manual's construct into the seller's own stack", async () => {
    const before = `import { App, Stack, aws_iam as iam } from 'aws-cdk-lib';
      const stack = new Stack(new App({ outdir: 'own.out' }), 'Own');
      const appRole = new iam.Role(stack, 'App', { assumedBy: new iam.AccountRootPrincipal() });`;
    seller.write(
      'own.mjs',
      [before, blocksOf('docs/guides/deploying.md', 'ts')[0], 'stack.node.root.synth();'].join('\n'),
    );
    await seller.sh('node own.mjs');
    expect(seller.read('own.out/Own.template.json')).toContain('execute-api:Invoke');
  });

  it('types every subpath, for ES modules and CommonJS', async () => {
    expect(await typeErrors(seller, TYPED_USE)).toBe('');
  });

  it.each([
    ['cdk', true],
    ['client', false],
    ['container', false],
    ['testing', false],
  ])('loads /%s by import and require, with CDK: %s', async (subpath, loadsCdk) => {
    const script = `import('stallkeeper/${subpath}').then((exported) => console.log(JSON.stringify({
      imported: Object.keys(exported),
      required: Object.keys(require('stallkeeper/${subpath}')),
      cdk: Object.keys(require.cache).some((file) => /node_modules.(aws-cdk-lib|constructs)/.test(file)),
    })))`;
    const { imported, required, cdk } = JSON.parse(
      (await seller.sh('node -e "$CODE"', { CODE: script })).stdout,
    );
    expect(imported).not.toEqual([]);
    expect(required).toEqual(imported);
    expect(cdk).toBe(loadsCdk);
  });

  it.runIf(source === 'tarball')("runs every function and the page on the machine's Node", async () => {
    seller.write('tour.mjs', readFileSync(join(import.meta.dirname, 'tour.js')));
    expect(JSON.parse((await seller.sh('node tour.mjs')).stdout)).toEqual({
      billed: '3',
      published: 'succeeded',
      page: [200, 200, 200],
      problems: [],
    });
  });

  it('serves the console, ready built', async () => {
    seller.write('console.mjs', readFileSync(join(import.meta.dirname, 'console-tour.js')));
    const { stdout } = await seller.sh('node console.mjs');
    expect(JSON.parse(stdout)).toEqual([200, 200, 200, 200, 200, 200]);
  });

  it.runIf(source === 'tarball')(
    "reads a gzipped file from standard input on the machine's Node",
    async () => {
      const command = `gzip -c node_modules/stallkeeper/examples/usage/usage.csv |
      npx --no-install stallkeeper usage import - --dry-run --json`;
      expect(JSON.parse((await seller.sh(command)).stdout).events).toHaveLength(3);
    },
  );

  it('depends on just what its code imports, and names no folder of the build', () => {
    const dist = installed('stallkeeper', 'dist');
    const files = readdirSync(dist, { recursive: true }).filter((file) => /\.(m?js|ts)$/.test(file));
    const textOf = (file) => readFileSync(join(dist, file), 'utf8');
    const imported = files
      .filter((file) => file.endsWith('.js'))
      .flatMap((file) => [
        ...textOf(file).matchAll(/(?:^(?:import|export) .* from |import\()'([@\w][^']*)'/gm),
      ])
      .map(([, specifier]) => specifier)
      .filter((specifier) => !isBuiltin(specifier))
      .map((specifier) => /^(@[^/]+\/)?[^/]+/.exec(specifier)[0]);
    // The first two load only in a checkout, and the last is in the app that init writes.
    const notNeeded = ['esbuild', 'cdk-nag', 'stallkeeper'];
    const needed = [...new Set(imported)].filter((name) => !notNeeded.includes(name));
    const declared = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
    // fauxqs needs this one. It is declared to hold it at 6.6, since later versions bring a `cookie` for Node 22.
    const isImported = (name) => name !== 'light-my-request' && !name.startsWith('@types/');
    expect(needed.sort()).toEqual(declared.filter(isImported).sort());
    expect(files.filter((file) => /stallkeeper package-|git-clone/.test(textOf(file)))).toEqual([]);
  });
});

describe('the client package', () => {
  const app = folderAt(join(temp, 'app'));
  let installation: { stderr: string };

  beforeAll(async () => {
    const tarball = join(clone.path, (await clone.sh('npm run --silent pack:client')).stdout.trim());
    app.write('package.json', '{ "private": true }');
    installation = await app.sh('npm install --engine-strict "$FROM"', { FROM: tarball });
  });

  it('takes under 25 MB of disk, with no CDK or sandbox', async () => {
    const kibibytes = Number.parseInt((await app.sh('du -sk node_modules')).stdout, 10);
    console.info(`stallkeeper-client takes ${(kibibytes * 0.001024).toFixed(1)} MB installed.`);
    expect(kibibytes * 1024).toBeLessThan(25e6);
    const { stdout } = await app.sh('npm ls --all --parseable');
    expect(stdout).not.toMatch(/aws-cdk|constructs|dynalite|fauxqs|classic-level/);
    expect(readdirSync(join(app.path, 'node_modules/stallkeeper-client/dist'))).toEqual(['shared']);
  });

  it('warns of no engine', async () => {
    expect(installation.stderr).not.toContain('EBADENGINE');
    expect(await engineMisfits(app)).toEqual([]);
  });

  it.each([
    ['stallkeeper-client', 'client'],
    ['stallkeeper-client/client', 'client'],
    ['stallkeeper-client/container', 'container'],
  ])('exports from %s all that the full package does, by import and require', async (name, subpath) => {
    const wanted = Object.keys(await import(`../../shared/sdk/${subpath}/index.ts`)).sort();
    const script = `import('${name}').then((all) => console.log(JSON.stringify([all, require('${name}')].map(Object.keys))))`;
    expect(JSON.parse((await app.sh('node -e "$CODE"', { CODE: script })).stdout)).toEqual([wanted, wanted]);
  });

  it("signs, finds a stack, uses the queue and meters on the machine's Node", async () => {
    app.write('tour.mjs', readFileSync(join(import.meta.dirname, 'client-tour.js')));
    expect(JSON.parse((await app.sh('node tour.mjs')).stdout)).toEqual({
      url: 'https://api.example.test',
      signedFor: 'execute-api',
      refused: 'invalid_signature',
      calls: ['DescribeStacks', 'SendMessageBatch', 'RegisterUsage'],
    });
  });

  it('is typed, for ES modules and CommonJS', async () => {
    await app.sh('npm install @types/node@20');
    expect(await typeErrors(app, TYPED_CLIENT_USE)).toBe('');
  });
});
