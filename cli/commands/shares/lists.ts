import type { Client } from '../../../shared/publishing/targets/ram/adapter-calls.ts';
import { ramReads } from '../../../shared/publishing/targets/ram/adapter-reads.ts';
import {
  type Association,
  isInvited,
  OWNER_TAG,
  type Permission,
} from '../../../shared/publishing/targets/ram/api.ts';
import { fields, paragraphs, section, table } from '../../support/layout.ts';

/** For scripts, and for people. */
export type Shown = [value: object, text: string];

interface Member {
  readonly id: string;
  readonly status: string;
  readonly reason?: string;
}

export async function listOwned(client: Client): Promise<Shown> {
  const ram = ramReads(client);
  const [shares, resources, principals] = await Promise.all([
    ram.shares('SELF'),
    ram.associations('resources'),
    ram.associations('principals'),
  ]);
  const items = shares.map(({ arn, name, status, allowExternalPrincipals, tags }) => ({
    arn,
    name,
    status,
    allowExternalPrincipals,
    managed: OWNER_TAG in tags,
    resources: membersOf(arn, resources),
    principals: membersOf(arn, principals),
  }));
  const texts = items.map((share) =>
    [
      fields({
        Share: share.name,
        ARN: share.arn,
        Status: share.status,
        Managed: share.managed ? 'yes' : 'no',
      }),
      section('Resources', share.resources.map(memberLine)),
      section('Principals', share.principals.map(memberLine)),
    ]
      .filter(Boolean)
      .join('\n'),
  );
  return [{ items }, paragraphs(...texts) || 'The account shares nothing.'];
}

export async function listReceived(client: Client): Promise<Shown> {
  const ram = ramReads(client);
  const [shares, resources] = await Promise.all([
    ram.shares('OTHER-ACCOUNTS'),
    ram.resources('OTHER-ACCOUNTS'),
  ]);
  const items = shares.map(({ arn, name, owner }) => ({
    arn,
    name,
    owner,
    resources: resources.filter(({ shareArn }) => shareArn === arn).map((resource) => resource.arn),
  }));
  const texts = items.map((share) =>
    `${fields({ Share: share.name, ARN: share.arn, Owner: share.owner })}\n${section('Resources', share.resources)}`.trim(),
  );
  return [{ items }, paragraphs(...texts) || 'Nothing is shared with the account.'];
}

export async function listPermissions(client: Client, type: string | undefined): Promise<Shown> {
  const items = await ramReads(client).permissions(type);
  const text = table<Permission>(
    items,
    {
      NAME: ({ name }) => name,
      TYPE: ({ resourceType }) => resourceType,
      VERSION: ({ version }) => String(version),
      'MANAGED BY': ({ isCustomerManaged }) => (isCustomerManaged ? 'this account' : 'AWS'),
      DEFAULT: ({ isTypeDefault }) => (isTypeDefault ? 'yes' : 'no'),
    },
    'There are no such permissions.',
  );
  return [{ items }, text];
}

function membersOf(arn: string, rows: readonly Association[]): Member[] {
  return rows
    .filter(({ shareArn, status }) => shareArn === arn && status !== 'DISASSOCIATED')
    .map((row) => ({
      id: row.member,
      status: isInvited(row) ? 'WAITING' : row.status,
      reason: row.statusMessage,
    }));
}

function memberLine({ id, status, reason }: Member): string {
  return [id, status, reason].filter(Boolean).join('  ');
}
