// Writes dist/, which is what the package ships. Plain JavaScript, since an install from git may run it on Node 20.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const ROOT = dirname(import.meta.dirname);
const DIST = join(ROOT, 'dist');
const COPIED = ['examples/stallkeeper.config.json', 'sandbox/page/index.html', 'sandbox/page/page.css'];

/** npm runs `prepare` after installing a checkout's own dependencies too, but a checkout runs its sources. */
function isCheckoutInstall() {
  const { npm_lifecycle_event: script, npm_command: command, npm_config_local_prefix: project } = process.env;
  const { npm_config_global: isGlobal, _PACOTE_NO_PREPARE_: isGitDependency } = process.env;
  if (script !== 'prepare' || isGlobal || isGitDependency || !project) return false;
  return ['ci', 'install'].includes(command) && realpathSync(project) === ROOT;
}

async function build() {
  rmSync(DIST, { recursive: true, force: true });
  const tsc = join(ROOT, 'node_modules', 'typescript', 'bin', 'tsc');
  // Standard output belongs to `npm pack`, whose callers read the tarball's name from it.
  execFileSync(process.execPath, [tsc, '-p', join(ROOT, 'tsconfig.build.json')], { stdio: ['ignore', 2, 2] });
  chmodSync(join(DIST, 'cli', 'main.js'), 0o755);
  for (const file of COPIED) cpSync(join(ROOT, file), join(DIST, file));

  const { buildBundles } = await import('../dist/infra/base/bundles.js');
  mkdirSync(join(DIST, 'functions'));
  for (const [name, code] of buildBundles(join(ROOT, 'functions'))) {
    writeFileSync(join(DIST, 'functions', `${name}.mjs`), code);
  }

  const { buildPageScript } = await import('../dist/sandbox/page/index.js');
  const script = await buildPageScript(join(ROOT, 'sandbox', 'page'));
  writeFileSync(join(DIST, 'sandbox', 'page', 'page.js'), script);

  const { buildConsole } = await import('../dist/shared/console/assets.js');
  const bundle = join(DIST, 'shared', 'console', 'bundle');
  mkdirSync(bundle);
  for (const [name, body] of buildConsole(ROOT)) writeFileSync(join(bundle, name), body);
}

if (!isCheckoutInstall()) await build();
