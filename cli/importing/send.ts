import { pMapIterable } from 'p-map';
import { MAX_EVENTS, type UsageResult } from '../../shared/api/usage.ts';
import { type BadRow, isBad } from './row.ts';
import { derivedId, type GoodRow, type ImportedEvent, type UsageFile } from './usage-file.ts';

export type Send = (events: ImportedEvent[]) => Promise<UsageResult[]>;
export type Outcome = 'accepted' | 'duplicate' | BadRow;

/** Under the API's 1 MiB, with room for the envelope. */
const MAX_BATCH_BYTES = 1_000_000;
const REQUESTS_AT_ONCE = 4;
const MAX_OCCURRENCES = 100_000;

/** Sends a file, and gives the outcome of every row. */
export async function* sendFile(file: UsageFile, send: Send): AsyncGenerator<Outcome[]> {
  const sendBatch = async (rows: (GoodRow | BadRow)[]): Promise<(Outcome | GoodRow)[]> => {
    const ready = rows.filter((row): row is GoodRow => !isBad(row) && !row.sharedDigest);
    const results = ready.length > 0 ? await send(ready.map(({ event }) => event)) : [];
    let next = 0;
    return rows.map((row) => (isBad(row) || row.sharedDigest ? row : outcomeOf(row, results[next++])));
  };
  const taken = new Set<string>();
  const vague: GoodRow[] = [];
  for await (const batch of pMapIterable(batchesOf(file), sendBatch, { concurrency: REQUESTS_AT_ONCE })) {
    const outcomes: Outcome[] = [];
    for (const item of batch) {
      if (typeof item === 'string' || isBad(item)) outcomes.push(item);
      else if (item.event.subscription) outcomes.push(await sendShared(item, taken, send));
      else vague.push(item);
    }
    yield outcomes;
  }
  // A row that names no subscription passes for a repeat of one that does, and must not take its id.
  for (const row of vague.sort((a, b) => Number(!a.event.product) - Number(!b.event.product))) {
    yield [await sendShared(row, taken, send)];
  }
}

async function* batchesOf(file: UsageFile): AsyncGenerator<(GoodRow | BadRow)[]> {
  let batch: (GoodRow | BadRow)[] = [];
  let bytes = 0;
  for await (const rows of file.rows) {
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

/**
 * Rows that differ only in their subscription share one series of ids, and an earlier import may have dealt
 * them out in another order. So each takes the first id that is its own or free, as the deployment tells.
 */
async function sendShared(row: GoodRow, taken: Set<string>, send: Send): Promise<Outcome> {
  let result: UsageResult | undefined;
  for (let occurrence = 1; occurrence <= MAX_OCCURRENCES; occurrence++) {
    const id = derivedId(row.sharedDigest ?? '', occurrence);
    if (taken.has(id)) continue;
    [result] = await send([{ ...row.event, id }]);
    if (result?.status === 'conflict') continue;
    if (result?.status !== 'rejected') taken.add(id);
    break;
  }
  return outcomeOf(row, result);
}

function outcomeOf({ line }: GoodRow, result: UsageResult | undefined): Outcome {
  if (!result) throw new Error(`The deployment gave no result for line ${line}.`);
  const { status, code = status, message = 'The deployment gave no reason.' } = result;
  return status === 'accepted' || status === 'duplicate' ? status : { line, code, message };
}
