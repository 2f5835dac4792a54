const MAX_RECORDS = 25;
/** Under AWS's 1 MB by either meaning of "mega", with room for the envelope. */
export const MAX_BYTES = 990_000;
/** A part-filled call lets this many records of other groups go ahead: ten seconds' worth. */
const MAX_OVERTAKEN_BY = 2500;

export interface Packable {
  /** Only records of one group can share a call. */
  readonly group: string;
  readonly bytes: number;
  readonly urgent: boolean;
}

interface OpenCall<Record> {
  readonly records: Record[];
  readonly openedAt: number;
  bytes: number;
}

/** Fills calls from records that come nearest deadline first, and keeps to that order as far as filling allows. */
export async function* packCalls<Record extends Packable>(
  records: AsyncIterable<Record> | Iterable<Record>,
): AsyncGenerator<Record[]> {
  const open = new Map<string, OpenCall<Record>>();
  let seen = 0;
  for await (const record of records) {
    seen++;
    for (const [group, call] of open) {
      const isDue =
        group === record.group
          ? call.bytes + record.bytes > MAX_BYTES
          : (call.records[0]?.urgent && !record.urgent) || seen - call.openedAt > MAX_OVERTAKEN_BY;
      if (isDue && open.delete(group)) yield call.records;
    }
    const call = open.get(record.group) ?? { records: [], openedAt: seen, bytes: 0 };
    open.set(record.group, call);
    call.bytes += record.bytes;
    if (call.records.push(record) === MAX_RECORDS && open.delete(record.group)) yield call.records;
  }
  for (const call of open.values()) yield call.records;
}
