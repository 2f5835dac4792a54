import pMap from 'p-map';
import type { UsageResult } from '../../shared/api/usage.ts';
import { type BadRow, isBad } from './row.ts';
import { sendFile } from './send.ts';
import type { ImportedEvent, UsageFile } from './usage-file.ts';

const LOOKUPS_AT_ONCE = 4;
export const DERIVED_ID: RegExp = /^import-[\da-f]{32}-\d+$/;

/** An import gives its events no `source`, so the id is all of their identity. */
export interface RowId {
  readonly line: number;
  readonly id: string;
}

/** Whether the deployment holds this id for another product or subscription than the event names. */
export type IsTakenByAnother = (event: ImportedEvent) => Promise<boolean>;

/**
 * The id of each row exactly as an import would send it, or why it would not be sent. Nothing is stored.
 *
 * A row without an id that names a product or a subscription passes over the ids of its twins in other
 * products. Only the deployment knows those, so `isTakenByAnother` is asked about such rows, and no others.
 */
export async function* eventIdsOf(
  file: UsageFile,
  isTakenByAnother: IsTakenByAnother,
): AsyncGenerator<(RowId | BadRow)[]> {
  const foresee = async (event: ImportedEvent): Promise<UsageResult> => {
    const canMove = DERIVED_ID.test(event.id) && (event.product ?? event.subscription);
    return { id: event.id, status: canMove && (await isTakenByAnother(event)) ? 'conflict' : 'accepted' };
  };
  for await (const outcomes of sendFile(file, (events) =>
    pMap(events, foresee, { concurrency: LOOKUPS_AT_ONCE }),
  )) {
    yield outcomes.map((row) => (isBad(row) ? row : { line: row.line, id: row.event.id }));
  }
}
