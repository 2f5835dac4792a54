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

export const NOT_CHARGED =
  'Nothing. AWS does not charge in a free trial, or for a dimension that the agreement does not price.';

export function whyNoEvents({ takes, reclaims, amount }: RecordView, counting: Counting | undefined): string {
  if (counting?.aggregate === 'level' && amount !== '0')
    return 'None. A level that was reported earlier stands until the next report.';
  return takes.length + reclaims.length > 0
    ? 'None is stored any more: events are kept for eventRetentionDays.'
    : 'None of its own.';
}
