// Installs the dependencies unless each is there at its locked version. Plain JavaScript, since it runs before
// the Node that reads TypeScript is there.
import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const PROGRESS_EVERY_MS = 5000;

/** @type {(path: string) => Record<string, any> | undefined} */
const readJson = (path) => (existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined);

const { packages } = readJson('package-lock.json');
const names = Object.keys({ ...packages[''].dependencies, ...packages[''].devDependencies });
const folders = names.map((name) => `node_modules/${name}`);
const isCurrent = folders.every(
  (folder) => readJson(`${folder}/package.json`)?.version === packages[folder].version,
);
// npm writes this file last, so an install that was interrupted does not count.
if (!isCurrent || !existsSync('node_modules/.package-lock.json')) install();

/** It speaks on standard error, since the callers of `npm pack` read a file's name from standard output. */
function install() {
  // Those with `os` or `cpu` are builds for one platform each, and most are skipped.
  const wanted = Object.keys(packages).filter(
    (folder) => folder && !packages[folder].os && !packages[folder].cpu,
  );
  const isUnpacked = (folder) => existsSync(`${folder}/package.json`);
  const startedAt = Date.now();
  const seconds = () => Math.round((Date.now() - startedAt) / 1000);

  console.error(
    `Installing ${wanted.length} packages with npm ci. This happens once, and takes minutes on a slow network.`,
  );
  const progress = setInterval(() => {
    console.error(`  ${wanted.filter(isUnpacked).length} of ${wanted.length} packages after ${seconds()} s`);
  }, PROGRESS_EVERY_MS);
  // `npm run -s` would pass its silence on, and hide why an install failed.
  spawn('npm ci --include=dev --loglevel=error', { shell: true, stdio: ['ignore', 2, 2] }).on(
    'close',
    (code) => {
      clearInterval(progress);
      console.error(
        code === 0
          ? `Installed in ${seconds()} s.`
          : 'The install failed. Mend the cause above and try again.',
      );
      process.exitCode = code ?? 1;
    },
  );
}
