import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import {
  access,
  constants,
  mkdir,
  mkdtemp,
  readdir,
  readFile,
  rename,
  rm,
  stat,
  utimes,
} from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Config } from '../../shared/runtime/config/schema.ts';
import { SandboxError } from './errors.ts';

/** The checkout, or the package's `dist`, where `functions` holds the bundles. */
const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const SYNTHESIZER = fileURLToPath(new URL(`./synthesizer${extname(import.meta.url)}`, import.meta.url));
const INPUTS = ['shared', 'functions', 'infra', 'package.json', 'package-lock.json'];
const KEEP_UNUSED_MS = 24 * 60 * 60 * 1000;

let passingCache: string | undefined;

/** The folder of the cloud assembly for `config`, synthesized only if the sources or `config` changed. */
export async function assemblyFor(config: Config, account: string): Promise<string> {
  const cdk = cdkManifest();
  const cache = await openCache(join(cdk, '..', '..', '.cache', 'stallkeeper'));
  const hash = createHash('sha256')
    .update(JSON.stringify([config, account]))
    .update(await readFile(cdk));
  for (const input of INPUTS) {
    for (const file of await filesUnder(join(ROOT, input))) hash.update(file).update(await readFile(file));
  }
  const folder = join(cache, hash.digest('hex').slice(0, 32));
  if (existsSync(folder)) {
    await utimes(folder, new Date(), new Date());
    return folder;
  }
  await pruneCache(cache);
  const draft = await mkdtemp(`${folder}-`);
  try {
    await synthesizeApart({ config, account, outdir: draft });
    await rename(draft, folder);
  } catch (error) {
    // A sandbox that started at the same time may have got there first, with the same result.
    if (!existsSync(folder)) throw error;
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
  return folder;
}

/** CDK is the seller's own copy, so its place shows where their `node_modules` is. */
function cdkManifest(): string {
  try {
    return createRequire(import.meta.url).resolve('aws-cdk-lib/package.json');
  } catch {
    throw new SandboxError(
      'The sandbox needs CDK to build the stacks. Run: npm install aws-cdk-lib constructs',
    );
  }
}

/** Where the install is read-only, the cache is a private folder that lasts as long as the process. */
async function openCache(preferred: string): Promise<string> {
  try {
    await mkdir(preferred, { recursive: true });
    await access(preferred, constants.W_OK);
    return preferred;
  } catch {
    if (passingCache) return passingCache;
    const folder = mkdtempSync(join(tmpdir(), 'stallkeeper-cache-'));
    process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
    passingCache = folder;
    return folder;
  }
}

async function filesUnder(path: string): Promise<string[]> {
  if (!existsSync(path)) return [];
  if ((await stat(path)).isFile()) return [path];
  const names = (await readdir(path)).sort();
  return (await Promise.all(names.map((name) => filesUnder(join(path, name))))).flat();
}

async function pruneCache(cache: string): Promise<void> {
  for (const name of await readdir(cache)) {
    const entry = await stat(join(cache, name)).catch(() => undefined);
    if (entry && Date.now() - entry.mtimeMs > KEEP_UNUSED_MS) {
      await rm(join(cache, name), { recursive: true, force: true });
    }
  }
}

/** In a process of its own, so that CDK's memory is let go and the user's AWS settings stay out. */
function synthesizeApart(request: { config: Config; account: string; outdir: string }): Promise<void> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(AWS|CDK)_/.test(name)));
  return new Promise((resolve, reject) => {
    const child = execFile(process.execPath, [SYNTHESIZER], { env }, (error, _stdout, stderr) => {
      if (error)
        reject(new SandboxError(`The stacks could not be synthesized: ${stderr.trim() || error.message}`));
      else resolve();
    });
    // A child that dies before reading is reported through its exit.
    child.stdin?.on('error', () => undefined).end(JSON.stringify(request));
  });
}
