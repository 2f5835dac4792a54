import type { HealthView } from '../../../shared/api/health.ts';
import type { RecordView } from '../../../shared/api/records.ts';
import { collect, distinct } from '../../../shared/base/collections.ts';
import { HOUR, MINUTE } from '../../../shared/base/time.ts';
import type { StallkeeperClient } from '../../../shared/sdk/client/index.ts';
import { counted } from '../../support/layout.ts';
import { failed, passed, skipped, type Verdict } from './check.ts';

/** Three runs, as for the alarm. */
const LONGEST_SILENCE = 15 * MINUTE;
const RECORDS_READ = 100;
const SEND_MEND =
  'Look for "The invocation failed." in the log of the send function, and check that its EventBridge rule is enabled.';

export type OpenRecords = Readonly<Record<'pending' | 'unsettled', readonly RecordView[]>>;

export async function readOpenRecords({ records }: StallkeeperClient): Promise<OpenRecords> {
  const [pending, unsettled] = await Promise.all([
    collect(records.list({ status: 'pending' }), RECORDS_READ),
    collect(records.list({ unsettled: 'true' }), RECORDS_READ),
  ]);
  return { pending, unsettled };
}

export function checkDeadLetters({ deadLetters }: HealthView): Verdict {
  const found = deadLetters
    .filter(({ count }) => count > 0)
    .map(({ queue, count }) => `${count} from ${queue}`);
  if (found.length === 0) return passed(`All ${deadLetters.length} dead-letter queues are empty.`);
  return failed(
    `There are dead letters: ${found.join(', ')}. SQS deletes each 14 days after it was sent.`,
    'See them with "stallkeeper redrive --dry-run", mend the cause, and run "stallkeeper redrive".',
  );
}

/** By the deployment's clock, so that this machine's does not matter. */
export function checkFlush({ now, lastFlushAt }: HealthView, open: OpenRecords | undefined): Verdict {
  const ageOf = (time: string): number => Date.parse(now) - Date.parse(time);
  if (lastFlushAt === null) {
    return open?.pending.some(({ sealedAt }) => ageOf(sealedAt) > LONGEST_SILENCE)
      ? failed('Records are waiting, and no flush has finished yet.', SEND_MEND)
      : skipped('No flush has finished yet. The first comes within 5 minutes of deploying.');
  }
  const age = ageOf(lastFlushAt);
  const message = `The last flush finished ${counted(Math.floor(age / MINUTE), 'minute')} ago, at ${lastFlushAt}.`;
  return age > LONGEST_SILENCE ? failed(`${message} One is due every 5.`, SEND_MEND) : passed(message);
}

export function checkMetering({ lastAnswer }: HealthView, open: OpenRecords | undefined): Verdict {
  if (!lastAnswer) return skipped('BatchMeterUsage has not been called yet, so its permission is untried.');
  const { at, code, message, fault, productCode } = lastAnswer;
  const said = `AWS's last answer, at ${at}, was ${code}${message ? ` (${message})` : ''}.`;
  if (fault === 'account') {
    return failed(
      said,
      'Check that this account owns the listing, and that no service control policy denies BatchMeterUsage.',
    );
  }
  if (fault === 'product')
    return failed(said, `Compare the productCode ${productCode ?? ''} with the listing.`);
  const retried = open?.pending.filter(({ answer }) => answer !== null) ?? [];
  if (retried.length === 0) return passed(said);
  const codes = distinct(retried.map(({ answer }) => answer?.code)).join(', ');
  return failed(
    `${said} It has not taken ${countText(retried, 'record')}: ${codes}.`,
    'Each is tried again until its deadline. "stallkeeper records --status pending" shows the answers and deadlines.',
  );
}

export function checkSending({ now }: HealthView, { pending }: OpenRecords): Verdict {
  const late = pending.filter(({ sealedAt }) => Date.parse(now) - Date.parse(sealedAt) > HOUR);
  if (late.length === 0) return passed('No record has waited for over an hour.');
  return failed(
    `Unsent for over an hour: ${countText(late, 'record')}, such as ${late[0]?.id}.`,
    `"stallkeeper records --status pending" shows AWS's answers and the deadlines. If there is no answer: ${SEND_MEND}`,
  );
}

export function checkRecords({ unsettled }: OpenRecords): Verdict {
  if (unsettled.length === 0) return passed('No record waits to be resolved.');
  const statuses = distinct(unsettled.map(({ status }) => status)).join(', ');
  return failed(
    `To be resolved: ${countText(unsettled, 'record')} (${statuses}).`,
    'List them with "stallkeeper records --unsettled", read "stallkeeper records explain ID", and settle each with "stallkeeper records resolve ID ACTION --note TEXT".',
  );
}

function countText({ length }: readonly RecordView[], noun: string): string {
  return `${length >= RECORDS_READ ? 'at least ' : ''}${counted(length, noun)}`;
}
