import { compare, distinct, inChunks } from '../../../base/collections.ts';
import type { Attachment } from '../../../base/store/attachment.ts';
import { journalIn } from '../../../base/store/journal.ts';
import { getInOrder, readLanes } from '../../../base/store/reading.ts';
import type { Key, Table } from '../../../base/store/table.ts';
import { readSubscriptionsOf } from '../../subscriptions/store.ts';
import { HOLD_LANE, journalKey } from './ledger.ts';
import type { LedgerState } from './state.ts';

/** The ledgers that have a hold, of one customer or of all. `place` is where a list of them goes on. */
export async function* statesWithHolds(
  table: Table,
  customer: string | undefined,
  after = '',
): AsyncGenerator<{ state: LedgerState; place: string }> {
  const listed =
    customer === undefined
      ? readLanes(table, [HOLD_LANE], { after: after || undefined, pageSize: 100 })
      : ledgersOf(table, customer, after);
  for await (const entries of inChunks(listed, 50)) {
    for (const head of await getInOrder<Attachment>(table, entries)) {
      const { place = '' } = entries.find(({ pk }) => pk === head.pk) ?? {};
      if (head.position) yield { state: (await journalIn<LedgerState>(table, head)).state, place };
    }
  }
}

async function* ledgersOf(
  table: Table,
  customer: string,
  after: string,
): AsyncGenerator<Key & { place: string }> {
  const keys = (await readSubscriptionsOf(table, customer)).map(journalKey);
  for (const pk of distinct(keys.map((key) => key.pk)).sort(compare)) {
    const key = keys.find((each) => each.pk === pk);
    if (key && pk > after) yield { ...key, place: pk };
  }
}
