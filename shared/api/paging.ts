import { digest } from '../base/digest.ts';
import { Refusal } from '../base/refusal.ts';
import type { List, Paging } from './lists.ts';

/** A page that has looked at this many candidates ends, however few of them passed its filters. */
const MAX_CANDIDATES = 2000;

/** Where a list goes on. */
export type Bookmark = readonly string[];

export interface Candidate<Item> {
  /** Empty when the candidate did not pass the filters. */
  readonly items: readonly Item[];
  readonly bookmark: Bookmark;
}

/** It starts with a checksum, since a cursor that was cut short would silently repeat items. */
function cursorOf(kind: string, bookmark: Bookmark): string {
  return Buffer.from([digest([kind, bookmark], 8), ...bookmark].join(' ')).toString('base64url');
}

/** A cursor belongs to one list, named by `kind`, and holds `length` parts. */
export function bookmarkOf(cursor: string | undefined, kind: string, length: number): Bookmark {
  if (cursor === undefined) return [];
  const [, ...parts] = Buffer.from(cursor, 'base64url').toString().split(' ');
  const isWellFormed = parts.length === length && parts.every((part) => /^[\w#:.-]{1,400}$/.test(part));
  if (!isWellFormed || cursor !== cursorOf(kind, parts)) {
    throw new Refusal(
      'invalid_request',
      'cursor does not belong to this list. Pass the one from the page before.',
    );
  }
  return parts;
}

export async function pageOf<Item>(
  kind: string,
  candidates: AsyncIterable<Candidate<Item>>,
  { limit }: Paging,
): Promise<List<Item>> {
  const items: Item[] = [];
  let seen = 0;
  let last: Bookmark = [];
  for await (const candidate of candidates) {
    const isFull = items.length > 0 && candidate.items.length > Math.max(0, limit - items.length);
    if (isFull || seen++ === MAX_CANDIDATES) {
      return { items, cursor: cursorOf(kind, last) };
    }
    items.push(...candidate.items);
    last = candidate.bookmark;
  }
  return { items };
}
