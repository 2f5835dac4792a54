import { ZERO } from '../../../base/amount.ts';
import type { Item } from '../../../base/store/table.ts';
import { HOUR } from '../../../base/time.ts';
import type { BillingPorts } from '../../ports.ts';
import { readHoldingsOf } from '../../subscriptions/store.ts';
import type { Subscription } from '../../subscriptions/subscription.ts';
import { spendRefunds } from './credit.ts';
import { Ledger, type Owner } from './ledger.ts';
import { type Line, type Lot, withStatuses } from './line.ts';
import { type Marker, readMarkers, subscriptionIdOf, withSiblingMarkers } from './markers.ts';
import { type LedgerRecord, type RecordRef, recordId } from './record.ts';
import { readRecords } from './records.ts';
import { Refresh } from './refresh.ts';
import { streamNameOf } from './state.ts';
import { upgrade } from './upgrade.ts';

export interface CurrentLedger {
  readonly ledger: Ledger;
  readonly refresh: Refresh;
}

/** A ledger with all that these markers tell of worked in. They must have been read before. */
export async function readCurrent(
  ports: BillingPorts,
  owner: Owner,
  markers: readonly Marker[],
  purpose: 'change' | 'preview',
): Promise<CurrentLedger> {
  const ledger = await Ledger.read(ports, owner, purpose);
  return { ledger, refresh: await ledger.unlessOvertaken(() => workIn(ports, ledger, markers)) };
}

async function workIn(ports: BillingPorts, ledger: Ledger, markers: readonly Marker[]): Promise<Refresh> {
  const { days } = ledger;
  await upgrade(ports, ledger);

  const marked = markers.map((marker) => ({ ...marker.data, subscriptionId: subscriptionIdOf(marker) }));
  const releases = marked.filter((cause) => cause.kind === 'released');
  const changedFrom = Math.min(...releases.map(({ hour }) => hour));
  await days.loadFrom(changedFrom);
  for (const line of releases.length > 0 ? days.lines.values() : []) {
    const release = releases.find((it) => it.hour === line.hour && streamNameOf(it) === streamNameOf(line));
    const count = (release?.releases ?? 0) + 1;
    if (release && count > (line.release?.count ?? 0))
      days.setLine({
        ...line,
        release: { signature: release.signature, owed: line.shares.owed ?? ZERO, count },
      });
  }

  const refresh = new Refresh(ports, ledger);
  await refresh.run(
    marked.filter((cause) => cause.kind === 'hour'),
    { changedFrom },
  );
  return refresh;
}

/** For readers: the ledger as the next seal would find it, with the hours that are still open, and these days read. */
export async function readAsItStands(
  ports: BillingPorts,
  subscription: Subscription,
  { from, to }: { readonly from: number; readonly to: number },
  purpose: 'change' | 'preview' = 'preview',
): Promise<CurrentLedger> {
  const { table, clock } = ports;
  const held = subscription.hasSiblings ? await readHoldingsOf(table, subscription) : [];
  const siblings = held.filter(({ id }) => id !== subscription.id);
  const markers = await withSiblingMarkers(
    table,
    await readMarkers(table, subscription.id),
    siblings,
    clock.now(),
  );
  // Later usage changes nothing before it, except that a last hour counts in the one before.
  const relevant = markers.filter(({ data }) => data.kind !== 'hour' || data.hour < to + HOUR);
  const current = await readCurrent(ports, subscription, relevant, purpose);
  await current.ledger.days.loadBetween(from, to);
  await readStatuses(
    ports,
    current.ledger,
    ({ status, reason }, { hour }) =>
      hour >= from && hour < to && status !== 'billed' && reason !== 'written_off',
  );
  spendRefunds(current.ledger);
  return current;
}

/** Reads the records of these lots, and tells the lines how they stand. */
export async function readStatuses(
  { table }: BillingPorts,
  ledger: Ledger,
  isWanted: (lot: Lot, line: Line) => boolean,
): Promise<Item<LedgerRecord>[]> {
  const refs = [...ledger.days.lines.values()].flatMap((line) =>
    line.lots
      .filter((lot) => isWanted(lot, line))
      .map((lot): RecordRef => ({ ...lot, dimension: line.dimension })),
  );
  const items = await readRecords(table, refs);
  noteStatuses(
    ledger,
    items.map(({ data }) => data),
  );
  return items;
}

export function noteStatuses({ days, state }: Ledger, records: readonly LedgerRecord[]): void {
  if (records.length === 0) return;
  const byId = new Map(records.map((record) => [recordId(record), record]));
  for (const line of days.lines.values()) days.setLine(withStatuses(line, (ref) => byId.get(recordId(ref))));

  // AWS never took these, so their hours are still free there.
  for (const record of records.filter(({ reason }) => reason === 'withdrawn' || reason === 'tags_refused')) {
    const stream = state.streams[streamNameOf(record)];
    const slots = Object.fromEntries(
      Object.entries(stream?.slots ?? {}).filter(([, sequence]) => sequence !== record.sequence),
    );
    if (stream && record.status === 'carried')
      state.streams = { ...state.streams, [streamNameOf(record)]: { ...stream, slots } };
  }
}
