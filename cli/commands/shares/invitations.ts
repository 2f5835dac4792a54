import { randomUUID } from 'node:crypto';
import { quoted } from '../../../shared/base/input/schema.ts';
import type { Client } from '../../../shared/publishing/targets/ram/adapter-calls.ts';
import {
  type Answer,
  answerInvitation,
  offeredBy,
  receivedInvitations,
} from '../../../shared/publishing/targets/ram/adapter-invitations.ts';
import { Failure } from '../../support/failure.ts';
import { fields, paragraphs, section } from '../../support/layout.ts';
import type { Shown } from './lists.ts';

export async function listInvitations(client: Client, all: boolean): Promise<Shown> {
  const items = [];
  for (const invitation of await receivedInvitations(client)) {
    const isPending = invitation.status === 'PENDING';
    if (!isPending && !all) continue;
    items.push({ ...invitation, resources: isPending ? await offeredBy(client, invitation.arn) : [] });
  }
  const texts = items.map(({ arn, share, from, status, sentAt, resources }) => {
    const head = fields({ Invitation: arn, Share: share, From: from, Status: status, Sent: sentAt });
    return `${head}\n${section('Resources', resources)}`.trim();
  });
  return [{ items }, paragraphs(...texts) || `There are no ${all ? '' : 'pending '}invitations.`];
}

/** Only an id names an invitation: any account can send one under a trusted share's name. */
export async function answer(client: Client, id: string, status: Answer): Promise<Shown> {
  const invitation = (await receivedInvitations(client)).find(
    ({ arn }) => arn === id || arn.endsWith(`/${id}`),
  );
  if (!invitation) {
    throw new Failure(
      'invitation_not_found',
      `There is no invitation ${quoted(id)} in this Region. "stallkeeper shares invitations" lists them.`,
    );
  }
  if (invitation.status === 'PENDING') await answerInvitation(client, invitation.arn, status, randomUUID());
  else if (invitation.status !== status) {
    const mend = invitation.status === 'ACCEPTED' ? 'to remove this account from the share' : 'for another';
    throw new Failure(
      'invitation_closed',
      `The invitation is ${invitation.status.toLowerCase()}. Ask ${invitation.from} ${mend}.`,
    );
  }
  const verb = status === 'ACCEPTED' ? 'Accepted' : 'Rejected';
  return [{ ...invitation, status }, `${verb} ${quoted(invitation.share)} from ${invitation.from}.`];
}
