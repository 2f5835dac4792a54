import { quoted } from '../../../base/input/schema.ts';
import { Refusal } from '../../../base/refusal.ts';
import { OWNER_TAG, type RamReads } from './api.ts';
import { isReservedTag } from './kind.ts';
import { isOwnedBy, membersOf, readShare } from './live.ts';
import type { PermissionEntry, ShareDocument } from './schema.ts';
import { grantIn } from './template.ts';

/** `id` is the document's name or the share's ARN. */
export async function pullShare(ram: RamReads, id: string): Promise<Partial<ShareDocument>> {
  const share = (await ram.shares('SELF')).find(({ arn, tags }) => arn === id || tags[OWNER_TAG] === id);
  const name = share?.tags[OWNER_TAG];
  if (!share || name === undefined) {
    throw new Refusal(
      'entity_not_found',
      `Stallkeeper has created no share ${quoted(id)}, and manages no other. "stallkeeper shares" lists them.`,
    );
  }
  const [live, known] = await Promise.all([readShare(ram, share), ram.permissions()]);
  const permissions: PermissionEntry[] = [];
  for (const attached of live.permissions.filter(({ isTypeDefault }) => !isTypeDefault)) {
    const isDefinedHere = known.some((each) => each.arn === attached.arn && isOwnedBy(each, name));
    permissions.push({
      name: attached.name,
      ...(isDefinedHere && {
        resourceType: attached.resourceType,
        ...grantIn(await ram.template(attached.arn)),
      }),
    });
  }
  const tags = Object.entries(live.tags).filter(([key]) => !isReservedTag(key));
  return {
    kind: 'ResourceShare',
    name,
    allowExternalPrincipals: live.allowExternalPrincipals,
    resources: membersOf(live.resources),
    principals: membersOf(live.principals),
    ...(permissions.length > 0 && { permissions }),
    ...(tags.length > 0 && { tags: Object.fromEntries(tags) }),
  };
}
