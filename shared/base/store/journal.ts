import pMap from 'p-map';
import { parseExact, stringifyExact } from '../amount.ts';
import { type Attachment, attach, readAttachment } from './attachment.ts';
import { newRevision, type StorePorts } from './change.ts';
import type { Item, Key, Position, Table } from './table.ts';

const WRITES_AT_ONCE = 16;
/** Leaves room for the rest of an item. */
const INLINE_BYTES = 285_000;
/** This much fits in an item even if it does not compress at all. */
const PLAIN_CHARACTERS = 100_000;

/** A write that happens at most once, since it holds only while the item still has that revision, or none. */
export interface Write {
  readonly item: Item<unknown> & { readonly revision: string };
  readonly replaces?: string;
}

/**
 * Changes several items as one, without a transaction. One conditional write of the journal's head stores the new
 * state and the writes that go with it. Whoever comes next finishes those writes before making a change.
 */
export interface Journal<State> {
  readonly revision: string;
  readonly state: State;
  readonly writes: readonly Write[];
}

/** Text of any length, as an item's data. */
export type Packed = string | Attachment;

export async function pack(table: Table, { pk, sk }: Key, text: string): Promise<Packed> {
  if (text.length <= PLAIN_CHARACTERS) return text;
  return attach(table, `${pk} ${sk}`, Buffer.from(text), { inlineBytes: INLINE_BYTES });
}

export async function unpack(table: Table, packed: Packed): Promise<string> {
  if (typeof packed === 'string') return packed;
  const bytes = await readAttachment(table, packed);
  if (!bytes) throw new Error('A part of a ledger is missing from the table.');
  return bytes.toString();
}

export async function journalIn<State>(table: Table, head: Item<Packed>): Promise<Journal<State>> {
  return { ...parseExact<Journal<State>>(await unpack(table, head.data)), revision: head.revision ?? '' };
}

/** Gives the new revision. Undefined if it no longer has the one that was read, and then nothing has changed. */
export async function commit<State>(
  { table, chance }: StorePorts,
  key: Key,
  read: string | undefined,
  { state, writes, position }: { state: State; writes: readonly Write[]; position?: Position },
): Promise<string | undefined> {
  const head = {
    ...key,
    data: await pack(table, key, stringifyExact({ state, writes })),
    revision: newRevision(chance),
    position,
  };
  if (!(await table.putIf(head, read))) return undefined;
  await apply(table, writes);
  return head.revision;
}

/** Makes the writes that the last change did not get to. */
export async function finish(table: Table, { writes }: Journal<unknown>): Promise<void> {
  const stored = await table.getMany(writes.map(({ item }) => item));
  const revisions = new Map(stored.map(({ pk, sk, revision }) => [`${pk} ${sk}`, revision]));
  await apply(
    table,
    writes.filter(({ item, replaces }) => revisions.get(`${item.pk} ${item.sk}`) === replaces),
  );
}

async function apply(table: Table, writes: readonly Write[]): Promise<void> {
  await pMap(writes, ({ item, replaces }) => table.putIf(item, replaces), { concurrency: WRITES_AT_ONCE });
}
