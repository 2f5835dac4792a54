import { Argument, type Command, Option } from 'commander';
import { RECORD_STATUSES, RESOLUTIONS } from '../../../shared/api/record-states.ts';
import type { RecordView, Resolving } from '../../../shared/api/records.ts';
import { parseRecordId } from '../../../shared/billing/metering/ledger/record.ts';
import type { RecordFilter } from '../../../shared/sdk/client/records.ts';
import { type PeriodFlags, periodOf, withPeriod } from '../../support/arguments.ts';
import { connect, remoteCommand } from '../../support/connection.ts';
import { Failure } from '../../support/failure.ts';
import { gather } from '../../support/gathering.ts';
import { table } from '../../support/layout.ts';
import { limitOption, positiveInteger } from '../../support/lists.ts';
import type { Terminal } from '../../support/terminal.ts';
import { billText, explainBill } from './bill.ts';
import { readStory, storyText } from './story.ts';

const RECORDS_EXPLAINED = 24;
const EVENTS_SHOWN = { ofOneRecord: 1000, ofEachRecord: 10 };

interface ExplainFlags extends PeriodFlags {
  dimension?: string;
  limit?: number;
  events?: number;
  all?: boolean;
}

const EXPLAIN_HELP = `
Examples:
  stallkeeper records explain tenant-1 --month 2026-12
  stallkeeper records explain rec_4b98b32feb667b01a50e9f02.requests.7`;

const RESOLVE_HELP = `
Actions:
  mark-billed  CloudTrail's BatchMeterUsage events show that AWS took it.
  rebill       AWS did not take it. Its usage goes into a new hour. A wrong rebill charges twice.
  write-off    You let it go.`;

export function addRecordsCommand(program: Command, terminal: Terminal): void {
  const group = remoteCommand(program, 'records').description(
    'List what was sent to AWS, explain a bill down to its events, and resolve records.',
  );

  group
    .command('list', { isDefault: true })
    .description('List records. The word "list" is optional.')
    .option('--customer <id>', 'only those of this claimed id or AWS account id')
    .option('--subscription <id>', 'only those of this subscription')
    .option('--dimension <key>', 'only those of this dimension')
    .addOption(new Option('--status <status>', 'only these').choices(RECORD_STATUSES))
    .addOption(
      new Option('--order <order>', 'within each dimension of a customer').choices(['oldest', 'newest']),
    )
    .addOption(limitOption())
    .action(async ({ limit, ...filter }: RecordFilter) => {
      const items = await gather(terminal, (await connect(group)).records.list(filter), limit);
      terminal.result({ items }, listText(items));
    });

  withPeriod(group.command('explain').alias('show'))
    .description('Answer "why was I charged this?", down to the events.')
    .argument('<customer-or-record>', "a claimed id, the buyer's AWS account id, or a record's id")
    .option('--dimension <key>', 'only this dimension')
    .option(
      '--limit <count>',
      `records to explain, the newest (default: ${RECORDS_EXPLAINED})`,
      positiveInteger,
    )
    .option(
      '--events <count>',
      `events to show (default: ${EVENTS_SHOWN.ofEachRecord} a record, or ${EVENTS_SHOWN.ofOneRecord} of a single one)`,
      positiveInteger,
    )
    .addOption(new Option('--all', 'every record and every event').conflicts(['limit', 'events']))
    .addHelpText('after', EXPLAIN_HELP)
    .action((subject: string, flags: ExplainFlags) => explain(group, terminal, subject, flags));

  group
    .command('resolve')
    .description('Settle an unconfirmed, refused or unbillable record. The decision is final.')
    .argument('<id>', "the record's id")
    .addArgument(new Argument('<action>', 'what to do').choices(RESOLUTIONS))
    .requiredOption('--note <text>', 'why; it stays on the record with your IAM identity (required)')
    .addHelpText('after', RESOLVE_HELP)
    .action(async (id: string, action: Resolving['action'], { note }: { note: string }) => {
      const record = await (await connect(group)).records.resolve(id, { action, note });
      terminal.result(record, `Resolved ${record.id} with ${action}. It is now ${record.status}.`);
    });
}

async function explain(
  group: Command,
  terminal: Terminal,
  subject: string,
  { all, dimension, ...flags }: ExplainFlags,
): Promise<void> {
  const period = periodOf(flags);
  const { limit = all ? Infinity : RECORDS_EXPLAINED, events = all ? Infinity : undefined } = flags;
  if (!parseRecordId(subject)) {
    const question = { ...period, customer: subject, dimension };
    const depth = { records: limit, events: events ?? EVENTS_SHOWN.ofEachRecord };
    const bill = await explainBill(await connect(group), terminal, question, depth);
    return terminal.result(bill, billText(bill));
  }
  if (period.from || period.to || dimension) {
    throw new Failure(
      'invalid_argument',
      'A record has one hour and one dimension. Leave out the period and --dimension, or name a customer.',
    );
  }
  const story = await readStory(await connect(group), terminal, subject, events ?? EVENTS_SHOWN.ofOneRecord);
  terminal.result(story, storyText(story));
}

function listText(items: readonly RecordView[]): string {
  return table(
    items,
    {
      ID: ({ id }) => id,
      HOUR: ({ hour }) => hour,
      'EVENT UNITS': ({ amount }) => amount,
      SENT: ({ quantity }) => quantity,
      STATUS: ({ status }) => status,
      REASON: ({ reason }) => reason,
      "AWS'S ANSWER": ({ answer }) => answer?.code,
      'SEND BY': ({ sendBy }) => sendBy,
    },
    'There are no such records.',
  );
}
