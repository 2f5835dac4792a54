import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { builtinModules, createRequire } from 'node:module';
import { basename, join } from 'node:path';
import type * as Esbuild from 'esbuild';
import { CacheEntry, cacheKey } from './cache.ts';

const ROOT = join(import.meta.dirname, '..', '..');
const FUNCTIONS = join(ROOT, 'functions');
const CACHE = join(ROOT, 'node_modules', '.cache', 'stallkeeper-bundles');
/** All that decides what a checkout's bundles hold. npm lists what is really installed in the last. */
const INPUTS = [
  'functions',
  'shared',
  'infra/base/bundles.ts',
  'tsconfig.json',
  'package.json',
  'package-lock.json',
  'node_modules/.package-lock.json',
];
const IS_PACKAGED = import.meta.filename.endsWith('.js');

/**
 * Importing one of Node's modules loads all that it exports, which for `node:http` includes a WebSocket client.
 * `require` loads only what is used, so a function starts sooner.
 */
const BUILTINS_BY_REQUIRE = Object.fromEntries(
  builtinModules
    .filter((name) => !name.startsWith('node:'))
    .map((name) => [`node:${name}`, `data:text/javascript,module.exports=require("${name}")`]),
);

export const BUNDLE_OPTIONS = {
  bundle: true,
  platform: 'node',
  // Lambda has a newer one, but the sandbox runs these same bundles on the seller's Node.
  target: 'node20',
  format: 'esm',
  // The SDK's ES modules shake down to far less than its CommonJS build.
  mainFields: ['module', 'main'],
  alias: BUILTINS_BY_REQUIRE,
  // Names stay, so that stack traces can be read without a source map.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 500,
  legalComments: 'none',
  logLevel: 'error',
  banner: {
    js: "import{createRequire as __require_}from'node:module';const require=__require_(import.meta.url);",
  },
} satisfies Esbuild.BuildOptions;

let built: ReadonlyMap<string, Uint8Array> | undefined;

/** The code of one entry in `functions/`, with all that it imports. The package ships it ready built. */
export function bundleOf(name: string): Uint8Array {
  if (IS_PACKAGED) return readFileSync(join(FUNCTIONS, `${name}.mjs`));
  built ??= cachedBundles();
  const bundle = built.get(name);
  if (!bundle) throw new Error(`There is no function named ${name}.`);
  return bundle;
}

function cachedBundles(): ReadonlyMap<string, Uint8Array> {
  const entry = new CacheEntry(CACHE, cacheKey(INPUTS.map((input) => join(ROOT, input))));
  if (entry.use()) {
    return new Map(readdirSync(entry.folder).map((name) => [name, readFileSync(join(entry.folder, name))]));
  }
  const bundles = buildBundles(FUNCTIONS);
  try {
    const draft = entry.draft();
    for (const [name, code] of bundles) writeFileSync(join(draft, name), code);
    entry.keep(draft);
  } catch {
    // A read-only checkout builds them each time.
  }
  return bundles;
}

/**
 * One build for all entries parses the SDK once.
 * @public for scripts/build.js
 */
export function buildBundles(folder: string): Map<string, Uint8Array> {
  // Loaded late, because only a checkout has it.
  const { buildSync }: typeof Esbuild = createRequire(import.meta.url)('esbuild');
  const { outputFiles } = buildSync({
    ...BUNDLE_OPTIONS,
    absWorkingDir: folder,
    entryPoints: readdirSync(folder).filter((file) => file.endsWith('.ts')),
    outdir: '.',
    write: false,
  });
  return new Map(outputFiles.map((file) => [basename(file.path, '.js'), file.contents]));
}
