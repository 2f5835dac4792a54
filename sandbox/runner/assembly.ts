import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { access, constants, mkdir, rm } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CacheEntry, cacheKey } from '../../infra/base/cache.ts';
import type { Config } from '../../shared/runtime/config/schema.ts';
import { SandboxError } from './errors.ts';

/** The checkout, or the package's `dist`, where `functions` holds the bundles. */
const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const SYNTHESIZER = fileURLToPath(new URL(`./synthesizer${extname(import.meta.url)}`, import.meta.url));
const INPUTS = ['shared', 'functions', 'infra', 'package.json', 'package-lock.json'];

let passingCache: string | undefined;

/** The folder of the cloud assembly for `config`, synthesized only if the sources or `config` changed. */
export async function assemblyFor(config: Config, account: string): Promise<string> {
  const cdk = cdkManifest();
  const cache = await openCache(join(cdk, '..', '..', '.cache', 'stallkeeper'));
  const entry = new CacheEntry(
    cache,
    cacheKey([cdk, ...INPUTS.map((input) => join(ROOT, input))], [config, account]),
  );
  if (entry.use()) return entry.folder;
  const draft = entry.draft();
  try {
    await synthesizeApart({ config, account, outdir: draft });
    entry.keep(draft);
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
  return entry.folder;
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

/** In a process of its own, so that CDK's memory is let go and the user's AWS settings stay out. */
function synthesizeApart(request: { config: Config; account: string; outdir: string }): Promise<void> {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(AWS|CDK)_/.test(name));
  // Nobody would read the findings of CDK's template validation, which takes longer than the synthesis.
  const env = { ...Object.fromEntries(inherited), CDK_VALIDATION: 'false' };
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
