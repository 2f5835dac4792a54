/** What publishing needs of AWS Resource Access Manager. Lists are read to their end. */

/** Marks a share or a permission as made by Stallkeeper. Its value is the `name` of the document. */
export const OWNER_TAG = 'stallkeeper:share';

export type Tags = Readonly<Record<string, string>>;

export interface Share {
  readonly arn: string;
  readonly name: string;
  readonly owner: string;
  readonly status: string;
  readonly statusMessage?: string;
  readonly allowExternalPrincipals: boolean;
  readonly tags: Tags;
}

export type Side = 'resources' | 'principals';

export interface Association {
  readonly shareArn: string;
  /** The ARN of a resource, or a principal. */
  readonly member: string;
  readonly status: string;
  readonly statusMessage?: string;
  readonly isExternal: boolean;
  readonly updatedAt: number;
}

export interface SharedResource {
  readonly shareArn: string;
  readonly arn: string;
  readonly type: string;
}

/** One version of a permission. */
export interface Permission {
  readonly arn: string;
  readonly name: string;
  readonly version: number;
  readonly resourceType: string;
  readonly isCustomerManaged: boolean;
  /** RAM attaches it when a share names none for the type. */
  readonly isTypeDefault: boolean;
  readonly tags: Tags;
}

interface PermissionUse {
  readonly shareArn: string;
  readonly version: number;
}

type Owner = 'SELF' | 'OTHER-ACCOUNTS';

export interface RamReads {
  /** Without the deleted ones, which RAM goes on listing. */
  shares(owner: Owner, filter?: { name?: string; tag?: readonly [string, string] }): Promise<Share[]>;
  /** Without an ARN, those of all the account's shares. */
  associations(side: Side, shareArn?: string): Promise<Association[]>;
  resources(owner: Owner, shareArn?: string): Promise<SharedResource[]>;
  /** Each at its default version. */
  permissions(resourceType?: string): Promise<Permission[]>;
  permissionsOn(shareArn: string): Promise<Permission[]>;
  versions(permissionArn: string): Promise<number[]>;
  uses(permissionArn: string): Promise<PermissionUse[]>;
  /** The JSON text of the default version. */
  template(permissionArn: string): Promise<string>;
}

interface NewPermission {
  readonly name: string;
  readonly resourceType: string;
  readonly template: string;
  readonly tags: Tags;
}

/** False is RAM's way to say, in a reply with status 200, that it did nothing. */
type Done = Promise<boolean>;

export interface RamWrites {
  createShare(share: Pick<Share, 'name' | 'allowExternalPrincipals' | 'tags'>, token: string): Done;
  updateShare(arn: string, share: Pick<Share, 'name' | 'allowExternalPrincipals'>, token: string): Done;
  deleteShare(arn: string, token: string): Done;
  tag(arn: string, tags: Tags): Done;
  untag(arn: string, keys: readonly string[]): Done;
  associate(arn: string, side: Side, members: readonly string[], token: string): Done;
  disassociate(arn: string, side: Side, members: readonly string[], token: string): Done;
  attach(arn: string, permissionArn: string, replace: boolean, token: string): Done;
  detach(arn: string, permissionArn: string, token: string): Done;
  createPermission(permission: NewPermission, token: string): Done;
  createVersion(permissionArn: string, template: string, token: string): Done;
  deleteVersion(permissionArn: string, version: number, token: string): Done;
  deletePermission(permissionArn: string, token: string): Done;
}

export type RamApi = RamReads & RamWrites;

/** RAM said no, and would say so again. */
export class RamRefusal extends Error {
  override readonly name = 'RamRefusal';
  /** The name of RAM's exception. */
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}

/** Rows of members that failed or were removed stay listed. */
export function isMember({ status }: Association): boolean {
  return !['FAILED', 'DISASSOCIATING', 'DISASSOCIATED'].includes(status);
}

export function isInvited({ status, isExternal }: Association): boolean {
  return status === 'ASSOCIATING' && isExternal;
}
