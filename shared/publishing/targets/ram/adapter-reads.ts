import {
  GetPermissionCommand,
  GetResourceShareAssociationsCommand,
  GetResourceSharesCommand,
  ListPermissionAssociationsCommand,
  ListPermissionsCommand,
  ListPermissionVersionsCommand,
  ListResourceSharePermissionsCommand,
  ListResourcesCommand,
  type Resource,
  type ResourceShare,
  type ResourceShareAssociation,
  type ResourceSharePermissionSummary,
} from '@aws-sdk/client-ram';
import { answerOf, type Client, everyItem, tagsFrom } from './adapter-calls.ts';
import type { Association, Permission, RamReads, Share, SharedResource } from './api.ts';

type PermissionReads = Omit<RamReads, 'shares' | 'associations' | 'resources'>;

export function ramReads(client: Client): RamReads {
  return {
    shares(resourceOwner, { name, tag } = {}): Promise<Share[]> {
      const input = { resourceOwner, name, tagFilters: tag && [{ tagKey: tag[0], tagValues: [tag[1]] }] };
      return everyItem(
        (nextToken) => client.send(new GetResourceSharesCommand({ ...input, nextToken })),
        (page) => page.resourceShares?.filter(isStanding).map(shareFrom),
      );
    },
    associations(side, shareArn): Promise<Association[]> {
      const associationType = side === 'resources' ? 'RESOURCE' : 'PRINCIPAL';
      const input = { associationType, resourceShareArns: shareArn ? [shareArn] : undefined } as const;
      return everyItem(
        (nextToken) => client.send(new GetResourceShareAssociationsCommand({ ...input, nextToken })),
        (page) => page.resourceShareAssociations?.map(associationFrom),
      );
    },
    resources(resourceOwner, shareArn): Promise<SharedResource[]> {
      const input = { resourceOwner, resourceShareArns: shareArn ? [shareArn] : undefined };
      return everyItem(
        (nextToken) => client.send(new ListResourcesCommand({ ...input, nextToken })),
        (page) => page.resources?.map(resourceFrom),
      );
    },
    ...permissionReads(client),
  };
}

function permissionReads(client: Client): PermissionReads {
  return {
    permissions: (resourceType) =>
      everyItem(
        (nextToken) => client.send(new ListPermissionsCommand({ resourceType, nextToken })),
        (page) => page.permissions?.filter(isStanding).map(permissionFrom),
      ),
    permissionsOn: (resourceShareArn) =>
      everyItem(
        (nextToken) => client.send(new ListResourceSharePermissionsCommand({ resourceShareArn, nextToken })),
        (page) => page.permissions?.map(permissionFrom),
      ),
    versions: (permissionArn) =>
      everyItem(
        (nextToken) => client.send(new ListPermissionVersionsCommand({ permissionArn, nextToken })),
        (page) => page.permissions?.filter(isStanding).map(({ version }) => Number(version)),
      ),
    uses: (permissionArn) =>
      everyItem(
        (nextToken) => client.send(new ListPermissionAssociationsCommand({ permissionArn, nextToken })),
        (page) =>
          page.permissions
            ?.filter(({ status }) => status !== 'DISASSOCIATED' && status !== 'FAILED')
            .map((use) => ({ shareArn: use.resourceShareArn ?? '', version: Number(use.permissionVersion) })),
      ),
    async template(permissionArn): Promise<string> {
      const { permission } = await answerOf(client.send(new GetPermissionCommand({ permissionArn })));
      return permission?.permission ?? '{}';
    },
  };
}

function isStanding({ status }: { status?: string }): boolean {
  return status !== 'DELETED' && status !== 'DELETING';
}

function shareFrom(share: ResourceShare): Share {
  return {
    arn: share.resourceShareArn ?? '',
    name: share.name ?? '',
    owner: share.owningAccountId ?? '',
    status: share.status ?? '',
    statusMessage: share.statusMessage,
    allowExternalPrincipals: share.allowExternalPrincipals ?? true,
    tags: tagsFrom(share.tags),
  };
}

function associationFrom(row: ResourceShareAssociation): Association {
  return {
    shareArn: row.resourceShareArn ?? '',
    member: row.associatedEntity ?? '',
    status: row.status ?? '',
    statusMessage: row.statusMessage,
    isExternal: row.external ?? false,
    updatedAt: row.lastUpdatedTime?.getTime() ?? 0,
  };
}

function resourceFrom({ resourceShareArn = '', arn = '', type = '' }: Resource): SharedResource {
  return { shareArn: resourceShareArn, arn, type };
}

function permissionFrom(permission: ResourceSharePermissionSummary): Permission {
  const { arn = '' } = permission;
  return {
    arn,
    name: permission.name ?? arn.slice(arn.lastIndexOf('/') + 1),
    version: Number(permission.version),
    resourceType: permission.resourceType ?? '',
    isCustomerManaged: permission.permissionType === 'CUSTOMER_MANAGED',
    isTypeDefault: permission.isResourceTypeDefault ?? false,
    tags: tagsFrom(permission.tags),
  };
}
