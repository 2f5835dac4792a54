import { quoted } from '../../../base/input/schema.ts';
import { Refusal } from '../../../base/refusal.ts';
import type { PublishedEntity } from '../../pipeline/target.ts';
import { type Association, isMember, OWNER_TAG, type Permission, type RamReads, type Share } from './api.ts';

export const SHARE_TYPE = 'ResourceShare';

export interface LiveShare extends Share {
  readonly resources: readonly Association[];
  readonly principals: readonly Association[];
  readonly permissions: readonly Permission[];
}

/** Names are not unique, and others make shares too, so only the tag says that one is Stallkeeper's. */
export async function ownShare(ram: RamReads, name: string): Promise<Share | undefined> {
  const shares = await ram.shares('SELF', { tag: [OWNER_TAG, name] });
  if (shares.length <= 1) return shares[0];
  throw new Refusal(
    'ram_refused',
    `Several shares have the tag ${OWNER_TAG}=${quoted(name)}: ${shares.map(({ arn }) => arn).join(', ')}. Remove it from all but one.`,
  );
}

export async function readShare(ram: RamReads, share: Share): Promise<LiveShare> {
  const [resources, principals, permissions] = await Promise.all([
    ram.associations('resources', share.arn),
    ram.associations('principals', share.arn),
    ram.permissionsOn(share.arn),
  ]);
  return {
    ...share,
    resources: resources.filter(isMember),
    principals: principals.filter(isMember),
    permissions,
  };
}

export function membersOf(associations: readonly Association[] = []): string[] {
  return associations.map(({ member }) => member).sort();
}

export function isOwnedBy({ tags, isCustomerManaged }: Permission, shareName: string): boolean {
  return isCustomerManaged && tags[OWNER_TAG] === shareName;
}

export function entityOf({ arn }: Share): PublishedEntity {
  return { type: SHARE_TYPE, id: arn };
}
