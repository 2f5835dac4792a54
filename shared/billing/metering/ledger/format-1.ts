import { memoized } from '../../../base/collections.ts';
import { least, type Micros, toMicros } from '../../../base/quantity.ts';
import type { LedgerRecord } from './record.ts';

/** Format 1 kept a ledger's state in each of its records. */
export interface Format1Record extends LedgerRecord {
  readonly running?: { readonly balanceIsTrial?: boolean };
}

export interface Portion {
  readonly record: Format1Record;
  readonly amount: Micros;
}

/** What format 1 took from one hour, and where that is now, in event units. */
export interface Format1Hour {
  readonly hour: number;
  amount: Micros;
  entitled: Micros;
  readonly takers: number[];
  readonly held: Portion[];
  /** Given back by a record, and not taken over yet. */
  readonly returned: Portion[];
  /** Waiting as a fraction of a paid term. */
  carried: Micros;
}

interface HourPart {
  readonly of: Format1Hour;
  readonly amount: Micros;
}

/** Follows each hour's usage through the records of one dimension. Usage that was carried on went first in, first out. */
export function hoursOf(records: readonly Format1Record[]): Format1Hour[] {
  const hours: Format1Hour[] = [];
  const hourAt = memoized((hour): Format1Hour => {
    const found = {
      hour: Number(hour),
      amount: 0n,
      entitled: 0n,
      takers: [],
      held: [],
      returned: [],
      carried: 0n,
    };
    hours.push(found);
    return found;
  });
  const returned = new Map<number, { record: Format1Record; parts: HourPart[] }>();
  let balance: HourPart[] = [];

  for (const record of records) {
    const usesBalance = record.carriedIn !== '0';
    const parts = usesBalance ? balance : [];
    for (const { sequence } of record.reclaims) {
      parts.push(...(returned.get(sequence)?.parts ?? []));
      returned.delete(sequence);
    }
    for (const { hour, amount, entitled = '0', trial = '0' } of record.takes) {
      const of = hourAt(String(hour));
      of.amount += toMicros(amount);
      of.entitled += toMicros(entitled);
      of.takers.push(record.sequence);
      parts.push({ of, amount: toMicros(amount) - toMicros(entitled) - toMicros(trial) });
    }

    const [own, rest] = splitAt(parts, toMicros(record.amount));
    balance = usesBalance ? rest : [...balance, ...rest];
    if (record.status === 'carried') returned.set(record.sequence, { record, parts: own });
    else for (const { of, amount } of own) of.held.push({ record, amount });
  }

  for (const { record, parts } of returned.values())
    for (const { of, amount } of parts) of.returned.push({ record, amount });
  if (!records.at(-1)?.running?.balanceIsTrial) for (const { of, amount } of balance) of.carried += amount;
  return hours;
}

function splitAt(parts: readonly HourPart[], amount: Micros): [first: HourPart[], rest: HourPart[]] {
  const [first, rest]: [HourPart[], HourPart[]] = [[], []];
  let wanted = amount;
  for (const part of parts) {
    const some = least(wanted, part.amount);
    wanted -= some;
    if (some > 0n) first.push({ ...part, amount: some });
    if (some < part.amount) rest.push({ ...part, amount: part.amount - some });
  }
  return [first, rest];
}
