import type { Terminal } from './terminal.ts';

export const LARGEST_PAGE = 1000;
export const READS_AT_ONCE = 4;
const ITEMS_BETWEEN_NOTES = 1000;

/** Reads a list through its pages, and shows progress on a long one. */
export async function gather<Item>(
  terminal: Terminal,
  items: AsyncIterable<Item>,
  limit = Infinity,
): Promise<Item[]> {
  const gathered: Item[] = [];
  for await (const item of items) {
    if (gathered.push(item) >= limit) break;
    if (gathered.length % ITEMS_BETWEEN_NOTES === 0) terminal.note(`Read ${gathered.length} so far.`);
  }
  return gathered;
}
