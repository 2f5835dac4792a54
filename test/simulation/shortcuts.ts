const INGEST = 'shared/billing/metering/ingest/ingest.ts';
const PUT_ENTRIES = 'await table.putMany(distinctItems(admitted.map(entryOf)));';
const PUT_MARKERS =
  'await table.putMany(distinctItems(admitted.map((admission) => markerOf(ports, admission))));';

/** Tempting simplifications that bill or publish wrongly. Each is put into the source as it loads, to be caught. */
export const SHORTCUTS = {
  'a duplicate that skips its entry and marker': {
    file: INGEST,
    edits: [
      [
        PUT_ENTRIES,
        `admitted.push(...admitted.splice(0).filter(({ status }) => status === 'accepted')); ${PUT_ENTRIES}`,
      ],
    ],
  },
  'an hour not pinned by the receipt': {
    file: INGEST,
    edits: [
      [
        "admission('duplicate', earlier)",
        "admission('duplicate', { ...earlier, data: { ...earlier.data, time } })",
      ],
    ],
  },
  'the marker before the entry': {
    file: INGEST,
    edits: [
      [PUT_MARKERS, ''],
      [PUT_ENTRIES, `${PUT_MARKERS} ${PUT_ENTRIES}`],
    ],
  },
  'a counter as the token': {
    // It takes two sealers and a late event in one order, which few seeds have. The search starts at one that does.
    firstSeed: 428,
    file: INGEST,
    edits: [
      [
        PUT_MARKERS,
        `for (const marker of distinctItems(admitted.map((admission) => markerOf(ports, admission)))) {
          for (let isPut = false; !isPut; ) {
            const { revision } = (await table.get(marker)) ?? {};
            isPut = await table.putIf({ ...marker, revision: String((Number(revision) || 0) + 1) }, revision);
          }
        }`,
      ],
    ],
  },
  'deleting a marker unconditionally': {
    file: 'shared/base/store/dynamo-table.ts',
    edits: [['Key: keyAttributes(key), ...revisionIs(revision)', 'Key: keyAttributes(key)']],
  },
  'a ledger keyed by hour instead of sequence': {
    file: 'shared/billing/metering/seal/drafting.ts',
    edits: [
      [
        'sequence: ++this.sequence',
        'sequence: (this.sequence = rest.bill ? rest.bill.hour / 3600 : this.sequence + 1)',
      ],
    ],
  },
  'a timestamp taken at send time': {
    file: 'shared/billing/metering/send/send.ts',
    edits: [['toWire(item.data, bill,', 'toWire(item.data, { ...bill, timestamp: clock.now() },']],
  },
  'a new token after a crash': {
    file: 'shared/publishing/pipeline/run.ts',
    edits: [['if (!attempt) return this.start(', 'if (!attempt?.handle) return this.start(']],
  },
};

export function withShortcut(source, { file, edits }) {
  return edits.reduce((text, [before, after]) => {
    if (!text.includes(before)) throw new Error(`${file} no longer holds: ${before}`);
    return text.replace(before, after);
  }, source);
}
