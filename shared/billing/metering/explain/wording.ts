/** What the CLI and the console both say of a record. */
import type { RecordStatus } from '../../../api/record-states.ts';
import type { RecordView } from '../../../api/records.ts';
import type { Counting } from './arithmetic.ts';

export const FATES: Record<RecordStatus, string> = {
  billed: 'AWS took it.',
  pending: 'AWS has not taken it yet.',
  carried: 'It was not billed. A later record takes its usage over.',
  unconfirmed: 'AWS may or may not have billed it.',
  refused: 'AWS refused it, so it is not billed.',
  unbillable: 'It is not billed.',
  covered: 'It is not charged.',
  credited: 'AWS had taken this much more than is owed. Later usage is set against it.',
  lapsed: 'It is a zero that was not delivered. Nothing is owed.',
};

export const NOT_CHARGED: Record<NonNullable<RecordView['notChargedBecause']>, string> = {
  free_trial: 'Nothing. It lies in a free trial, in which AWS does not charge.',
  unpriced: "Nothing. The buyer's agreement has no price for this dimension.",
};

export function whyNoEvents({ takes, reclaims, amount }: RecordView, counting: Counting | undefined): string {
  const tookUsage = takes.length + reclaims.length > 0;
  if (counting?.aggregate === 'level' && (tookUsage || amount !== '0'))
    return 'None. A level that was reported earlier stands until the next report.';
  if (!tookUsage) return 'None of its own.';
  return counting && counting.aggregate !== 'sum' && counting.period !== 'hour'
    ? 'None. Either an earlier record lists them, and they add more since a void, or they are past eventRetentionDays.'
    : 'None is stored any more: events are kept for eventRetentionDays.';
}
