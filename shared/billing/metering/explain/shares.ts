import type { Reason, RecordStatus } from '../../../api/record-states.ts';
import { least, type Micros, toMicros } from '../../../base/quantity.ts';
import type { LedgerRecord } from '../ledger/record.ts';

export type State = 'billed' | 'pending' | 'covered' | 'unconfirmed' | 'unbillable';

/** Usage of one hour. */
interface Lot {
  readonly hour: number;
  readonly amount: Micros;
}

/** Usage of one hour, and what has become of it. */
export interface Share extends Lot {
  readonly state: State;
  readonly reason?: Reason;
}

/** Stands for hours that the records at hand do not reach back to. */
const LONG_AGO = -1;

const STATES: Record<RecordStatus, State> = {
  pending: 'pending',
  carried: 'pending',
  lapsed: 'pending',
  billed: 'billed',
  covered: 'covered',
  unconfirmed: 'unconfirmed',
  refused: 'unbillable',
  unbillable: 'unbillable',
};

/**
 * Follows each hour's usage through a stretch of ledger to where it is now. Usage that is carried on is billed
 * first in, first out.
 */
export function sharesOf(records: readonly LedgerRecord[]): Share[] {
  const shares: Share[] = [];
  const returned = new Map<number, { lots: Lot[]; reason?: Reason }>();
  let balance = openingBalance(records[0]);

  for (const record of records) {
    const usesBalance = record.carriedIn !== '0';
    const lots = usesBalance ? balance : [];
    for (const { sequence, amount } of record.reclaims) {
      lots.push(...(returned.get(sequence)?.lots ?? [{ hour: LONG_AGO, amount: toMicros(amount) }]));
      returned.delete(sequence);
    }
    for (const { hour, amount, entitled = '0', trial = '0' } of record.takes) {
      shares.push({ hour, amount: toMicros(entitled), state: 'covered', reason: 'entitlement' });
      shares.push({ hour, amount: toMicros(trial), state: 'covered', reason: 'free_trial' });
      lots.push({ hour, amount: toMicros(amount) - toMicros(entitled) - toMicros(trial) });
    }

    const [own, rest] = splitLots(lots, toMicros(record.amount));
    balance = usesBalance ? rest : [...balance, ...rest];
    const state = STATES[record.status];
    const reason = record.reason ?? (state === 'pending' ? 'not_sent' : undefined);
    if (record.status === 'carried') returned.set(record.sequence, { lots: own, reason });
    else for (const lot of own) shares.push({ ...lot, state, reason });
  }

  for (const { lots, reason } of [...returned.values(), { lots: balance, reason: 'carried_on' as const }]) {
    for (const lot of lots) shares.push({ ...lot, state: 'pending', reason });
  }
  return shares.filter(({ amount }) => amount > 0n);
}

function openingBalance(first: LedgerRecord | undefined): Lot[] {
  if (!first) return [];
  const amount = toMicros(first.running.balance) + toMicros(first.carriedIn) - toMicros(first.carriedOut);
  return amount > 0n ? [{ hour: LONG_AGO, amount }] : [];
}

function splitLots(lots: readonly Lot[], amount: Micros): [first: Lot[], rest: Lot[]] {
  const [first, rest]: [Lot[], Lot[]] = [[], []];
  let wanted = amount;
  for (const lot of lots) {
    const part = least(wanted, lot.amount);
    wanted -= part;
    if (part > 0n) first.push({ hour: lot.hour, amount: part });
    if (part < lot.amount) rest.push({ hour: lot.hour, amount: lot.amount - part });
  }
  return [first, rest];
}
