import { pMapIterable } from 'p-map';
import type { UsageResult } from '../../shared/api/usage.ts';
import { batchesOf, isGood, resultsOf, type Send } from './requests.ts';
import { type BadRow, isBad } from './row.ts';
import { derivedId, type GoodRow, type UsageFile } from './usage-file.ts';

/** A row that the deployment has, under the id of its event. */
type StoredRow = GoodRow & { readonly status: 'accepted' | 'duplicate' };
export type Outcome = StoredRow | BadRow;
type Rows = readonly (GoodRow | BadRow)[];

const REQUESTS_AT_ONCE = 4;
const MAX_OCCURRENCES = 100_000;

/**
 * Sends a file, and gives the outcome of every row.
 *
 * Rows without an id that differ only in product or subscription share one series of ids, whether they are in
 * this file or in another. So each takes the first id that is its own or free, as the deployment tells.
 */
export async function* sendFile(file: UsageFile, send: Send): AsyncGenerator<Outcome[]> {
  const taken = new Set<string>();
  const vague: GoodRow[] = [];
  const displaced: GoodRow[] = [];
  for await (const batch of sendBatches(file.read(), send)) {
    const outcomes: Outcome[] = [];
    for (const [row, result] of batch) {
      if (isBad(row)) outcomes.push(row);
      else if (result && isDisplaced(row, result)) displaced.push(row);
      else if (result) outcomes.push(outcomeOf(row, result));
      else if (row.event.subscription) outcomes.push(await sendShared(row, taken, send));
      else vague.push(row);
    }
    yield outcomes;
  }
  // A row that names no subscription passes for a repeat of one that does, and must not take its id.
  for (const row of vague.sort((a, b) => Number(!a.event.product) - Number(!b.event.product))) {
    yield [await sendShared(row, taken, send)];
  }
  yield* sendDisplaced(displaced, send);
}

/** Each row with its result. A bad row has none, and nor has one that must be sent by itself. */
function sendBatches(
  groups: AsyncIterable<Rows> | Iterable<Rows>,
  send: Send,
): AsyncIterable<[GoodRow | BadRow, UsageResult | undefined][]> {
  const sendBatch = async (rows: Rows): Promise<[GoodRow | BadRow, UsageResult | undefined][]> => {
    const ready = rows.filter(isGood).filter(({ series }) => !series?.isShared);
    const results = await resultsOf(ready, send);
    return rows.map((row) => [row, isBad(row) ? undefined : results.get(row)]);
  };
  return pMapIterable(batchesOf(groups), sendBatch, { concurrency: REQUESTS_AT_ONCE });
}

/** Whether the row's id belongs to the same usage of another product or subscription. */
function isDisplaced({ series, event }: GoodRow, { status }: UsageResult): boolean {
  return status === 'conflict' && series !== undefined && Boolean(event.product ?? event.subscription);
}

/** Equal rows of one file name the same subscription here, so any of them can take any id, and they go together. */
async function* sendDisplaced(rows: GoodRow[], send: Send): AsyncGenerator<Outcome[]> {
  let waiting = rows;
  for (let round = 1; waiting.length > 0; round++) {
    const moved = waiting.map((row) => withId(row, row.series?.nextId(row.series.digest)));
    waiting = [];
    for await (const batch of sendBatches([moved], send)) {
      const outcomes: Outcome[] = [];
      for (const [row, result] of batch) {
        if (isBad(row)) outcomes.push(row);
        else if (result && isDisplaced(row, result) && round < MAX_OCCURRENCES) waiting.push(row);
        else outcomes.push(outcomeOf(row, result));
      }
      yield outcomes;
    }
  }
}

/** An earlier import of this file may have dealt the ids out in another order, so the row tries each in turn. */
async function sendShared(first: GoodRow, taken: Set<string>, send: Send): Promise<Outcome> {
  let row = first;
  let result: UsageResult | undefined;
  for (let occurrence = 1; occurrence <= MAX_OCCURRENCES; occurrence++) {
    const id = derivedId(first.series?.digest ?? '', occurrence);
    if (taken.has(id)) continue;
    row = withId(first, id);
    result = (await resultsOf([row], send)).get(row);
    if (result?.status === 'conflict') continue;
    if (result?.status !== 'rejected') taken.add(id);
    break;
  }
  return outcomeOf(row, result);
}

function withId(row: GoodRow, id = row.event.id): GoodRow {
  return { ...row, event: { ...row.event, id } };
}

function outcomeOf(row: GoodRow, result: UsageResult | undefined): Outcome {
  const { line } = row;
  if (!result) throw new Error(`The deployment gave no result for line ${line}.`);
  const { status, code = status, message = 'The deployment gave no reason.' } = result;
  return status === 'accepted' || status === 'duplicate' ? { ...row, status } : { line, code, message };
}
