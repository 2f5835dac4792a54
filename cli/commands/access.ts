import type { Command } from 'commander';
import type { Access } from '../../shared/sdk/client/index.ts';
import { connect, remoteCommand } from '../support/connection.ts';
import { requireCustomer } from '../support/customers.ts';
import { fields, paragraphs, table } from '../support/layout.ts';
import type { Terminal } from '../support/terminal.ts';

export function addAccessCommand(program: Command, terminal: Terminal): void {
  const command = remoteCommand(program, 'access')
    .description('Say whether a customer may use the product, and how much of their contract is left.')
    .argument('<customer>', 'a claimed id or an AWS account id')
    .option('--product <name>', 'only this product (default: any)');

  command.action(async (customer: string, { product }: { product?: string }) => {
    const client = await connect(command);
    const access = await client.access(customer, { product });
    if (access.reason === 'unknown_customer') await requireCustomer(client, customer);
    terminal.result(access, accessText(access));
  });
}

function accessText({ allowed, reason, freeTrial, entitlements, countedUntil }: Access): string {
  return paragraphs(
    fields({
      Allowed: allowed ? 'yes' : 'no',
      Reason: reason,
      'Free trial': freeTrial ? 'yes' : '',
      'Counted until': entitlements.some(({ used }) => used !== null) ? countedUntil : '',
    }),
    table(
      entitlements,
      {
        PRODUCT: ({ product }) => product,
        ENTITLEMENT: ({ dimension }) => dimension,
        VALUE: ({ value }) => String(value),
        USED: ({ used }) => used,
        REMAINING: ({ remaining }) => remaining,
      },
      '',
    ),
  );
}
