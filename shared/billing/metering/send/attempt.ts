import type { Item } from '../../../base/store/table.ts';
import type { BillingPorts } from '../../ports.ts';
import { type LedgerRecord, recordId } from '../ledger/record.ts';
import { changeRecord } from '../ledger/records.ts';
import type { MeteringCaller, Submission } from './caller.ts';
import { withAttempt, withOutcome } from './transitions.ts';
import type { WireRecord } from './wire.ts';

export interface Sendable {
  readonly item: Item<LedgerRecord>;
  readonly wire: WireRecord;
}

/** One call's records, and what AWS said to each. */
export interface Attempt {
  readonly id: string;
  readonly submissions: readonly (Sendable & Submission)[];
  /** Why some records could not be noted, and were left out. */
  readonly errors: readonly unknown[];
}

/** Notes the attempt in each record, then calls AWS. One record's trouble with the table holds up no other. */
export async function makeAttempt(
  ports: BillingPorts,
  caller: MeteringCaller,
  productCode: string,
  call: readonly Sendable[],
): Promise<Attempt> {
  const id = ports.chance.token(6);
  const notes = await Promise.allSettled(
    call.map(async ({ item, wire }) => {
      const noted = await changeRecord(ports, item, (record) => withAttempt(record, id));
      return { item: noted, wire, inDoubt: false };
    }),
  );
  const submissions = notes
    .flatMap((note) => (note.status === 'fulfilled' ? [note.value] : []))
    .filter(({ item: { data } }) => data.status === 'pending' && data.doubts.includes(id));
  await caller.deliver(productCode, submissions);
  return { id, submissions, errors: errorsOf(notes) };
}

/** Stores all that it can before it throws. */
export async function storeOutcomes(
  ports: BillingPorts,
  { id, submissions, errors }: Attempt,
): Promise<void> {
  const stores = await Promise.allSettled(
    submissions.map(async (outcome) => {
      const now = ports.clock.now();
      const { data } = await changeRecord(ports, outcome.item, (record) =>
        withOutcome(record, id, outcome, now),
      );
      if (data.status === 'billed') ports.metrics.count('RecordsBilled');
      else if (outcome.inDoubt)
        ports.log.warn('No clear answer came.', { record: recordId(data), code: data.answer?.code });
    }),
  );
  const failures = [...errors, ...errorsOf(stores)];
  if (failures.length > 0) throw failures[0];
}

function errorsOf(results: readonly PromiseSettledResult<unknown>[]): unknown[] {
  return results.flatMap((result) => (result.status === 'rejected' ? [result.reason] : []));
}
