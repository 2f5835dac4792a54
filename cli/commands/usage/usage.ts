import { randomUUID } from 'node:crypto';
import type { Command } from 'commander';
import type { KeyEvent, UsageEvent } from '../../../shared/sdk/client/index.ts';
import {
  type PeriodFlags,
  pairArgument,
  periodOf,
  timeArgument,
  withPeriod,
} from '../../support/arguments.ts';
import { connect, remoteCommand } from '../../support/connection.ts';
import { connectFor, sendingWithHints } from '../../support/customers.ts';
import { Failure } from '../../support/failure.ts';
import { refuseUnknown } from '../../support/filters.ts';
import { paragraphs, section } from '../../support/layout.ts';
import { withEstimateNote } from '../../support/money.ts';
import { readSummary } from '../../support/summary.ts';
import { summaryText, totalWorth, worthFields } from '../../support/summary-text.ts';
import type { Terminal } from '../../support/terminal.ts';
import { addUsageEventCommand } from './event.ts';
import { addUsageImportCommand } from './import.ts';
import { addUsageVoidCommand } from './void.ts';

const FIELDS = ['customer', 'dimension', 'quantity'] as const;

interface SendFlags extends Partial<Record<(typeof FIELDS)[number], string>> {
  key?: string;
  id?: string;
  timestamp?: string;
  tag?: Record<string, string>;
  product?: string;
  subscription?: string;
}

interface SummaryFlags extends PeriodFlags {
  customer?: string;
  subscription?: string;
}

const SEND_HELP = `
Examples:
  stallkeeper usage send tenant-1 requests 1500 --id order-42 --tag team=search
  stallkeeper usage send tenant-1 active_users --key user-7

With the same --id, a repeat counts once. Without one, every call is a new event.`;

export function addUsageCommand(program: Command, terminal: Terminal): void {
  const group = remoteCommand(program, 'usage').description('Send, import, sum up and void usage.');

  group
    .command('send [customer] [dimension] [quantity]')
    .description('Record one usage event.')
    .option('--customer <id>', "the claimed id or the buyer's AWS account id, in place of the argument")
    .option('--dimension <key>', 'a configured dimension, in place of the argument')
    .option('--quantity <number>', 'event units with up to 6 places, in place of the argument')
    .option('--key <key>', 'what to count, in place of a quantity, for a dimension with aggregate: unique')
    .option('--id <id>', "the event's id, unique across the deployment (default: a new one)")
    .option('--timestamp <time>', 'when it happened, with a zone (default: now)', timeArgument)
    .option('--tag <key=value>', 'a tag; repeat it for more', pairArgument)
    .option('--product <name>', 'the product, where several subscriptions fit')
    .option('--subscription <id>', 'the subscription, where several fit')
    .addHelpText('after', SEND_HELP)
    .action(function (this: Command) {
      return send(this, terminal, eventOf(this.args, this.opts<SendFlags>()));
    });

  addUsageImportCommand(group, terminal);

  withPeriod(group.command('summary [customer]'))
    .description('Show what became of the accepted usage, in event units, by the hour in which it happened.')
    .option('--customer <id>', 'only this claimed id or AWS account id, in place of the argument')
    .option('--subscription <id>', 'only this subscription')
    .action(async (named: string | undefined, { customer = named, subscription, ...flags }: SummaryFlags) => {
      const query = { customer, subscription, ...periodOf(flags) };
      const client = await connectFor(group, customer);
      const items = await readSummary(client, terminal, query);
      if (items.length === 0) await refuseUnknown(client, { subscription });
      const worth = totalWorth(items);
      const inAll = section('Worth in all', [worthFields(worth)].filter(Boolean));
      terminal.result({ items, worth }, withEstimateNote(paragraphs(summaryText(items), inAll)));
    });

  addUsageEventCommand(group, terminal);
  addUsageVoidCommand(group, terminal);
}

/** The arguments fill, in order, the fields that no option gave. */
function eventOf(args: readonly string[], flags: SendFlags): UsageEvent | KeyEvent {
  const left = [...args];
  const [customer, dimension, quantity] = FIELDS.map((field) => flags[field] ?? left.shift());
  const { id = `cli-${randomUUID()}`, key, timestamp, tag: tags, product, subscription } = flags;
  if (key !== undefined && quantity !== undefined)
    throw new Failure('invalid_argument', '--key stands in place of a quantity. Give one of them.');
  const measure = key === undefined ? quantity !== undefined && { quantity } : { key };
  if (customer === undefined || dimension === undefined || !measure || left.length > 0) {
    throw new Failure(
      'invalid_argument',
      'Give a customer, a dimension and a quantity, each once, as in: usage send tenant-1 requests 1500',
    );
  }
  return { id, customer, dimension, ...measure, timestamp, tags, product, subscription };
}

async function send(command: Command, terminal: Terminal, event: UsageEvent | KeyEvent): Promise<void> {
  const client = await connect(command);
  const results = await sendingWithHints(client)([event]).catch((error: Error) => {
    terminal.note(`Send it again with --id ${event.id}, so that it counts once even if it did arrive.`);
    throw error;
  });
  const { status, code = 'rejected', message = '' } = results[0] ?? {};
  if (status !== 'accepted' && status !== 'duplicate') {
    throw new Failure(code, `The event was not stored (${code}): ${message}`, { results });
  }
  const what = 'key' in event ? `the key ${event.key} of` : event.quantity;
  terminal.result(
    { results },
    status === 'accepted'
      ? `Accepted ${event.id}: ${what} ${event.dimension} for ${event.customer}.`
      : `${event.id} was accepted before, and counts once.`,
  );
}
