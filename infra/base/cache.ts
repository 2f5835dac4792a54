import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
} from 'node:fs';
import { join } from 'node:path';

const KEEP_UNUSED_MS = 24 * 60 * 60 * 1000;

/** A name for the settings together with the content of these files and folders. */
export function cacheKey(paths: readonly string[], settings: unknown = null): string {
  const hash = createHash('sha256').update(JSON.stringify(settings));
  for (const file of paths.flatMap(filesUnder)) hash.update(file).update(readFileSync(file));
  return hash.digest('hex').slice(0, 32);
}

function filesUnder(path: string): string[] {
  if (!existsSync(path)) return [];
  if (statSync(path).isFile()) return [path];
  return readdirSync(path)
    .sort()
    .flatMap((name) => filesUnder(join(path, name)));
}

/** One folder in a cache. It appears whole or not at all, and is removed after a day without use. */
export class CacheEntry {
  readonly folder: string;
  private readonly cache: string;

  constructor(cache: string, key: string) {
    this.cache = cache;
    this.folder = join(cache, key);
  }

  /** Says whether it exists, and if so counts as a use. */
  use(): boolean {
    try {
      utimesSync(this.folder, new Date(), new Date());
      return true;
    } catch {
      return false;
    }
  }

  /** An empty folder to fill and then `keep`. */
  draft(): string {
    mkdirSync(this.cache, { recursive: true });
    for (const path of readdirSync(this.cache).map((name) => join(this.cache, name))) {
      const usedAt = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
      if (Date.now() - usedAt > KEEP_UNUSED_MS) rmSync(path, { recursive: true, force: true });
    }
    return mkdtempSync(`${this.folder}-`);
  }

  keep(draft: string): void {
    try {
      renameSync(draft, this.folder);
    } catch (error) {
      rmSync(draft, { recursive: true, force: true });
      // Another process may have got there first, with the same result.
      if (!existsSync(this.folder)) throw error;
    }
  }
}
