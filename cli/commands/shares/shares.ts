import { RAMClient } from '@aws-sdk/client-ram';
import type { Command } from 'commander';
import { RamRefusal } from '../../../shared/publishing/targets/ram/api.ts';
import { type AwsFlags, awsClientOptions, withAwsOptions } from '../../support/aws-access.ts';
import { Failure } from '../../support/failure.ts';
import type { Terminal } from '../../support/terminal.ts';
import { answer, listInvitations } from './invitations.ts';
import { listOwned, listPermissions, listReceived, type Shown } from './lists.ts';

const INVITATION = "the invitation's ARN, or the id that ends it";

export function addSharesCommand(program: Command, terminal: Terminal): void {
  const group = withAwsOptions(program.command('shares')).description(
    'List what is shared by and with the account through AWS RAM, and answer invitations.',
  );
  const show = async (read: (client: RAMClient) => Promise<Shown>): Promise<void> => {
    const client = new RAMClient(await awsClientOptions(group.opts<AwsFlags>()));
    try {
      terminal.result(...(await read(client)));
    } catch (error) {
      throw error instanceof RamRefusal
        ? new Failure('ram_refused', `${error.code}: ${error.message}`)
        : error;
    } finally {
      client.destroy();
    }
  };

  group
    .command('list', { isDefault: true })
    .description('List the shares that the account owns. The word "list" is optional.')
    .action(() => show(listOwned));
  group
    .command('received')
    .description('List what other accounts share with this one.')
    .action(() => show(listReceived));
  group
    .command('permissions')
    .description('List the permissions that a document can name.')
    .argument('[type]', 'only those for a resource type, such as aws-marketplace:Entity')
    .action((type?: string) => show((client) => listPermissions(client, type)));
  group
    .command('invitations')
    .description('List pending invitations, and what each offers.')
    .option('--all', 'also those that are answered or have lapsed')
    .action(({ all = false }: { all?: boolean }) => show((client) => listInvitations(client, all)));
  group
    .command('accept')
    .description('Accept an invitation.')
    .argument('<invitation>', INVITATION)
    .action((id: string) => show((client) => answer(client, id, 'ACCEPTED')));
  group
    .command('reject')
    .description('Reject an invitation.')
    .argument('<invitation>', INVITATION)
    .action((id: string) => show((client) => answer(client, id, 'REJECTED')));
}
