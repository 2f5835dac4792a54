import { chunks } from '../../../base/collections.ts';
import { digest } from '../../../base/digest.ts';
import type { Notes, Plan } from '../../pipeline/target.ts';
import { isInvited, OWNER_TAG, type RamReads, type Side } from './api.ts';
import { Draft } from './draft.ts';
import { InvitationLog, type Unanswered } from './invitations.ts';
import { isReservedTag } from './kind.ts';
import { entityOf, type LiveShare, membersOf, ownShare, readShare } from './live.ts';
import { PermissionPlanner } from './plan-permissions.ts';
import type { ShareRequest } from './requests.ts';
import type { ShareDocument } from './schema.ts';

const MEMBERS_A_CALL = 100;

export async function planShare(
  ram: RamReads,
  notes: Notes,
  wanted: ShareDocument,
): Promise<Plan<ShareRequest>> {
  const [share, known] = await Promise.all([ownShare(ram, wanted.name), ram.permissions()]);
  const live = share && (await readShare(ram, share));
  const draft = new Draft(wanted, live);
  const permissions = new PermissionPlanner(ram, draft, known);
  if (wanted.deleted) {
    if (live) planDeletion(draft, live);
    await permissions.prune([]);
  } else {
    // Access is taken away first and given last, so that nobody ever holds more than either state grants.
    const byType = await permissions.define();
    if (live) planChanges(draft, live);
    else await planCreation(draft, ram);
    await permissions.attach(byType);
    await permissions.prune(wanted.permissions);
    planAdditions(draft, 'resources', missing(draft, 'resources'));
    planPrincipals(draft, live ? await new InvitationLog(notes, live.arn).unanswered() : {});
  }
  const { differences, steps, problems, basis } = draft;
  if (live) basis[live.arn] = revisionOf(live);
  return { differences, steps, problems, basis, entities: live ? [entityOf(live)] : [] };
}

/** An invitation that is accepted between plan and apply changes nothing here. */
function revisionOf({
  name,
  allowExternalPrincipals,
  tags,
  resources,
  principals,
  permissions,
}: LiveShare): string {
  const attached = permissions.map(({ arn, version }) => `${arn}@${version}`).sort();
  const members = [membersOf(resources), membersOf(principals)];
  return digest([name, allowExternalPrincipals, Object.entries(tags).sort(), members, attached], 12);
}

function planDeletion(draft: Draft, { name, resources, principals }: LiveShare): void {
  draft.differ(
    'share',
    { name, resources: membersOf(resources), principals: membersOf(principals) },
    undefined,
  );
  draft.deletion(`Delete the share ${name}`, { action: 'delete' });
}

async function planCreation(draft: Draft, ram: RamReads): Promise<void> {
  const { name, allowExternalPrincipals, tags } = draft.wanted;
  const [namesake] = await ram.shares('SELF', { name });
  if (namesake) {
    draft.warn(
      ['name'],
      `${namesake.arn} has this name but is not this document's. It is left alone, and another is made.`,
    );
  }
  draft.differ('name', undefined, name);
  draft.differ('allowExternalPrincipals', undefined, allowExternalPrincipals);
  for (const [key, value] of Object.entries(tags ?? {})) draft.differ(`tags.${key}`, undefined, value);
  draft.step(`Create the share ${name}`, {
    action: 'create',
    allowExternalPrincipals,
    tags: { ...tags, [OWNER_TAG]: name },
  });
}

