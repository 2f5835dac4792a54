import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { BUNDLE_OPTIONS } from '../../infra/base/bundles.ts';

export const scratch = mkdtempSync(join(tmpdir(), 'stallkeeper-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));

/** Bundles source text as a deployed function is bundled, and gives the file's path. */
export function bundle(name, contents) {
  const outfile = join(scratch, `${name}.mjs`);
  buildSync({ ...BUNDLE_OPTIONS, stdin: { contents, resolveDir: import.meta.dirname }, outfile });
  return outfile;
}
