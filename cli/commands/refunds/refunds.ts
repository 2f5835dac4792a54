import { Argument, type Command, Option } from 'commander';
import { type RefundResolving, refundResolution, refundView } from '../../../shared/api/refunds.ts';
import type { RefundFilter } from '../../../shared/sdk/client/refunds.ts';
import { noteOption } from '../../support/changes.ts';
import { connect, remoteCommand } from '../../support/connection.ts';
import { withCustomers } from '../../support/customers.ts';
import { refuseUnknown } from '../../support/filters.ts';
import { gather } from '../../support/gathering.ts';
import { limitOption } from '../../support/lists.ts';
import type { Terminal } from '../../support/terminal.ts';
import { addCreateCommand } from './create.ts';
import { listText, refundText } from './text.ts';

const RESOLVE_HELP = `
Look for the refund's reference among the billing adjustments in AWS Partner Central.

Actions:
  mark-refunded  It is there.
  mark-failed    It is not. Its credit comes back, and nothing is sent again.`;

export function addRefundsCommand(program: Command, terminal: Terminal): void {
  const group = remoteCommand(program, 'refunds').description(
    'List refunds, pay back a credit, and resolve refunds.',
  );

  group
    .command('list', { isDefault: true })
    .description('List refunds, oldest first. The word "list" is optional.')
    .option('--subscription <id>', 'only those of this subscription')
    .addOption(new Option('--status <status>', 'only these').choices(refundView.shape.status.options))
    .addOption(limitOption())
    .action(async ({ limit, ...filter }: RefundFilter) => {
      const client = await connect(group);
      const items = await withCustomers(client, await gather(terminal, client.refunds.list(filter), limit));
      if (items.length === 0) await refuseUnknown(client, filter);
      terminal.result({ items }, listText(items));
    });

  addCreateCommand(group, terminal);

  group
    .command('resolve')
    .description('Settle an unconfirmed refund, which may or may not have been made. The decision is final.')
    .argument('<id>', "the refund's id")
    .addArgument(new Argument('<action>', 'what AWS shows').choices(refundResolution.shape.action.options))
    .addOption(noteOption())
    .addHelpText('after', RESOLVE_HELP)
    .action(async (id: string, action: RefundResolving['action'], { note }: { note: string }) => {
      const refund = await (await connect(group)).refunds.resolve(id, { action, note });
      terminal.result(refund, refundText(refund));
    });
}
