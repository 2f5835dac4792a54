import { Argument, type Command, Option } from 'commander';
import { RECORD_STATUSES, RESOLUTIONS } from '../../../shared/api/record-states.ts';
import type { RecordView, Resolving } from '../../../shared/api/records.ts';
import { parseRecordId } from '../../../shared/billing/metering/ledger/record.ts';
import type { RecordFilter } from '../../../shared/sdk/client/records.ts';
import { type PeriodFlags, periodOf, withPeriod } from '../../support/arguments.ts';
import { noteOption } from '../../support/changes.ts';
import { connect, remoteCommand } from '../../support/connection.ts';
import { connectFor, withCustomers } from '../../support/customers.ts';
import { Failure } from '../../support/failure.ts';
import { refuseUnknown } from '../../support/filters.ts';
import { gather } from '../../support/gathering.ts';
import { table } from '../../support/layout.ts';
import { limitOption, positiveInteger } from '../../support/lists.ts';
import { withEstimateNote } from '../../support/money.ts';
import type { Terminal } from '../../support/terminal.ts';
import { billText, explainBill } from './bill.ts';
import { readCounting, readStory, storyText } from './story.ts';

const RECORDS_EXPLAINED = 24;
const EVENTS_SHOWN = { ofOneRecord: 1000, ofEachRecord: 10 };

interface ListFlags extends Omit<RecordFilter, 'unsettled'> {
  unsettled?: true;
}

interface ExplainFlags extends PeriodFlags {
  dimension?: string;
  limit?: number;
  events?: number;
  all?: boolean;
  detail?: boolean;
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
    .command('list [customer]', { isDefault: true })
    .description('List records. The word "list" is optional.')
    .option('--customer <id>', 'only those of this claimed id or AWS account id, in place of the argument')
    .option('--subscription <id>', 'only those of this subscription')
    .option('--dimension <key>', 'only those of this dimension')
    .addOption(new Option('--status <status>', 'only these').choices(RECORD_STATUSES))
    .addOption(
      new Option('--order <order>', 'within each dimension of a customer').choices(['oldest', 'newest']),
    )
    .option('--unsettled', 'only those that wait for a person to resolve them')
    .addOption(limitOption())
    .action(
      async (named: string | undefined, { customer = named, limit, unsettled, ...filter }: ListFlags) => {
        const client = await connectFor(group, customer);
        const records = client.records.list({ ...filter, customer, unsettled: unsettled && 'true' });
        const items = await withCustomers(client, await gather(terminal, records, limit));
        if (items.length === 0) await refuseUnknown(client, filter);
        terminal.result({ items }, listText(items));
      },
    );

  withPeriod(group.command('explain').alias('show'))
    .description('Answer "why was I charged this?", down to the events.')
    .argument('<customer-or-record>', "a claimed id, the buyer's AWS account id, or a record's id")
    .option('--dimension <key>', 'only this dimension')
    .option('--detail', "add each record's arithmetic and events; the next three flags do too")
    .option(
      '--limit <count>',
      `records to explain, the newest (default: ${RECORDS_EXPLAINED})`,
      positiveInteger,
    )
    .option(
      '--events <count>',
      `events to show (default: ${EVENTS_SHOWN.ofEachRecord} a record, or ${EVENTS_SHOWN.ofOneRecord} of a single one in detail)`,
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
    .addOption(noteOption())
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
  const isDetailed = Boolean(flags.detail ?? all ?? flags.limit ?? flags.events ?? group.opts().json);
  if (!parseRecordId(subject)) {
    const question = { ...period, customer: subject, dimension };
    const depth = { records: isDetailed ? limit : 0, events: events ?? EVENTS_SHOWN.ofEachRecord };
    const client = await connectFor(group, subject);
    const bill = await explainBill(client, terminal, question, depth);
    if (bill.usage.length + bill.charges.length === 0) await refuseUnknown(client, { dimension });
    const countingOf = isDetailed ? await readCounting(client) : () => undefined;
    return terminal.result(bill, withEstimateNote(billText(bill, countingOf)));
  }
  if (period.from || period.to || dimension) {
    throw new Failure(
      'invalid_argument',
      'A record has one hour and one dimension. Leave out the period and --dimension, or name a customer.',
    );
  }
  const client = await connect(group);
  const story = await readStory(client, terminal, subject, events ?? EVENTS_SHOWN.ofOneRecord);
  const text = storyText(
    story,
    await readCounting(client),
    isDetailed ? Infinity : EVENTS_SHOWN.ofEachRecord,
  );
  terminal.result(story, withEstimateNote(text));
}

function listText(items: readonly (RecordView & { customer: string | null })[]): string {
  return table(
    items,
    {
      ID: ({ id }) => id,
      CUSTOMER: ({ customer }) => customer,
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
