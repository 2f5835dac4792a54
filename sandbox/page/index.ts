import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { consoleAssets } from '../../shared/console/assets.ts';

export interface PageAsset {
  contentType: string;
  body: string | Buffer;
}

const HERE = import.meta.dirname;
const IS_PACKAGED = import.meta.filename.endsWith('.js');

/** The sandbox's page and the console within it, by URL path. The package ships its script ready built. */
export async function pageAssets(): Promise<Map<string, PageAsset>> {
  const read = (name: string): Promise<string> => readFile(join(HERE, name), 'utf8');
  const [html, css, script] = await Promise.all([
    read('index.html'),
    read('page.css'),
    IS_PACKAGED ? read('page.js') : buildPageScript(HERE),
  ]);
  return new Map<string, PageAsset>([
    ['/', { contentType: 'text/html; charset=utf-8', body: html }],
    ['/sandbox/page.css', { contentType: 'text/css; charset=utf-8', body: css }],
    ['/sandbox/page.js', { contentType: 'text/javascript; charset=utf-8', body: script }],
    ...[...consoleAssets()].map(([name, asset]) => [`/sandbox/console/${name}`, asset] as const),
  ]);
}

/** @public for scripts/build.js */
export async function buildPageScript(folder: string): Promise<string> {
  // Loaded late, because only a checkout has it.
  const { build } = await import('esbuild');
  const { outputFiles } = await build({
    absWorkingDir: folder,
    entryPoints: ['browser/main.ts'],
    bundle: true,
    format: 'esm',
    write: false,
  });
  return outputFiles[0]?.text ?? '';
}
