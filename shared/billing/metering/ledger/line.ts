import type { Reason, RecordStatus } from '../../../api/record-states.ts';
import { type Amount, above, isPositive, larger, smaller, total, ZERO } from '../../../base/amount.ts';
import type { Signature } from '../../../base/signature.ts';
import { HOUR } from '../../../base/time.ts';
import type { History } from '../owed/history.ts';
import { type Charge, sourcesOf } from '../owed/owed.ts';
import type { Shares } from '../owed/shares.ts';
import type { Tenure } from '../owed/tenures.ts';
import type { LedgerRecord, RecordRef } from './record.ts';

/** A record of the line's own dimension. */
type RecordName = Omit<RecordRef, 'dimension'>;

/** The part of a line that one record holds, in billed units. */
export interface Lot extends RecordName {
  readonly amount: Amount;
  /** As the record was when last read. */
  readonly status: RecordStatus;
  readonly reason?: Reason;
  /** As sent to AWS. It decides whether AWS charges, and at what price. Absent for usage that was written off. */
  readonly timestamp?: number;
  /** It was written off only because its subscription had ended, so news of a successor brings it back. */
  readonly provisional?: boolean;
  /** The refund that gave it back to the buyer. */
  readonly refund?: string;
}

/** What one hour of one dimension comes to, and what has been done about it. What is left to do is the difference. */
export interface Line extends Charge {
  readonly lots: readonly Lot[];
  /** The shares when a record last took the line, if they have changed since. */
  readonly taken?: Shares;
  /** The records that took its events. */
  readonly takers?: readonly RecordName[];
  /** What the last record left for the next. */
  readonly carried?: Amount;
  /** Lots of records that were never billed, until a record takes them over. */
  readonly returned?: readonly Lot[];
  /** The credit that a record has stated. */
  readonly credited?: Amount;
  /** The latest release of its hold, what it owed then, and how many there have been. */
  readonly release?: { readonly signature: Signature; readonly owed: Amount; readonly count: number };
  /** Format 1 settled it. Its shares stay as they are for as long as they would be worked out as this says. */
  readonly settledAs?: string;
}

/** How a line stands against what is owed, in billed units. */
export interface Position {
  /** What the buyer has been charged and owes. */
  readonly billed: Amount;
  /** What they have been charged beyond that. */
  readonly credit: Amount;
  /** What is owed and in no record. */
  readonly unbilled: Amount;
  /** What a contract may cover, and no record holds. */
  readonly unknown: Amount;
  /** How much more the records hold than can be owed. */
  readonly surplus: Amount;
  /** Of a trial or an unpriced dimension: what AWS has not been told of. */
  readonly unreported: Amount;
  readonly paid: readonly Lot[];
  /** Those that are on their way, in doubt or written off. */
  readonly open: readonly Lot[];
}

export function positionOf(history: History, line: Line): Position {
  const { owed = ZERO, unknown = ZERO, trial = ZERO, unpriced = ZERO } = line.shares;
  const counts = ({ subscriptionId, timestamp }: Lot): boolean =>
    timestamp === undefined || history.charges(subscriptionId, line.dimension, timestamp);
  const lots = line.lots.filter((lot) => !lot.refund && counts(lot));
  const [paid, open] = [lots.filter(isTakenByAws), lots.filter((lot) => !isTakenByAws(lot))];
  const [charged, inRecords] = [amountIn(paid), amountIn(lots)];
  // While a contract's cover is unknown, nothing that was billed counts as a credit yet.
  const mayBeOwed = owed.add(larger(unknown, ZERO));
  // What was written off as unknown pays for none of what is known to be owed.
  const setAside = smaller(
    amountIn(open.filter(({ reason }) => reason === 'entitlement_unknown')),
    mayBeOwed.sub(owed),
  );
  const reportable = line.keepsTrialBack ? unpriced : unpriced.add(trial);
  return {
    billed: smaller(charged, mayBeOwed),
    credit: above(charged, mayBeOwed),
    unbilled: above(owed.add(setAside), inRecords),
    unknown: above(mayBeOwed, larger(owed.add(setAside), inRecords)),
    surplus: above(inRecords, mayBeOwed),
    unreported: above(reportable, amountIn(line.lots.filter((lot) => !counts(lot)))),
    paid,
    open,
  };
}

export function amountIn(lots: readonly { readonly amount: Amount }[]): Amount {
  return total(lots.map(({ amount }) => amount));
}

/** AWS takes a record of an unpriced dimension too, though the record then shows as unbillable. */
function isTakenByAws({ status, reason, timestamp }: Lot): boolean {
  return status === 'billed' || (reason === 'unpriced' && timestamp !== undefined);
}

/** What a share has gained since a record last took the line. */
export function gainOf({ shares, taken = shares }: Line, share: keyof Shares): Amount {
  return above(shares[share] ?? ZERO, taken[share] ?? ZERO);
}

export function hasNewEvents(line: Line): boolean {
  // A report below its period's peak adds nothing to what is accepted, yet is owed if a trial or a contract covered that.
  const isUntaken = !line.takers && sourcesOf(line).length > 0;
  const shares = isUntaken ? (['accepted', 'voided', 'owed'] as const) : (['accepted', 'voided'] as const);
  return line.taken !== undefined && shares.some((share) => isPositive(gainOf(line, share)));
}

/** Whether the next seal may have something to do about it. */
export function isOpen(history: History, line: Line): boolean {
  if (line.taken || line.lots.some(({ status, provisional }) => status === 'pending' || provisional))
    return true;
  const { unbilled, unknown, credit } = positionOf(history, line);
  return [unbilled, unknown, credit].some(isPositive);
}

export function tenureOf(history: History, { subscriptionId, hour }: Line): Tenure {
  return history.tenureAt(subscriptionId, hour + HOUR - 1);
}

/** The line once it knows the present status of its records. The lots of one that was given back are owed again. */
export function withStatuses(line: Line, recordOf: (ref: RecordRef) => LedgerRecord | undefined): Line {
  const lots = line.lots.map((lot): Lot => {
    const record = recordOf({ ...lot, dimension: line.dimension });
    if (!record) return lot;
    const provisional = (lot.provisional && !record.resolution) || undefined;
    return { ...lot, status: record.status, reason: record.reason, provisional };
  });
  const isReturned = ({ status }: Lot): boolean => status === 'carried';
  if (!lots.some(isReturned)) return { ...line, lots };
  // What was dropped as late is still late when a void has its record worked out again.
  const dropped = amountIn(
    line.lots.filter(({ reason }, index) => reason === 'late' && lots[index]?.reason === 'withdrawn'),
  );
  const taken = line.taken ?? line.shares;
  return {
    ...line,
    lots: lots.filter((lot) => !isReturned(lot)),
    returned: [...(line.returned ?? []), ...lots.filter(isReturned)],
    taken: { ...taken, late: above(taken.late ?? ZERO, dropped) },
  };
}

/** Takes so much of what was paid off a line, the newest payment first. */
export function withoutCredit(
  { lots }: Line,
  { paid }: Pick<Position, 'paid'>,
  amount: Amount,
): { kept: Lot[]; removed: Lot[] } {
  const [kept, removed]: [Lot[], Lot[]] = [[], []];
  let wanted = amount;
  for (const lot of lots.toReversed()) {
    const part = paid.includes(lot) ? smaller(wanted, lot.amount) : ZERO;
    wanted = wanted.sub(part);
    if (isPositive(part)) removed.push({ ...lot, amount: part });
    if (part.lt(lot.amount)) kept.unshift({ ...lot, amount: lot.amount.sub(part) });
  }
  return { kept, removed };
}
