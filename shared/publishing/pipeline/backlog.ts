import { sameData } from '../../base/collections.ts';
import { digest } from '../../base/digest.ts';
import { Refusal } from '../../base/refusal.ts';
import { change, type StorePorts } from '../../base/store/change.ts';
import type { Key, Table } from '../../base/store/table.ts';

const KEY: Key = { pk: 'line#publications', sk: 'line' };
/** Keeps the backlog well within an item's 400 KB. */
const MAX_LENGTH = 1000;

/**
 * All unfinished publications, in order of arrival. It is one item, so that those which claim several entities
 * stand in the same order for each, and cannot wait for one another.
 */
export type Backlog = readonly BacklogEntry[];

export interface BacklogEntry {
  readonly id: string;
  readonly claims: readonly string[];
  readonly joinedAt: number;
}

export function claimOf(entity: string): string {
  return digest([entity], 8);
}

export async function readBacklog(table: Table): Promise<Backlog> {
  return (await table.get<Backlog>(KEY))?.data ?? [];
}

/** A request that is repeated renews its entry, so that the sweep does not take it for abandoned meanwhile. */
export async function joinBacklog(
  ports: StorePorts,
  id: string,
  claims: readonly string[],
  renews = false,
): Promise<Backlog> {
  const stored = await change<Backlog>(ports, KEY, (backlog = []) => {
    const joined = { id, claims, joinedAt: ports.clock.now() };
    const index = backlog.findIndex((entry) => entry.id === id && sameData(entry.claims, claims));
    if (index >= 0) return renews ? { data: backlog.with(index, joined) } : undefined;
    if (backlog.length >= MAX_LENGTH) {
      throw new Refusal(
        'too_many_publications',
        `${MAX_LENGTH} publications are unfinished. Wait for some, or cancel them.`,
      );
    }
    return {
      data: [...backlog.filter((entry) => entry.id !== id), joined],
    };
  });
  return stored?.data ?? [];
}

/** Returns those that now wait for no other. Given `joinedAt`, it leaves a entry that was renewed since. */
export async function leaveBacklog(ports: StorePorts, id: string, joinedAt?: number): Promise<string[]> {
  let freed: readonly string[] = [];
  const stored = await change<Backlog>(ports, KEY, (backlog = []) => {
    const leaving = backlog.find(
      (entry) => entry.id === id && entry.joinedAt === (joinedAt ?? entry.joinedAt),
    );
    if (!leaving) return undefined;
    freed = leaving.claims;
    return { data: backlog.filter((entry) => entry !== leaving) };
  });
  const backlog = stored?.data ?? [];
  const waiting = backlog.filter(({ claims }) => claims.some((claim) => freed.includes(claim)));
  return waiting.filter((entry) => !aheadOf(backlog, entry.id)).map((entry) => entry.id);
}

/** The first publication that this one has to wait for. */
export function aheadOf(backlog: Backlog, id: string): BacklogEntry | undefined {
  const index = backlog.findIndex((entry) => entry.id === id);
  const claims = backlog[index]?.claims ?? [];
  return backlog
    .slice(0, Math.max(index, 0))
    .find((entry) => entry.claims.some((claim) => claims.includes(claim)));
}
