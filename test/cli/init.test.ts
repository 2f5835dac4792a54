import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readConfigFile } from '../../shared/runtime/config/file.ts';
import { read } from '../docs/blocks.ts';
import { cli, fileWith, scratchFolder } from './support.ts';

const FILES = ['stallkeeper.config.json', 'stallkeeper.app.mjs', 'cdk.json'];

it('writes a project into a new folder, and changes nothing the second time', async () => {
  const folder = join(scratchFolder(), 'new', 'shop');
  const first = await cli(['init', folder]);
  expect(first.stdout).toContain('npx cdk deploy --all --no-rollback\n');
  expect((await readConfigFile(join(folder, FILES[0]))).products).toMatchObject([
    { holdSpikes: 10, dimensions: { requests: { per: 1000, holdAbove: 10_000 } } },
  ]);

  for (const name of FILES) writeFileSync(join(folder, name), 'mine');
  const second = await cli(['init', folder, '--json']);
  expect(second).toMatchObject({ code: 0, json: { written: [], kept: FILES } });
  expect(FILES.map((name) => readFileSync(join(folder, name), 'utf8'))).toEqual(['mine', 'mine', 'mine']);
});

it("fits in with a YAML configuration and another app's cdk.json", async () => {
  const folder = scratchFolder();
  fileWith('stallkeeper.config.yaml', 'products: []', folder);
  fileWith('cdk.json', '{ "app": "node other.js" }', folder);
  const { stdout } = await cli(['init', folder]);
  expect(readdirSync(folder).sort()).toEqual(['cdk.json', 'stallkeeper.app.mjs', 'stallkeeper.config.yaml']);
  expect(readFileSync(join(folder, 'stallkeeper.app.mjs'), 'utf8')).toContain("'stallkeeper.config.yaml'");
  expect(stdout).toContain('cdk deploy --all --no-rollback --app "node stallkeeper.app.mjs"');
});

it('refuses a file in place of the folder', async () => {
  const result = await cli(['init', fileWith('notes.txt', ''), '--json']);
  expect(result).toMatchObject({ code: 1, json: { error: { code: 'cannot_write' } } });
});

it("--version prints the package's", async () => {
  const { version } = JSON.parse(read('package.json'));
  expect(await cli(['--version'])).toMatchObject({ code: 0, stdout: `${version}\n` });
});

it('has somebody told of sign-ups, or says that nobody is', async () => {
  const folder = scratchFolder();
  const args = ['init', folder, '--email', 'sales@example.com'];
  expect((await cli(args)).stdout).toContain('Confirm the mail that AWS then sends to sales@example.com');
  expect((await readConfigFile(join(folder, FILES[0]))).notifications).toEqual({
    email: ['sales@example.com'],
  });
  // A configuration that exists is left as it is.
  expect((await cli(['init', folder])).stdout).not.toContain('notifications.email');
  expect((await cli(['init', folder, '--email', 'other@example.com'])).stdout).toContain(
    'Add other@example.com to notifications.email there. It was not added',
  );
  expect((await cli(['init', scratchFolder()])).stdout).toContain('or nobody hears');
  expect((await cli(['init', folder, '--email', 'sales'])).code).toBe(2);
});
