import {
  AssociateResourceShareCommand,
  AssociateResourceSharePermissionCommand,
  CreatePermissionCommand,
  CreatePermissionVersionCommand,
  CreateResourceShareCommand,
  DeletePermissionCommand,
  DeletePermissionVersionCommand,
  DeleteResourceShareCommand,
  DisassociateResourceShareCommand,
  DisassociateResourceSharePermissionCommand,
  TagResourceCommand,
  UntagResourceCommand,
  UpdateResourceShareCommand,
} from '@aws-sdk/client-ram';
import { answerOf, type Client, tagList } from './adapter-calls.ts';
import { ramReads } from './adapter-reads.ts';
import type { RamApi, RamWrites, Side } from './api.ts';

type PermissionWrites = Pick<
  RamWrites,
  'attach' | 'detach' | 'createPermission' | 'createVersion' | 'deleteVersion' | 'deletePermission'
>;

/** The SDK makes up no `clientToken` for RAM, so every write is given one. */
export function createRamApi(client: Client): RamApi {
  return {
    ...ramReads(client),
    ...permissionWrites(client),
    createShare: ({ tags, ...share }, clientToken) =>
      done(client.send(new CreateResourceShareCommand({ ...share, tags: tagList(tags), clientToken }))),
    updateShare: (resourceShareArn, share, clientToken) =>
      done(client.send(new UpdateResourceShareCommand({ resourceShareArn, ...share, clientToken }))),
    deleteShare: (resourceShareArn, clientToken) =>
      done(client.send(new DeleteResourceShareCommand({ resourceShareArn, clientToken }))),
    tag: (resourceShareArn, tags) =>
      done(client.send(new TagResourceCommand({ resourceShareArn, tags: tagList(tags) }))),
    untag: (resourceShareArn, keys) =>
      done(client.send(new UntagResourceCommand({ resourceShareArn, tagKeys: [...keys] }))),
    associate: (resourceShareArn, side, members, clientToken) =>
      done(
        client.send(
          new AssociateResourceShareCommand({ resourceShareArn, ...on(side, members), clientToken }),
        ),
      ),
    disassociate: (resourceShareArn, side, members, clientToken) =>
      done(
        client.send(
          new DisassociateResourceShareCommand({ resourceShareArn, ...on(side, members), clientToken }),
        ),
      ),
  };
}

function permissionWrites(client: Client): PermissionWrites {
  return {
    attach: (resourceShareArn, permissionArn, replace, clientToken) =>
      done(
        client.send(
          new AssociateResourceSharePermissionCommand({
            resourceShareArn,
            permissionArn,
            replace,
            clientToken,
          }),
        ),
      ),
    detach: (resourceShareArn, permissionArn, clientToken) =>
      done(
        client.send(
          new DisassociateResourceSharePermissionCommand({ resourceShareArn, permissionArn, clientToken }),
        ),
      ),
    createPermission: ({ template: policyTemplate, tags, ...names }, clientToken) =>
      done(
        client.send(
          new CreatePermissionCommand({ ...names, policyTemplate, tags: tagList(tags), clientToken }),
        ),
      ),
    createVersion: (permissionArn, policyTemplate, clientToken) =>
      done(client.send(new CreatePermissionVersionCommand({ permissionArn, policyTemplate, clientToken }))),
    deleteVersion: (permissionArn, permissionVersion, clientToken) =>
      done(
        client.send(new DeletePermissionVersionCommand({ permissionArn, permissionVersion, clientToken })),
      ),
    deletePermission: (permissionArn, clientToken) =>
      done(client.send(new DeletePermissionCommand({ permissionArn, clientToken }))),
  };
}

async function done(call: Promise<object>): Promise<boolean> {
  const output = await answerOf(call);
  return !('returnValue' in output) || output.returnValue !== false;
}

function on(side: Side, members: readonly string[]): { resourceArns: string[] } | { principals: string[] } {
  return side === 'resources' ? { resourceArns: [...members] } : { principals: [...members] };
}
