import { OWNER_TAG, type Permission, type RamApi, type Share } from './api.ts';
import { isOwnedBy } from './live.ts';
import type { PermissionChange } from './requests.ts';
import { grantIn, sameGrant } from './template.ts';
import { doneIf, impossible, type Work } from './work.ts';

export async function permissionWork(
  ram: RamApi,
  shareName: string,
  change: PermissionChange,
  token: string,
): Promise<Work> {
  const name = change.permission;
  const existing = await permissionNamed(ram, name);
  if (existing && !isOwnedBy(existing, shareName))
    return impossible(`The permission ${name} is now another's.`);
  if (change.action === 'create-permission') {
    const { resourceType, template } = change;
    const permission = { name, resourceType, template, tags: { [OWNER_TAG]: shareName } };
    return {
      perform: async () => existing !== undefined || ram.createPermission(permission, token),
      inspect: async () => doneIf((await permissionNamed(ram, name)) !== undefined),
    };
  }
  if (change.action === 'delete-permission') {
    return {
      perform: async () => !existing || ram.deletePermission(existing.arn, token),
      inspect: async () => doneIf(!(await permissionNamed(ram, name))),
    };
  }
  if (!existing) return impossible(`The permission ${name} is gone.`);
  const { arn } = existing;
  if (change.action === 'delete-version') {
    return {
      perform: () => ram.deleteVersion(arn, change.version, token),
      inspect: async () => doneIf(!(await ram.versions(arn)).includes(change.version)),
    };
  }
  return {
    perform: () => ram.createVersion(arn, change.template, token),
    inspect: async () => doneIf(sameGrant(grantIn(await ram.template(arn)), grantIn(change.template))),
  };
}

export async function attachment(ram: RamApi, share: Share, name: string, token: string): Promise<Work> {
  const wanted = await permissionNamed(ram, name);
  if (!wanted) return impossible(`The permission ${name} is gone.`);
  const attached = async (): Promise<Permission | undefined> =>
    (await ram.permissionsOn(share.arn)).find(({ resourceType }) => resourceType === wanted.resourceType);
  return {
    perform: async () => ram.attach(share.arn, wanted.arn, (await attached()) !== undefined, token),
    inspect: async () => {
      const found = await attached();
      return doneIf(found?.arn === wanted.arn && found.version === wanted.version);
    },
  };
}

export function detachment(ram: RamApi, share: Share, name: string, token: string): Work {
  const attached = async (): Promise<Permission | undefined> =>
    (await ram.permissionsOn(share.arn)).find((permission) => permission.name === name);
  return {
    perform: async () => {
      const found = await attached();
      return !found || ram.detach(share.arn, found.arn, token);
    },
    inspect: async () => doneIf(!(await attached())),
  };
}

async function permissionNamed(ram: RamApi, name: string): Promise<Permission | undefined> {
  return (await ram.permissions()).find((permission) => permission.name === name);
}
