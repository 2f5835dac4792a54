// Writes the tarball of stallkeeper-client, which is the client and container code alone, and prints its name.
// Plain JavaScript, so that it runs on Node 20.
import { execFileSync, execSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';

const ROOT = dirname(import.meta.dirname);
const IMPORT = /(?:^(?:import|export) .* from |\bimport\()['"]([@\w][^'"]*)['"]/gm;
/** Two packages travel in the tarball, without their files that the client never loads. That saves 9 MB. */
const BUNDLED_WITHOUT = {
  zod: /^(src|v3)\b|\.cjs$|\.d\.ts$/,
  '@aws-sdk/client-cloudformation': /^(dist-types|node_modules)\b/,
};
const README = `# stallkeeper-client

The parts of Stallkeeper that run in your own processes, with no CDK, sandbox or CLI.

| Import | Is the same as |
| --- | --- |
| \`stallkeeper-client\` | \`stallkeeper/client\`: typed, signed calls to your deployment |
| \`stallkeeper-client/container\` | \`stallkeeper/container\`: metering from a container or AMI product |

The manual is in the \`docs\` folder of the \`stallkeeper\` package.
`;

/** @type {(...folder: string[]) => Record<string, any>} */
const manifestIn = (...folder) => JSON.parse(readFileSync(join(ROOT, ...folder, 'package.json'), 'utf8'));
const full = manifestIn();

/**
 * The packages that the compiled code imports, at the versions that the full package asks for.
 * @type {(dist: string) => Record<string, string>}
 */
function dependenciesOf(dist) {
  const names = readdirSync(dist, { recursive: true })
    .filter((file) => /\.[jt]s$/.test(file))
    .flatMap((file) => [...readFileSync(join(dist, file), 'utf8').matchAll(IMPORT)])
    .filter(([, specifier]) => !isBuiltin(specifier))
    .map(([, specifier]) => /^(@[^/]+\/)?[^/]+/.exec(specifier)[0]);
  const undeclared = names.find((name) => !full.dependencies[name]);
  if (undeclared) throw new Error(`The client imports ${undeclared}. Add it to "dependencies".`);
  return Object.fromEntries(names.sort().map((name) => [name, full.dependencies[name]]));
}

/** @type {(dist: string) => object} */
function manifestFor(dist) {
  const { './client': client, './container': container } = full.exports;
  const bundled = Object.keys(BUNDLED_WITHOUT);
  // npm does not install what a bundled package depends on.
  const theirs = bundled.map((name) => manifestIn('node_modules', name).dependencies);
  const types = full.typesVersions['*'];
  return {
    name: `${full.name}-client`,
    version: full.version,
    description: 'Call Stallkeeper from your app, or meter from a container or AMI product.',
    type: full.type,
    engines: full.engines,
    types: client.types,
    exports: {
      '.': client,
      './client': client,
      './container': container,
      './package.json': './package.json',
    },
    typesVersions: { '*': { client: types.client, container: types.container } },
    dependencies: Object.assign(dependenciesOf(dist), ...theirs),
    bundleDependencies: bundled,
  };
}

const folder = mkdtempSync(join(tmpdir(), 'stallkeeper-client-'));
try {
  const dist = join(folder, 'dist');
  const tsc = join(ROOT, 'node_modules', 'typescript', 'bin', 'tsc');
  const project = join(import.meta.dirname, 'tsconfig.client.json');
  execFileSync(process.execPath, [tsc, '-p', project, '--outDir', dist], { stdio: ['ignore', 2, 2] });
  for (const [name, unused] of Object.entries(BUNDLED_WITHOUT)) {
    const from = join(ROOT, 'node_modules', name);
    const filter = (path) => !unused.test(relative(from, path));
    cpSync(from, join(folder, 'node_modules', name), { recursive: true, filter });
  }
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify(manifestFor(dist), null, 2)}\n`);
  writeFileSync(join(folder, 'README.md'), README);
  const tarball = execSync('npm pack --silent', { cwd: folder, encoding: 'utf8' }).trim();
  cpSync(join(folder, tarball), join(ROOT, tarball));
  console.log(tarball);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
