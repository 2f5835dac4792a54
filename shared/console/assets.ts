import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import type * as Esbuild from 'esbuild';

export interface Asset {
  readonly contentType: string;
  readonly body: Buffer;
}

const HERE = import.meta.dirname;
const IS_PACKAGED = import.meta.filename.endsWith('.js');
const CONTENT_TYPES = {
  'console.js': 'text/javascript; charset=utf-8',
  'console.css': 'text/css; charset=utf-8',
  'inter-latin-wght-normal.woff2': 'font/woff2',
  'licenses.txt': 'text/plain; charset=utf-8',
};

/** The web app's files, by name. A checkout builds them when the first is read, so that no start waits for that. */
export function consoleAssets(): Map<string, Asset> {
  let built: Map<string, Buffer> | undefined;
  const read = (name: string): Buffer => {
    if (IS_PACKAGED) return readFileSync(join(HERE, 'bundle', name));
    built ??= buildConsole(join(HERE, '..', '..'));
    const body = built.get(name);
    if (!body) throw new Error(`The console's build made no ${name}.`);
    return body;
  };
  return new Map(
    Object.entries(CONTENT_TYPES).map(([name, contentType]) => [
      name,
      {
        contentType,
        get body(): Buffer {
          return read(name);
        },
      },
    ]),
  );
}

/** @public for scripts/build.js */
export function buildConsole(root: string): Map<string, Buffer> {
  // Loaded late, because only a checkout has it.
  const { buildSync }: typeof Esbuild = createRequire(import.meta.url)('esbuild');
  const { outputFiles, metafile } = buildSync({
    absWorkingDir: root,
    entryPoints: { console: 'shared/console/app/main.tsx' },
    bundle: true,
    format: 'esm',
    target: 'es2023',
    minify: true,
    loader: { '.woff2': 'file' },
    assetNames: '[name]',
    banner: { js: '// The licences of the libraries in this file are in licenses.txt, beside it.' },
    legalComments: 'none',
    logLevel: 'error',
    metafile: true,
    outdir: 'bundle',
    write: false,
  });
  const used = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
  return new Map([
    ...outputFiles.map(({ path, contents }): [string, Buffer] => [basename(path), Buffer.from(contents)]),
    ['licenses.txt', Buffer.from(licensesOf(root, used))],
  ]);
}

function licensesOf(root: string, files: readonly string[]): string {
  const folders = new Set(files.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []));
  const texts = [...folders].sort().flatMap((folder) =>
    readdirSync(join(root, folder))
      .filter((name) => /^licen[cs]e/i.test(name))
      .map((name) => `${folder.split('node_modules/').at(-1)}\n\n${readFileSync(join(root, folder, name))}`),
  );
  return texts.join('\n\n');
}
