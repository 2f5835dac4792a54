import { MAX_EVENTS, type UsageResult } from '../../shared/api/usage.ts';
import { type BadRow, isBad } from './row.ts';
import type { GoodRow, ImportedEvent } from './usage-file.ts';

export type Send = (events: ImportedEvent[]) => Promise<UsageResult[]>;
type Rows = readonly (GoodRow | BadRow)[];

/** Under the API's 1 MiB, with room for the envelope. */
const MAX_BATCH_BYTES = 1_000_000;
/** The ways in which one row can have been sent before. Its id is the same in all, but the API tells them apart. */
const RESPELLINGS: readonly ((row: GoodRow) => ImportedEvent['tags'])[] = [
  ({ event, nullTags }) => nullTags && { ...event.tags, ...Object.fromEntries(nullTags) },
  ({ event }) => normalized(event.tags, 'NFC'),
  ({ event }) => normalized(event.tags, 'NFD'),
];

/** Groups rows so that the events of each group fit in one request. */
export async function* batchesOf(groups: AsyncIterable<Rows> | Iterable<Rows>): AsyncGenerator<Rows> {
  let batch: (GoodRow | BadRow)[] = [];
  let bytes = 0;
  for await (const rows of groups) {
    for (const row of rows) {
      const size = isBad(row) ? 0 : Buffer.byteLength(JSON.stringify(row.event)) + 1;
      if (batch.length === MAX_EVENTS || bytes + size > MAX_BATCH_BYTES) {
        yield batch;
        [batch, bytes] = [[], 0];
      }
      const message = 'The row is over 1 MB. Shorten its tags.';
      batch.push(size > MAX_BATCH_BYTES ? { line: row.line, code: 'too_large', message } : row);
      bytes += size;
    }
  }
  yield batch;
}

/** Sends one batch. A row that conflicts only with another spelling of itself is a duplicate. */
export async function resultsOf(rows: readonly GoodRow[], send: Send): Promise<Map<GoodRow, UsageResult>> {
  const results = await sendOnce(rows, send);
  for (const respell of RESPELLINGS) {
    const originals = new Map<GoodRow, GoodRow>();
    for (const row of rows) {
      const tags = results.get(row)?.status === 'conflict' && respell(row);
      if (tags) originals.set({ ...row, event: { ...row.event, tags } }, row);
    }
    for await (const batch of batchesOf([[...originals.keys()]])) {
      for (const [respelt, result] of await sendOnce(batch.filter(isGood), send)) {
        if (result.status === 'duplicate') results.set(originals.get(respelt) ?? respelt, result);
      }
    }
  }
  return results;
}

export function isGood(row: GoodRow | BadRow): row is GoodRow {
  return !isBad(row);
}

async function sendOnce(rows: readonly GoodRow[], send: Send): Promise<Map<GoodRow, UsageResult>> {
  const results = rows.length > 0 ? await send(rows.map(({ event }) => event)) : [];
  return new Map(
    rows.map((row, index) => {
      const result = results[index];
      if (!result) throw new Error(`The deployment gave no result for line ${row.line}.`);
      return [row, result];
    }),
  );
}

/** The tags with their accents composed or not, as systems differ in saving them. Nothing if that is no change. */
function normalized(tags: ImportedEvent['tags'], form: 'NFC' | 'NFD'): ImportedEvent['tags'] {
  const entries = Object.entries(tags ?? {});
  if (entries.every(([, value]) => value === value.normalize(form))) return undefined;
  return Object.fromEntries(entries.map(([key, value]) => [key, value.normalize(form)]));
}
