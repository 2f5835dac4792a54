import { AwsError } from '../aws-json.ts';
import type { Chance } from '../marketplace/chance.ts';
import type { World } from '../service.ts';

export const REGION = 'us-east-1';
export const ENTITY_TYPE = 'aws-marketplace:Entity';

interface Settings {
  associatingSeconds: number;
  invitationHours: number;
  tokenSeconds: number;
  pageSize: number;
  /** Every list starts with an empty page that carries a token. */
  emptyPages: boolean;
  /** The other accounts of the seller's organization. */
  organization: string[];
  /** Outside accounts that accept every invitation at once. */
  accepting: string[];
}

export interface Association {
  type: 'RESOURCE' | 'PRINCIPAL';
  entity: string;
  status: 'ASSOCIATING' | 'ASSOCIATED' | 'FAILED' | 'DISASSOCIATING' | 'DISASSOCIATED';
  statusMessage?: string;
  external: boolean;
  updatedAt: number;
  /** When it next moves on by itself. */
  dueAt?: number;
}

export interface Share {
  arn: string;
  name: string;
  owner: string;
  status: 'ACTIVE' | 'DELETED';
  allowExternalPrincipals: boolean;
  tags: Record<string, string>;
  associations: Association[];
  permissions: { arn: string; version: number }[];
}

export interface Permission {
  arn: string;
  name: string;
  resourceType: string;
  isCustomerManaged: boolean;
  isTypeDefault: boolean;
  tags: Record<string, string>;
  /** The last is the default. */
  versions: { version: number; template: string }[];
}

export interface Invitation {
  arn: string;
  shareArn: string;
  principal: string;
  status: 'PENDING' | 'ACCEPTED' | 'REJECTED' | 'EXPIRED';
  sentAt: number;
  expiresAt: number;
}

export interface State {
  settings: Settings;
  shares: Share[];
  permissions: Permission[];
  invitations: Invitation[];
  tokens: { token: string; request: string; reply: object; at: number }[];
  /** How many of the coming associations fail, and how many of the coming `returnValue`s are false. */
  failures: { associations: number; returnValues: number };
}

export interface Context extends State {
  world: World;
  chance: Chance;
}

export function freshState(): State {
  const managed = (name: string, resourceType: string, ...Action: string[]): Permission => ({
    arn: `arn:aws:ram::aws:permission/${name}`,
    name,
    resourceType,
    isCustomerManaged: false,
    isTypeDefault: name.includes('Default'),
    tags: {},
    versions: [{ version: 1, template: JSON.stringify({ Effect: 'Allow', Action }) }],
  });
  const describe = 'aws-marketplace:DescribeEntity';
  return {
    settings: {
      associatingSeconds: 1,
      invitationHours: 12,
      tokenSeconds: 3600,
      pageSize: 50,
      emptyPages: false,
      organization: ['222233334444', '999988887777'],
      accepting: ['444455556666'],
    },
    shares: [],
    permissions: [
      managed('SandboxDefaultEntityRead', ENTITY_TYPE, describe),
      managed('SandboxEntityFullAccess', ENTITY_TYPE, describe, 'aws-marketplace:StartChangeSet'),
      managed('SandboxDefaultIpamPool', 'ec2:IpamPool', 'ec2:GetIpamPoolCidrs', 'ec2:AllocateIpamPoolCidr'),
    ],
    invitations: [],
    tokens: [],
    failures: { associations: 0, returnValues: 0 },
  };
}

export function resourceTypeOf(arn: string): string | undefined {
  if (/^arn:aws:aws-marketplace:[^:]*:\d{12}:AWSMarketplace\/\w+\/[\w-]+$/.test(arn)) return ENTITY_TYPE;
  return /^arn:aws:ec2::\d{12}:ipam-pool\/[\w-]+$/.test(arn) ? 'ec2:IpamPool' : undefined;
}

export function accountOf(principalOrArn: string): string {
  return principalOrArn.split(':')[4] ?? principalOrArn;
}

export function isLive({ status }: Association): boolean {
  return status === 'ASSOCIATING' || status === 'ASSOCIATED';
}

export function ownShare({ shares, world }: Context, arn: string | undefined): Share {
  const share = shares.find((each) => each.arn === arn && each.owner === world.accountId);
  if (!share) throw new AwsError('UnknownResourceException', `There is no resource share ${arn}.`);
  return share;
}

export function activeShare(context: Context, arn: string | undefined): Share {
  const share = ownShare(context, arn);
  if (share.status !== 'ACTIVE') throw new AwsError('InvalidStateTransitionException', `${arn} is deleted.`);
  return share;
}

export function permissionAt({ permissions }: Context, arn: string): Permission {
  const permission = permissions.find((each) => each.arn === arn);
  if (!permission) throw new AwsError('UnknownResourceException', `There is no permission ${arn}.`);
  return permission;
}

export function defaultVersion({ versions }: Permission): number {
  return versions.at(-1)?.version ?? 1;
}

export function notPermitted(message: string): AwsError {
  return new AwsError('OperationNotPermittedException', message);
}
