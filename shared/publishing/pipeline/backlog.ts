import { sameData } from '../../base/collections.ts';
import { digest } from '../../base/digest.ts';
import { Refusal } from '../../base/refusal.ts';
import { type Content, change, type StorePorts } from '../../base/store/change.ts';
import { timedPlace } from '../../base/store/reading.ts';
import type { Key, Table } from '../../base/store/table.ts';
import { DAY, HOUR, MINUTE } from '../../base/time.ts';

/** The backlog of every publication that is not in bulk. Each bulk group, such as a SKU, has one of its own. */
const MAIN_BACKLOG = 'publications';
/** The bulk backlogs, by when they are due. What is under way or was planned by a person stands in `first`. */
export const BULK_LANES = { first: 'bulk-publications#first', rest: 'bulk-publications#rest' } as const;

const KEY_PREFIX = 'line#';
/** Keeps a backlog well within an item's 400 KB. */
const MAX_LENGTH = 1000;
/** An entry without a publication is left by a request that died, once it is this old. */
const ABANDONED_AFTER = HOUR / 4;

/**
 * Unfinished publications, in order of arrival. All that can share an entity are in one backlog, which is one item,
 * so those which claim several entities stand in the same order for each, and cannot wait for one another.
 */
export type Backlog = readonly BacklogEntry[];

export interface BacklogEntry {
  readonly id: string;
  readonly claims: readonly string[];
  readonly joinedAt: number;
  /** In a bulk backlog: when it is next moved on, and in which lane it waits for that. */
  readonly due?: Due;
}

export interface Due {
  readonly at: number;
  readonly lane: keyof typeof BULK_LANES;
}

/** Enough of a publication to find its entry. */
interface Member {
  readonly id: string;
  readonly backlog?: string;
}

export function claimOf(entity: string): string {
  return digest([entity], 8);
}

export function bulkBacklogOf(kind: string, group: string): string {
  return digest([kind, group], 20);
}

function keyOf(name: string): Key {
  return { pk: `${KEY_PREFIX}${name}`, sk: 'line' };
}

export function backlogAt({ pk }: Key): string {
  return pk.slice(KEY_PREFIX.length);
}

export async function readBacklog(table: Table, name = MAIN_BACKLOG): Promise<Backlog> {
  return (await table.get<Backlog>(keyOf(name)))?.data ?? [];
}

export function isAbandoned({ joinedAt }: BacklogEntry, now: number): boolean {
  return now - joinedAt > ABANDONED_AFTER;
}

/** A request that is repeated renews its entry, so that it is not taken for abandoned meanwhile. */
export function joinBacklog(
  ports: StorePorts,
  { id, claims, backlog: bulkName }: Member & Pick<BacklogEntry, 'claims'>,
  renews = false,
): Promise<Backlog> {
  return changeBacklog(ports, bulkName, (backlog) => {
    const joinedAt = ports.clock.now();
    const index = backlog.findIndex((entry) => entry.id === id && sameData(entry.claims, claims));
    const known = backlog[index];
    if (known) return renews ? backlog.with(index, { ...known, joinedAt }) : undefined;
    if (backlog.length >= MAX_LENGTH) {
      throw new Refusal(
        'too_many_publications',
        `${MAX_LENGTH} publications${bulkName ? ' of this entity' : ''} are unfinished. Wait for some, or cancel them.`,
      );
    }
    // It is made due sooner once the publication is stored. This time is for a request that dies before that.
    const due: Due | undefined = bulkName ? { at: joinedAt + MINUTE, lane: 'rest' } : undefined;
    return [...backlog.filter((entry) => entry.id !== id), { id, claims, joinedAt, due }];
  });
}

/** Returns those that now wait for no other. Given `joinedAt`, it leaves an entry that was renewed since. */
export async function leaveBacklog(
  ports: StorePorts,
  { id, backlog: name }: Member,
  joinedAt?: number,
): Promise<string[]> {
  let freed: readonly string[] = [];
  const rest = await changeBacklog(ports, name, (backlog) => {
    const leaving = backlog.find(
      (entry) => entry.id === id && entry.joinedAt === (joinedAt ?? entry.joinedAt),
    );
    if (!leaving) return undefined;
    freed = leaving.claims;
    return backlog.filter((entry) => entry !== leaving);
  });
  const waiting = rest.filter(({ claims }) => claims.some((claim) => freed.includes(claim)));
  return waiting.filter((entry) => !aheadOf(rest, entry.id)).map((entry) => entry.id);
}

/** Given `was`, it leaves an entry that was made due again since. */
export async function setDue(ports: StorePorts, member: Member, due: Due, was?: Due): Promise<void> {
  await changeBacklog(ports, member.backlog, (backlog) => {
    const index = backlog.findIndex(({ id }) => id === member.id);
    const entry = backlog[index];
    if (!entry || (was && !sameData(entry.due, was))) return undefined;
    return backlog.with(index, { ...entry, due });
  });
}

/** The first publication that this one has to wait for. */
export function aheadOf(backlog: Backlog, id: string): BacklogEntry | undefined {
  const index = backlog.findIndex((entry) => entry.id === id);
  const claims = backlog[index]?.claims ?? [];
  return backlog
    .slice(0, Math.max(index, 0))
    .find((entry) => entry.claims.some((claim) => claims.includes(claim)));
}

async function changeBacklog(
  ports: StorePorts,
  bulkName: string | undefined,
  decide: (backlog: Backlog) => Backlog | undefined,
): Promise<Backlog> {
  const stored = await change<Backlog>(ports, keyOf(bulkName ?? MAIN_BACKLOG), (backlog = []) => {
    const data = decide(backlog);
    return data && (bulkName ? inItsLane(data, bulkName, ports.clock.now()) : { data });
  });
  return stored?.data ?? [];
}

function inItsLane(data: Backlog, name: string, now: number): Content<Backlog> {
  const [next] = data.flatMap(({ due }) => due ?? []).sort((a, b) => a.at - b.at);
  if (!next) return { data, expiresAt: now + DAY };
  return { data, position: { lane: BULK_LANES[next.lane], place: timedPlace(next.at, name) } };
}
