import pMap from 'p-map';
import { isPositive, larger, ZERO } from '../../../base/amount.ts';
import { groupBy, sameData } from '../../../base/collections.ts';
import type { BillingPorts } from '../../ports.ts';
import { identityOf } from '../../subscriptions/identity.ts';
import { spendRefunds } from '../ledger/credit.ts';
import { noteStatuses, readStatuses } from '../ledger/current.ts';
import type { Ledger } from '../ledger/ledger.ts';
import { amountIn, type Line, type Lot, positionOf, tenureOf } from '../ledger/line.ts';
import { type LedgerRecord, type RecordRef, recordId } from '../ledger/record.ts';
import { changeRecord, readRecords } from '../ledger/records.ts';
import { onwardFrom } from '../owed/tenures.ts';

const WRITES_AT_ONCE = 8;

/**
 * Learns what has become of a ledger's records, and changes those that news has overtaken. `named` are those that
 * were given back or resolved. One that AWS has taken, or may have, is never withdrawn.
 */
export async function reviseRecords(
  ports: BillingPorts,
  ledger: Ledger,
  named: readonly RecordRef[],
  isRead: (line: Line) => boolean,
): Promise<void> {
  const { table } = ports;
  const { days } = ledger;
  const resolved = (await readRecords(table, named)).map(({ data }) => data);
  // A record of format 1 does not say which days hold its usage.
  if (resolved.some((record) => !record.days)) await days.loadFrom(0);
  await days.load(resolved.flatMap((record) => record.days ?? []));
  noteStatuses(ledger, resolved);
  const pending = await readStatuses(ports, ledger, ({ status }) => status === 'pending');

  spendRefunds(ledger);

  const unwanted = unwantedRecords(ledger, [...days.lines.values()].filter(isRead));
  const doubted = [...days.lines.values()].flatMap((line) =>
    line.lots
      .filter((lot) => lot.reason === 'invalid_buyer' || isRepriced(ledger, line.dimension, lot))
      .map((lot) => refOf(line, lot)),
  );
  const known = new Set(pending.map(({ data }) => recordId(data)));
  const others = await readRecords(
    table,
    [...unwanted.values(), ...doubted].filter((ref) => !known.has(recordId(ref))),
  );
  const revised = await pMap(
    [...pending, ...others],
    (item) =>
      changeRecord(ports, item, (record) => revisedRecord(ledger, record, unwanted.has(recordId(record)))),
    { concurrency: WRITES_AT_ONCE },
  );
  noteStatuses(
    ledger,
    revised.map(({ data }) => data),
  );
}

function refOf({ dimension }: Line, { subscriptionId, sequence }: Lot): RecordRef {
  return { subscriptionId, dimension, sequence };
}

/** Those that hold more than is owed, that a credit could pay for, or that were written off too soon. */
function unwantedRecords({ history, calendar }: Ledger, lines: readonly Line[]): Map<string, RecordRef> {
  const unwanted = new Map<string, RecordRef>();
  const standings = lines.map((line) => ({
    line,
    tenures: onwardFrom(tenureOf(history, line)),
    ...positionOf(history, line),
  }));
  for (const run of groupBy(
    standings,
    ({ line, tenures }) => `${line.dimension} ${tenures.at(-1)?.chain}`,
  ).values()) {
    const hasCredit = run.some(({ credit }) => isPositive(credit));
    for (const { line, tenures, open, surplus } of run) {
      const canCharge = tenures.some(
        (tenure) =>
          !calendar.isClosed(tenure) &&
          history.charges(tenure.subscription.id, line.dimension, Math.max(calendar.now, tenure.from)),
      );
      const unknown = amountIn(open.filter(({ reason }) => reason === 'entitlement_unknown'));
      const hasBecomeKnown = unknown.gt(larger(line.shares.unknown ?? ZERO, ZERO));
      const isUnwanted = ({ status, reason, provisional }: Lot): boolean => {
        if (isPositive(surplus))
          return status !== 'unconfirmed' && reason !== 'written_off' && reason !== 'slot_taken';
        if (provisional && reason === 'entitlement_unknown' && hasBecomeKnown) return true;
        const isOwed = reason === 'subscription_ended' || reason === 'below_one_unit';
        return provisional ? canCharge || (hasCredit && isOwed) : hasCredit && status === 'pending';
      };
      for (const ref of open.filter(isUnwanted).map((lot) => refOf(line, lot)))
        unwanted.set(recordId(ref), ref);
    }
  }
  return unwanted;
}

/** Whether AWS took it, and it has since turned out that the agreement does price it, or does not. */
function isRepriced(
  { history }: Ledger,
  dimension: string,
  lot: Pick<Lot, 'subscriptionId' | 'timestamp' | 'status' | 'reason'>,
): boolean {
  const { subscriptionId, timestamp, status, reason } = lot;
  if (timestamp === undefined || (status !== 'billed' && reason !== 'unpriced')) return false;
  const { trial } = history.stretchAt(history.tenureAt(subscriptionId, timestamp), timestamp);
  return (!trial && !history.charges(subscriptionId, dimension, timestamp)) !== (reason === 'unpriced');
}

function revisedRecord(ledger: Ledger, record: LedgerRecord, isUnwanted: boolean): LedgerRecord {
  const { status, reason, bill, subscriptionId, resolution, doubts } = record;
  if (resolution) return record;
  if (record.days && isRepriced(ledger, record.dimension, { ...record, timestamp: bill?.timestamp })) {
    return reason === 'unpriced'
      ? { ...record, status: 'billed', reason: undefined, followUp: undefined }
      : { ...record, status: 'unbillable', reason: 'unpriced', followUp: true };
  }
  const wasTaken = bill !== undefined && (reason === 'unpriced' || reason === 'slot_taken');
  const canChange = ['pending', 'refused', 'unbillable'].includes(status) && doubts.length === 0 && !wasTaken;
  if (canChange && (isUnwanted || isMisaddressed(ledger, record)))
    return { ...record, status: 'carried', reason: 'withdrawn', followUp: true };
  if (status !== 'pending' || !bill) return record;
  // A last hour brings the deadline forward.
  const sendBy = ledger.calendar.sendByOf(subscriptionId, bill.timestamp);
  return sendBy === record.sendBy ? record : { ...record, sendBy, retryAt: undefined };
}

/** It was sealed for an hour after the licence's end, or before the licence was known by name. */
function isMisaddressed(
  { history, product }: Ledger,
  { subscriptionId, bill, reason }: LedgerRecord,
): boolean {
  if (!bill || !product) return false;
  const { subscription, until } = history.tenureAt(subscriptionId, bill.timestamp);
  const isRenamed = !sameData(bill.identity, identityOf(subscription, product.identity, bill.timestamp));
  return bill.timestamp > until || (reason === 'invalid_buyer' && isRenamed);
}
