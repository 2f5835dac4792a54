/** What StartChangeSet decides before it answers: tokens, locks, revisions and the quota. */
import { createHash } from 'node:crypto';
import { AwsError } from '../aws-json.ts';
import { isReviewed, resolveChanges } from './changes.ts';
import type { StartRequest } from './requests.ts';
import {
  bare,
  type Change,
  type ChangeSet,
  type Context,
  inUse,
  invalid,
  isOpen,
  timestamp,
} from './state.ts';

const MAX_OPEN_SETS = 250;
const MAX_OPEN_OFFER_SETS = 20;
const MAX_SETS_KEPT = 5000;

/** `portalSeconds` makes it a portal user's set, which stays open for that long. */
export function start(context: Context, request: StartRequest, portalSeconds?: number): ChangeSet {
  const { world, settings, sets } = context;
  const now = world.now();
  const token = request.ClientRequestToken;
  const digest = createHash('sha256').update(JSON.stringify(request)).digest('base64');
  const all = [...sets.values()];
  const earlier = all.findLast(
    (set) => token !== undefined && set.token === token && now - set.startedAt < settings.tokenSeconds * 1000,
  );
  if (earlier?.digest === digest) return earlier;
  if (earlier) throw invalid('The ClientRequestToken was already used for a different request.');

  const changes = resolveChanges(context, request.ChangeSet);
  const open = all.filter(isOpen);
  checkLocks(changes, open);
  checkRevisions(context, request);
  const isOnOffer = (own: Change[]): boolean => own.some(({ entityType }) => bare(entityType) === 'Offer');
  const onOffers = isOnOffer(changes) ? open.filter((set) => isOnOffer(set.changes)) : [];
  if (open.length >= MAX_OPEN_SETS || onOffers.length >= MAX_OPEN_OFFER_SETS) {
    const message = `An account can have ${MAX_OPEN_SETS} open change sets, ${MAX_OPEN_OFFER_SETS} of them on offers.`;
    throw new AwsError('ServiceQuotaExceededException', message, 402);
  }

  const byApi = portalSeconds === undefined;
  const preparing = changes.some(isReviewed) ? settings.reviewSeconds : settings.preparingSeconds;
  const appliesAt = now + Math.round((portalSeconds ?? preparing) * 1000);
  const set: ChangeSet = {
    id: context.chance.hex(25),
    name: request.ChangeSetName ?? `Submitted by ${world.accountId} at ${timestamp(now)}`,
    origin: byApi ? 'api' : 'portal',
    intent: request.Intent ?? 'APPLY',
    token,
    digest,
    status: 'PREPARING',
    startedAt: now,
    appliesAt,
    dueAt: appliesAt + (byApi ? Math.round(settings.applyingSeconds * 1000) : 0),
    changes,
    tags: request.ChangeSetTags ?? [],
    plannedFailure: byApi ? context.failures.shift() : undefined,
  };
  sets.set(set.id, set);
  if (sets.size > MAX_SETS_KEPT) sets.delete(all.find((old) => !isOpen(old))?.id ?? '');
  return set;
}

function checkLocks(changes: Change[], open: ChangeSet[]): void {
  for (const change of changes) {
    const blockers = open.filter((set) => set.changes.some((held) => blocks(set, held, change)));
    if (blockers.length === 0) continue;
    const ids = blockers.map(({ id }) => id).join(', ');
    throw inUse(`Entity ${change.entityId} is locked by change sets: ${ids}.`);
  }
}

/** AMI and container products take several sets at once. Every other entity takes one. */
function blocks(set: ChangeSet, held: Change, wanted: Change): boolean {
  if (held.entityId !== wanted.entityId) return false;
  if (!['AmiProduct', 'ContainerProduct'].includes(bare(held.entityType))) return true;
  if (set.status === 'APPLYING' || isReviewed(held) || held.changeType === wanted.changeType) return true;
  const types = [held.changeType, wanted.changeType];
  return types.includes('UpdateDeliveryOptions') && types.every((type) => type.endsWith('DeliveryOptions'));
}

function checkRevisions({ entities }: Context, { ChangeSet }: StartRequest): void {
  for (const { Entity } of ChangeSet) {
    const [id = '', revision] = (Entity.Identifier ?? '').split('@');
    const latest = entities.get(id)?.revision;
    if (revision === undefined || latest === undefined || revision === String(latest)) continue;
    throw invalid(`${Entity.Identifier} is not the latest revision of the entity, which is ${id}@${latest}.`);
  }
}
