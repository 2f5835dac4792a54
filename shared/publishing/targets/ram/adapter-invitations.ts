import {
  AcceptResourceShareInvitationCommand,
  GetResourceShareInvitationsCommand,
  ListPendingInvitationResourcesCommand,
  RejectResourceShareInvitationCommand,
  type ResourceShareInvitation,
} from '@aws-sdk/client-ram';
import { answerOf, type Client, everyItem } from './adapter-calls.ts';

export interface Invitation {
  readonly arn: string;
  readonly share: string;
  readonly shareArn: string;
  readonly from: string;
  readonly status: string;
  readonly sentAt?: string;
}

export type Answer = 'ACCEPTED' | 'REJECTED';

export function receivedInvitations(client: Client): Promise<Invitation[]> {
  return everyItem(
    (nextToken) => client.send(new GetResourceShareInvitationsCommand({ nextToken })),
    (page) => page.resourceShareInvitations?.map(invitationFrom),
  );
}

/** The ARNs of what a pending invitation offers. */
export function offeredBy(client: Client, resourceShareInvitationArn: string): Promise<string[]> {
  return everyItem(
    (nextToken) =>
      client.send(new ListPendingInvitationResourcesCommand({ resourceShareInvitationArn, nextToken })),
    (page) => page.resources?.map(({ arn = '' }) => arn),
  );
}

export async function answerInvitation(
  client: Client,
  arn: string,
  answer: Answer,
  clientToken: string,
): Promise<void> {
  const input = { resourceShareInvitationArn: arn, clientToken };
  await answerOf(
    answer === 'ACCEPTED'
      ? client.send(new AcceptResourceShareInvitationCommand(input))
      : client.send(new RejectResourceShareInvitationCommand(input)),
  );
}

function invitationFrom(invitation: ResourceShareInvitation): Invitation {
  return {
    arn: invitation.resourceShareInvitationArn ?? '',
    share: invitation.resourceShareName ?? '',
    shareArn: invitation.resourceShareArn ?? '',
    from: invitation.senderAccountId ?? '',
    status: invitation.status ?? '',
    sentAt: invitation.invitationTimestamp?.toISOString(),
  };
}
