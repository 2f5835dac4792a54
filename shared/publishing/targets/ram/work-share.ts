import type { Attempt } from '../../pipeline/target.ts';
import type { Share } from './api.ts';
import { ownShare, SHARE_TYPE } from './live.ts';
import type { ShareRequest } from './requests.ts';
import { doneIf, type Finding, failure, impossible, type SharePorts, type Work } from './work.ts';
import { MemberWork } from './work-members.ts';
import { attachment, detachment, permissionWork } from './work-permissions.ts';

/** The share is found by its tag before every step, so one that has lost the tag is never changed. */
export async function workFor(ports: SharePorts, request: ShareRequest, attempt: Attempt): Promise<Work> {
  const { ram } = ports;
  const { token } = attempt;
  const find = (): Promise<Share | undefined> => ownShare(ram, request.share);
  switch (request.action) {
    case 'create-permission':
    case 'create-version':
    case 'delete-version':
    case 'delete-permission':
      return permissionWork(ram, request.share, request, token);
    case 'create': {
      const { share: name, allowExternalPrincipals, tags } = request;
      return {
        perform: async () =>
          !!(await find()) || ram.createShare({ name, allowExternalPrincipals, tags }, token),
        inspect: async () => creation(await find()),
      };
    }
    default:
  }

  const share = await find();
  const isPlanned = share !== undefined && share.arn === plannedArn(attempt);
  if (request.action === 'delete') {
    const stands = async (): Promise<boolean> =>
      (await ram.shares('SELF')).some(({ arn }) => arn === plannedArn(attempt));
    if (!isPlanned && (await stands())) return impossible(`The share ${request.share} has lost its tag.`);
    return {
      perform: async () => !isPlanned || ram.deleteShare(share.arn, token),
      inspect: async () => doneIf(!(await stands())),
    };
  }
  if (!isPlanned) return impossible(`The share ${request.share} was deleted or has lost its tag.`);
  const until = (holds: (live: Share) => boolean, perform: Work['perform']): Work => ({
    perform,
    inspect: async () => doneIf(holds((await find()) ?? share)),
  });
  switch (request.action) {
    case 'update': {
      const { share: name, allowExternalPrincipals } = request;
      return until(
        (live) => live.name === name && live.allowExternalPrincipals === allowExternalPrincipals,
        () => ram.updateShare(share.arn, { name, allowExternalPrincipals }, token),
      );
    }
    case 'tag':
      return until(
        ({ tags }) => Object.entries(request.tags).every(([key, value]) => tags[key] === value),
        () => ram.tag(share.arn, request.tags),
      );
    case 'untag':
      return until(
        ({ tags }) => !request.keys.some((key) => Object.hasOwn(tags, key)),
        () => ram.untag(share.arn, request.keys),
      );
    case 'attach':
      return attachment(ram, share, request.permission, token);
    case 'detach':
      return detachment(ram, share, request.permission, token);
    default:
      return new MemberWork(ports, share, request, attempt);
  }
}

export function plannedArn({ entities }: Attempt): string | undefined {
  return entities.find(({ type }) => type === SHARE_TYPE)?.id;
}

function creation(share: Share | undefined): Finding {
  if (share?.status === 'PENDING') return { waitingOn: 'RAM, to create the share.' };
  if (share?.status === 'FAILED')
    return failure('share_failed', share.statusMessage ?? 'RAM gives no reason.');
  return doneIf(share !== undefined);
}
