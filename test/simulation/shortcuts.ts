const METERING = 'shared/billing/metering';
const INGEST = `${METERING}/ingest/ingest.ts`;
const FILE = 'await table.putMany(blocksFor(ports, admitted, now));';
const MARK = 'await markUnlessMarked(ports, hoursOf(ports, admitted, now));';

const inRace = (file, ...edits) => ({ scenario: 'race', file, edits });
const inDays = (file, ...edits) => ({ scenario: 'days', file, edits });

/**
 * Tempting simplifications that bill, refund or publish wrongly. Each is put into the source as it loads, to be
 * caught.
 */
export const SHORTCUTS = {
  'a duplicate that is not filed again': inRace(INGEST, [
    FILE,
    `admitted.push(...admitted.splice(0).filter(({ status }) => status === 'accepted')); ${FILE}`,
  ]),
  'a duplicate that readers count again': inRace(`${METERING}/events/reading.ts`, [
    'if (item.sk.startsWith(REPEATED_EVENTS)) {',
    'if (false) {',
  ]),
  'the marker before the events': inRace(INGEST, [MARK, ''], [FILE, `${MARK} ${FILE}`]),
  'a marker that is looked for before the events are filed': inRace(
    INGEST,
    [
      FILE,
      `const early = await table.getMany(hoursOf(ports, admitted, now).map(({ subscriptionId, hour }) =>
        ({ pk: 'due#' + subscriptionId, sk: 'hour#' + new Date(hour).toISOString() + '#all' }))); ${FILE}`,
    ],
    [MARK, `if (!early.some(({ data }) => !data.closing)) ${MARK}`],
  ),
  'a seal that reads without closing the marker': inRace(`${METERING}/ledger/markers.ts`, [
    "if (data.kind !== 'hour' || data.closing || data.shard !== undefined) return marker;",
    'return marker;',
  ]),
  'a repeated void that writes no marker': inRace(`${METERING}/correct/voiding.ts`, [
    'await table.putMany(voidItemsOf(',
    'if (digests.length === 0) return; await table.putMany(voidItemsOf(',
  ]),
  'a seal that stores nothing when a void leaves nothing to bill': inRace(`${METERING}/seal/seal.ts`, [
    'await ledger.save(records);',
    "if (records.some(({ amount }) => amount !== '0') || plan.lines.some(({ lots }) => lots.length > 0)) await ledger.save(records);",
  ]),
  'the events read before the ledger': inRace(`${METERING}/ledger/current.ts`, [
    'const ledger = await Ledger.read(ports, owner, purpose);',
    `const early = new Map();
    const { table } = ports;
    for (const { pk, data } of markers.filter(({ data }) => data.kind === 'hour'))
      await Promise.all([0, 1, 2, 3].map(async (shard) => {
        const partition = ['entries', pk.slice(4), new Date(data.hour).toISOString(), shard].join('#');
        early.set(partition, await table.query({ pk: partition }));
      }));
    const query = async (wanted) => early.get(wanted.pk) ?? table.query(wanted);
    ports = { ...ports, table: Object.assign(Object.create(table), { query }) };
    const ledger = await Ledger.read(ports, owner, purpose);`,
  ]),
  'deleting a marker unconditionally': inRace('shared/base/store/dynamo-table.ts', [
    'Key: keyAttributes(key), ...revisionIs(revision)',
    'Key: keyAttributes(key)',
  ]),
  'a ledger that is saved over a newer one': inRace('shared/base/store/journal.ts', [
    'if (!(await table.putIf(head, read))) return undefined;',
    'await table.put(head);',
  ]),
  'an hour not pinned by the receipt': inDays(INGEST, [
    FILE,
    `for (const each of admitted) each.receipt = { ...each.receipt, time: each.event.time ?? now }; ${FILE}`,
  ]),
  'a timestamp taken at send time': inDays(`${METERING}/send/send.ts`, [
    'toWire(item.data, bill,',
    'toWire(item.data, { ...bill, timestamp: clock.now() },',
  ]),
  'a write-off when a licence ends, though its successor goes on': inDays(`${METERING}/seal/plan.ts`, [
    'if (isClosed) close(drafts, ready);',
    'close(drafts, ready.filter(({ tenures }) => ledger.calendar.isClosed(tenures[0]))); if (isClosed);',
  ]),
  'punctual usage that is dropped with the late': inDays(`${METERING}/seal/plan.ts`, [
    "held: smaller(entry.billable, gainOf(entry.line, 'late')),",
    'held: entry.billable,',
  ]),
  'a limit that holds nothing': inDays(`${METERING}/ledger/holds.ts`, [
    'if (exceeded && !isFraction) {',
    'if (false) {',
  ]),
  'a pause that stops seals and not sends': inDays(`${METERING}/send/send.ts`, ['!isPaused(data) &&', '']),
  'a refund that is sent again after AWS has forgotten its token': inDays(
    'shared/billing/refunds/job.ts',
    ['const SAFE_TO_REPEAT = 7 * HOUR;', 'const SAFE_TO_REPEAT = Infinity;'],
    ['return adjustments.find(refund)', 'return Promise.resolve()'],
  ),
  'a refund whose doubt is not stored before the call': inDays('shared/billing/refunds/job.ts', [
    'inDoubtSince: inDoubtSince ?? clock.now()',
    'inDoubtSince',
  ]),
  'a new token after a crash': inDays('shared/publishing/pipeline/run.ts', [
    'if (!attempt) return this.start(',
    'if (!attempt?.handle) return this.start(',
  ]),
};

/** Few seeds have the order of calls that these take. The search starts at one that does, to save time. */
export const FIRST_SEEDS = {
  'the marker before the events': 469,
  'a marker that is looked for before the events are filed': 363,
  'a repeated void that writes no marker': 519,
  'the events read before the ledger': 910,
  'punctual usage that is dropped with the late': 43,
  'a refund that is sent again after AWS has forgotten its token': 122,
  'a refund whose doubt is not stored before the call': 122,
};

export function withShortcut(source, { file, edits }) {
  return edits.reduce((text, [before, after]) => {
    if (!text.includes(before)) throw new Error(`${file} no longer holds: ${before}`);
    return text.replace(before, after);
  }, source);
}
