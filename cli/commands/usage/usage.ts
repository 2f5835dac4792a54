import { randomUUID } from 'node:crypto';
import type { Command } from 'commander';
import type { UsageEvent } from '../../../shared/sdk/client/index.ts';
import {
  type PeriodFlags,
  pairArgument,
  periodOf,
  timeArgument,
  withPeriod,
} from '../../support/arguments.ts';
import { connect, remoteCommand } from '../../support/connection.ts';
import { Failure } from '../../support/failure.ts';
import { gather } from '../../support/gathering.ts';
import { summaryText } from '../../support/summary-text.ts';
import type { Terminal } from '../../support/terminal.ts';
import { addUsageImportCommand } from './import.ts';

const FIELDS = ['customer', 'dimension', 'quantity'] as const;

interface SendFlags extends Partial<Record<(typeof FIELDS)[number], string>> {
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
Example:
  stallkeeper usage send tenant-1 requests 1500 --id order-42 --tag team=search

With the same --id, a repeat counts once. Without one, every call is a new event.`;

export function addUsageCommand(program: Command, terminal: Terminal): void {
  const group = remoteCommand(program, 'usage').description('Send, import and sum up usage.');

  group
    .command('send [customer] [dimension] [quantity]')
    .description('Record one usage event.')
    .option('--customer <id>', "the claimed id or the buyer's AWS account id, in place of the argument")
    .option('--dimension <key>', 'a configured dimension, in place of the argument')
    .option('--quantity <number>', 'event units with up to 6 places, in place of the argument')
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
      const items = await gather(terminal, (await connect(group)).usage.summary(query));
      terminal.result({ items }, summaryText(items));
    });
}

/** The arguments fill, in order, the fields that no option gave. */
function eventOf(args: readonly string[], flags: SendFlags): UsageEvent {
  const left = [...args];
  const [customer, dimension, quantity] = FIELDS.map((field) => flags[field] ?? left.shift());
  if (customer === undefined || dimension === undefined || quantity === undefined || left.length > 0) {
    throw new Failure(
      'invalid_argument',
      'Give a customer, a dimension and a quantity, each once, as in: usage send tenant-1 requests 1500',
    );
  }
  const { id = `cli-${randomUUID()}`, timestamp, tag: tags, product, subscription } = flags;
  return { id, customer, dimension, quantity, timestamp, tags, product, subscription };
}

async function send(command: Command, terminal: Terminal, event: UsageEvent): Promise<void> {
  const client = await connect(command);
  const results = await client.usage.send([event]).catch((error: Error) => {
    terminal.note(`Send it again with --id ${event.id}, so that it counts once even if it did arrive.`);
    throw error;
  });
  const { status, code = 'rejected', message = '' } = results[0] ?? {};
  if (status !== 'accepted' && status !== 'duplicate') {
    throw new Failure(code, `The event was not stored (${code}): ${message}`, { results });
  }
  terminal.result(
    { results },
    status === 'accepted'
      ? `Accepted ${event.id}: ${event.quantity} ${event.dimension} for ${event.customer}.`
      : `${event.id} was accepted before, and counts once.`,
  );
}
