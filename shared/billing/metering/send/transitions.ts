import type { Reason, RecordStatus } from '../../../api/record-states.ts';
import { HOUR, MINUTE } from '../../../base/time.ts';
import type { LedgerRecord } from '../ledger/record.ts';
import type { Verdict } from './verdicts.ts';

/** A refusal that has lasted this many attempts is not about to pass, so they thin out. */
const EAGER_ATTEMPTS = 12;
const PATIENT_RETRY = 30 * MINUTE;
/** Doubts are only ever counted, so this many say as much as more would. */
const MAX_DOUBTS = 20;

/** How one attempt went, over all the calls that it took. */
export interface Outcome {
  /** The last one. Undefined if no call was made. */
  readonly verdict?: Verdict;
  /** Whether any of its calls may have been taken without our knowing. */
  readonly inDoubt: boolean;
}

/** Written before the call, so that a sender that dies leaves a doubt behind. */
export function withAttempt(record: LedgerRecord, attempt: string): LedgerRecord {
  if (record.status !== 'pending' || record.doubts.includes(attempt)) return record;
  // The oldest stay, since the newest may belong to a sender that is about to withdraw its own.
  const doubts = record.doubts.length < MAX_DOUBTS ? record.doubts : record.doubts.slice(0, -1);
  return { ...record, attempts: record.attempts + 1, doubts: [...doubts, attempt] };
}

export function withOutcome(
  record: LedgerRecord,
  attempt: string,
  outcome: Outcome,
  now: number,
): LedgerRecord {
  const { verdict, inDoubt } = outcome;
  // It can have turned unconfirmed while this very attempt was under way.
  if (record.status !== 'pending' && record.status !== 'unconfirmed') return record;
  const doubts = inDoubt ? record.doubts : record.doubts.filter((doubt) => doubt !== attempt);
  if (!verdict) return { ...record, doubts };

  const { meaning, code, message, meteringRecordId } = verdict;
  const answered: LedgerRecord = {
    ...record,
    doubts,
    answer: { at: now, code, message },
    retryAt: undefined,
  };
  if (meaning === 'billed' || (meaning === 'duplicate' && doubts.length > 0)) {
    const taken = { ...answered, doubts: [], meteringRecordId };
    if (record.bill?.unpriced && record.amount !== '0')
      return { ...taken, status: 'unbillable', reason: 'unpriced', followUp: true };
    // The ledger has stopped watching a record that was unconfirmed, and must hear of it.
    return {
      ...taken,
      status: 'billed',
      reason: undefined,
      followUp: record.status === 'unconfirmed' || undefined,
    };
  }
  if (record.status === 'unconfirmed') return answered;

  switch (meaning) {
    case 'duplicate':
      return givenUp(answered, 'refused', 'slot_taken');
    case 'bad-dimension':
      return givenUp(answered, 'refused', 'invalid_dimension');
    case 'bad-buyer':
    case 'doubted-buyer':
      if (record.bill?.opening) return givenUp(answered, 'carried', 'before_license');
      if (meaning === 'bad-buyer') return givenUp(answered, 'refused', 'invalid_buyer');
      return postponed({ ...answered, reason: 'invalid_buyer' }, now);
    case 'bad-time':
      return givenUp(answered, 'carried', record.bill?.opening ? 'before_license' : 'deadline_passed');
    case 'bad-tags':
      return record.bill?.allocations
        ? givenUp(answered, 'carried', 'tags_refused')
        : postponed(answered, now);
    case 'not-subscribed':
      if (record.amount === '0') return givenUp(answered, 'lapsed', 'not_subscribed');
      return {
        ...(record.attempts < EAGER_ATTEMPTS ? answered : postponed(answered, now)),
        reason: 'not_subscribed',
      };
    case 'suspect':
    case 'bad-request':
      return postponed(answered, now);
    default:
      return answered;
  }
}

export function isExpired({ status, sendBy = Infinity }: LedgerRecord, now: number): boolean {
  return status === 'pending' && now >= sendBy;
}

export function withExpiry(record: LedgerRecord, now: number): LedgerRecord {
  return isExpired(record, now) ? givenUp(record, 'carried', record.reason ?? 'deadline_passed') : record;
}

/** With an attempt in doubt no refusal is proof, and the usage is never billed again automatically. */
function givenUp(record: LedgerRecord, status: RecordStatus, reason: Reason): LedgerRecord {
  if (record.amount === '0') return { ...record, status: 'lapsed', reason };
  if (record.doubts.length > 0)
    return { ...record, status: 'unconfirmed', reason: 'no_answer', followUp: true };
  return { ...record, status, reason, followUp: true };
}

/** From now on it goes last, where it holds up nobody. */
function postponed(record: LedgerRecord, now: number): LedgerRecord {
  if (record.amount === '0') return { ...record, status: 'lapsed' };
  const isUrgent = (record.sendBy ?? Infinity) - now < HOUR;
  return { ...record, retryAt: isUrgent ? now : now + PATIENT_RETRY };
}