function planChanges(draft: Draft, live: LiveShare): void {
  const { wanted } = draft;
  if (live.status === 'FAILED') {
    draft.error(
      [],
      `${live.arn} has failed. Apply it with "deleted: true", then without. ${live.statusMessage ?? ''}`.trim(),
    );
  }
  for (const side of ['principals', 'resources'] as const) {
    const surplus = membersOf(live[side]).filter((member) => !wanted[side].includes(member));
    for (const member of surplus) draft.differ(side, member, undefined);
    for (const members of chunks(surplus, MEMBERS_A_CALL)) {
      draft.deletion(`Remove ${counted(members, side)}`, { action: 'remove', side, members });
    }
  }
  const changed = (['name', 'allowExternalPrincipals'] as const).filter((key) => live[key] !== wanted[key]);
  for (const key of changed) draft.differ(key, live[key], wanted[key]);
  if (changed.length > 0) {
    const { allowExternalPrincipals } = wanted;
    draft.step(`Set ${changed.join(' and ')}`, { action: 'update', allowExternalPrincipals });
  }
  const outsider = live.principals.find(
    ({ member, isExternal }) => isExternal && wanted.principals.includes(member),
  );
  if (outsider && !wanted.allowExternalPrincipals) {
    draft.error(
      ['principals', wanted.principals.indexOf(outsider.member)],
      'This is outside your organization. Remove it, or set allowExternalPrincipals: true.',
    );
  }
  planTags(draft, live);
}

function planTags(draft: Draft, live: LiveShare): void {
  const { tags } = draft.wanted;
  if (!tags) return;
  const keys = Object.keys(live.tags).filter((key) => !isReservedTag(key) && !Object.hasOwn(tags, key));
  for (const key of keys) draft.differ(`tags.${key}`, live.tags[key], undefined);
  if (keys.length > 0) draft.deletion(`Remove the tags ${keys.join(', ')}`, { action: 'untag', keys });
  const before = new Map(Object.entries(live.tags));
  const changed = Object.entries(tags).filter(([key, value]) => before.get(key) !== value);
  for (const [key, value] of changed) draft.differ(`tags.${key}`, before.get(key), value);
  if (changed.length > 0) draft.step('Set tags', { action: 'tag', tags: Object.fromEntries(changed) });
}

function planPrincipals(draft: Draft, unanswered: Unanswered): void {
  const { principals, maxInvitations, allowExternalPrincipals } = draft.wanted;
  const pathOf = (principal: string): [string, number] => ['principals', principals.indexOf(principal)];
  for (const association of draft.live?.principals ?? []) {
    const { member, status } = association;
    if (!principals.includes(member)) continue;
    if (isInvited(association)) draft.warn(pathOf(member), `Waiting for ${member} to accept its invitation.`);
    else if (status.startsWith('SUSPEND')) draft.warn(pathOf(member), `RAM has suspended ${member}.`);
  }
  const members: string[] = [];
  for (const principal of missing(draft, 'principals')) {
    const sent = unanswered[principal]?.length ?? 0;
    if (sent < maxInvitations) members.push(principal);
    else {
      const message = `${principal} did not accept, and has no access. To invite it again, set maxInvitations: ${sent + 1}.`;
      draft.warn(pathOf(principal), message);
    }
  }
  planAdditions(draft, 'principals', members);
  // An earlier wait may have been cancelled, with its invitation still open or its acceptance not yet noted.
  const open = (draft.live?.principals ?? []).filter(
    (row) =>
      principals.includes(row.member) &&
      (isInvited(row) || (row.status === 'ASSOCIATED' && unanswered[row.member])),
  );
  const awaited = [...members, ...open.map(({ member }) => member)];
  if (allowExternalPrincipals && awaited.length > 0) {
    draft.step('Wait for outside principals to accept', {
      action: 'await-answers',
      side: 'principals',
      members: awaited,
    });
  }
}

function planAdditions(draft: Draft, side: Side, added: readonly string[]): void {
  for (const member of added) draft.differ(side, undefined, member);
  for (const members of chunks(added, MEMBERS_A_CALL)) {
    draft.step(`Add ${counted(members, side)}`, { action: 'add', side, members });
  }
}

function missing({ wanted, live }: Draft, side: Side): string[] {
  const present = new Set(membersOf(live?.[side]));
  return wanted[side].filter((member) => !present.has(member));
}

function counted({ length }: readonly string[], side: Side): string {
  return `${length} ${length === 1 ? side.slice(0, -1) : side}`;
}
