import { backoffMs } from '../pacing.ts';
import type { Chance, Ports } from '../ports.ts';
import type { Item, Key } from './table.ts';

const ATTEMPTS = 10;

export type StorePorts = Pick<Ports, 'table' | 'clock' | 'chance'>;
/** What to store under a key. */
export type Content<Data> = Pick<Item<Data>, 'data' | 'position' | 'expiresAt'>;

export function newRevision(chance: Chance): string {
  return chance.token(12);
}

/**
 * Reads an item, decides, and writes unless someone else wrote in between; then it decides again.
 * `decide` returns undefined to leave the item alone. It must be idempotent, since after a lost reply it
 * can meet its own result. `known` saves the first read.
 */
export async function change<Data>(
  { table, clock, chance }: StorePorts,
  key: Key,
  decide: (current: Data | undefined) => Content<Data> | undefined | Promise<Content<Data> | undefined>,
  known?: Item<Data>,
): Promise<Item<Data> | undefined> {
  let current = known ?? (await table.get<Data>(key));
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const content = await decide(current?.data);
    if (!content) return current;
    const next = { ...content, pk: key.pk, sk: key.sk, revision: newRevision(chance) };
    if (await table.putIf(next, current?.revision)) return next;
    await clock.sleep(backoffMs(chance, attempt, 5));
    current = await table.get<Data>(key);
    if (current?.revision === next.revision) return current;
  }
  throw new Error(`An item kept changing through ${ATTEMPTS} attempts to write it.`);
}
