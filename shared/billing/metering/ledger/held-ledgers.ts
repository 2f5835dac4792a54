import { compare, inChunks } from '../../../base/collections.ts';
import { journalIn, type Packed } from '../../../base/store/journal.ts';
import { getInOrder, readLanes } from '../../../base/store/reading.ts';
import type { Key, Table } from '../../../base/store/table.ts';
import { HOLD_LANE, journalKey, type Owner } from './ledger.ts';
import type { LedgerState } from './state.ts';

/** The ledgers that have a hold, of these owners or of all. `place` is where a list of them goes on. */
export async function* statesWithHolds(
  table: Table,
  owners: readonly Owner[] | undefined,
  after = '',
): AsyncGenerator<{ state: LedgerState; place: string }> {
  const listed =
    owners === undefined
      ? readLanes(table, [HOLD_LANE], { after: after || undefined, pageSize: 100 })
      : ledgersOf(owners, after);
  for await (const entries of inChunks(listed, 50)) {
    for (const head of await getInOrder<Packed>(table, entries)) {
      const { place = '' } = entries.find(({ pk }) => pk === head.pk) ?? {};
      if (head.position) yield { state: (await journalIn<LedgerState>(table, head)).state, place };
    }
  }
}

async function* ledgersOf(owners: readonly Owner[], after: string): AsyncGenerator<Key & { place: string }> {
  const keys = new Map(owners.map(journalKey).map((key) => [key.pk, key]));
  yield* [...keys.values()]
    .filter(({ pk }) => pk > after)
    .sort((a, b) => compare(a.pk, b.pk))
    .map((key) => ({ ...key, place: key.pk }));
}
