import { distinct } from '../../../../base/collections.ts';
import { Refusal } from '../../../../base/refusal.ts';
import { MINUTE } from '../../../../base/time.ts';
import type { Attempt, Progress, PublishedEntity, Target } from '../../../pipeline/target.ts';
import type { Change, ChangeSetRequest, Entity } from '../service/api.ts';
import type { ChangeSetDriver } from '../service/driver.ts';
import { type Copied, type Copies, copyTag } from './copies.ts';
import { without } from './draft.ts';
import { stringsAt, textAt } from './fields.ts';
import { AWS_ACCOUNTS_NOTE, type FindPorts, locate, type NameNote, nameNote, offerNote } from './find.ts';
import { accountsOf, versionsOf } from './read.ts';
import { offerOf } from './read-offer.ts';
import { type ListingRequest, pinned, type SetRequest, type TagRequest } from './requests.ts';
import { optionsOnSale, standInFor } from './restrict-versions.ts';

/** How long a set that was started may be missing from AWS's lists. */
const LIST_LAG = 15 * MINUTE;
const NOTHING_TO_UPDATE = /nothing to update|no changes? (were|was|found|detected)|MISSING_UPDATES/i;

export interface StepPorts extends FindPorts {
  readonly driver: ChangeSetDriver;
}

/** Carries out the steps of a listing's plan. */
export function stepRunner(ports: StepPorts): Omit<Target<ListingRequest>, 'plan'> {
  const { driver } = ports;
  return {
    async submit(request, attempt) {
      if ('arn' in request) return changeTags(ports, request);
      const obstacle = await claimName(ports, request, attempt);
      if (obstacle) return obstacle;
      const set = await resolved(ports, request, attempt);
      if (!set) return { state: 'blocked', waitingOn: 'AWS to show the versions that were just added.' };
      return learnFrom(ports, request, attempt, await driver.submit(set, attempt));
    },
    async observe(request, attempt) {
      // Tags are safe to write again.
      if ('arn' in request) return 'absent';
      const progress = await driver.observe(withIdentifiers(request, attempt), attempt);
      return progress === 'absent' ? progress : learnFrom(ports, request, attempt, progress);
    },
    cancel: async (request, attempt) =>
      'arn' in request ? false : driver.cancel(withIdentifiers(request, attempt), attempt),
  };
}

async function changeTags({ catalog }: StepPorts, { arn, set, remove }: TagRequest): Promise<Progress> {
  try {
    await catalog.changeTags(arn, set, remove);
    return { state: 'succeeded', entities: [] };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { state: 'failed', errors: [{ code: error.code, message: error.message, path: 'tags' }] };
  }
}

function nameCreatedBy({ ChangeSet, listing }: SetRequest): string | undefined {
  return ChangeSet[0]?.ChangeType === 'CreateProduct' ? listing.name : undefined;
}

/** A plan can be old by the time it is sent, so a creation looks once more, and leaves word before it starts. */
async function claimName(
  ports: StepPorts,
  request: SetRequest,
  { token }: Attempt,
): Promise<Progress | undefined> {
  const name = nameCreatedBy(request);
  if (!name) return undefined;
  const now = ports.clock.now();
  const { sent } = (await ports.notes.get<NameNote>(nameNote(name))) ?? {};
  const claim = async (): Promise<undefined> => {
    await ports.notes.set(nameNote(name), { sent: { token, at: now } } satisfies NameNote);
    return undefined;
  };
  if (sent?.token === token) return claim();
  const { id, openSet } = await locate(ports, name);
  if (id) {
    const message = `${name} has been created as ${id} since the plan was made. Apply the file again.`;
    return { state: 'failed', errors: [{ code: 'changed_since_plan', message }] };
  }
  if (openSet) {
    return {
      state: 'blocked',
      waitingOn: `Change set ${openSet}, which creates ${name}.`,
      resumeOn: [openSet],
    };
  }
  if (sent && now - sent.at < LIST_LAG) {
    return {
      state: 'blocked',
      waitingOn: `An earlier request to create ${name}, which may have reached AWS.`,
    };
  }
  return claim();
}

function entityFor(
  entities: readonly PublishedEntity[],
  on: 'product' | 'offer',
): PublishedEntity | undefined {
  return entities.find(({ type }) => type.startsWith('Offer') === (on === 'offer'));
}

/** Each step is pinned to the revision that the one before it left. */
function withIdentifiers({ listing: _, ...set }: SetRequest, { entities }: Attempt): ChangeSetRequest {
  const pin = (change: Change): Change => {
    const { Type, Identifier } = change.Entity;
    const entity = Identifier && entityFor(entities, Type.startsWith('Offer') ? 'offer' : 'product');
    return entity ? { ...change, Entity: { Type, Identifier: pinned(entity) } } : change;
  };
  return { ...set, ChangeSet: set.ChangeSet.map(pin) };
}

/** Undefined while AWS does not show a version whose ids are needed. */
async function resolved(
  { catalog }: StepPorts,
  request: SetRequest,
  attempt: Attempt,
): Promise<ChangeSetRequest | undefined> {
  const set = withIdentifiers(request, attempt);
  const { newVersions = [] } = request.listing;
  const id = entityFor(attempt.entities, 'product')?.id;
  if (newVersions.length === 0 || !id) return set;
  const versions = versionsOf(await catalog.describeEntity(id));
  if (!newVersions.every((title) => versions.some((it) => it.title === title))) return undefined;
  const fill = (change: Change): Change => {
    if (change.ChangeType !== 'RestrictDeliveryOptions') return change;
    const known = without(
      stringsAt(change.DetailsDocument, 'DeliveryOptionIds'),
      newVersions.map(standInFor),
    );
    const DeliveryOptionIds = [...known, ...optionsOnSale(versions, newVersions)];
    return { ...change, DetailsDocument: { DeliveryOptionIds } };
  };
  return { ...set, ChangeSet: set.ChangeSet.map(fill) };
}

/** Runs before the pipeline hears of the outcome, so after a crash it runs again. */
async function learnFrom(
  ports: StepPorts,
  request: SetRequest,
  attempt: Attempt,
  reported: Progress,
): Promise<Progress> {
  const progress = changedNothing(request, reported)
    ? ({ state: 'succeeded', handle: reported.handle, entities: [] } as const)
    : reported;
  const name = nameCreatedBy(request);
  if (progress.state === 'running') return progress;
  if (progress.state !== 'succeeded') {
    if (name) await ports.notes.set(nameNote(name), {});
    return progress;
  }
  const entities = [...progress.entities, ...attempt.entities];
  const [product, offer] = [entityFor(entities, 'product'), entityFor(entities, 'offer')];
  if (!product) return progress;
  if (name) await ports.notes.set(nameNote(name), { id: product.id } satisfies NameNote);
  if (offer) await ports.notes.set(offerNote(product.id), offer.id);
  await recordCopies(ports, request.listing.copies ?? {}, product, offer);
  return progress;
}

function changedNothing(
  { listing }: SetRequest,
  progress: Progress,
): progress is Progress & { state: 'failed' } {
  if (!listing.mayChangeNothing || progress.state !== 'failed') return false;
  return progress.errors.some(({ code, message }) => NOTHING_TO_UPDATE.test(`${code} ${message}`));
}

async function recordCopies(
  { catalog, notes }: StepPorts,
  copies: Copies,
  productLeft: PublishedEntity,
  offerLeft: PublishedEntity | undefined,
): Promise<void> {
  if (Object.keys(copies).length === 0) return;
  const described = await catalog.describeEntity(productLeft.id);
  if (!described) return;
  // Another revision would show somebody else's edit, or none yet.
  const asLeft = (entity: Entity | undefined, left: PublishedEntity): Entity | undefined =>
    entity?.revision === left.revision ? entity : undefined;
  const product = asLeft(described, productLeft);
  const offer = copies.eula && offerLeft && asLeft(await catalog.describeEntity(offerLeft.id), offerLeft);
  const shown: Copies = {
    logo: textAt(product?.details, 'PromotionalResources.LogoUrl'),
    accounts: product && accountsOf(product),
    eula: offer ? offerOf(offer).eula : undefined,
  };
  if (product && Array.isArray(copies.accounts)) {
    const known = (await notes.get<string[]>(AWS_ACCOUNTS_NOTE)) ?? [];
    await notes.set(
      AWS_ACCOUNTS_NOTE,
      distinct([...known, ...without(accountsOf(product), copies.accounts)]),
    );
  }
  const tags = Object.entries(copies).map(([what, sent]) =>
    copyTag(what as Copied, sent, shown[what as Copied]),
  );
  // The change is made. If the tags are refused, the worst is that the next plan offers it again.
  await catalog.changeTags(described.arn, Object.assign({}, ...tags), []).catch((error: unknown) => {
    if (!(error instanceof Refusal)) throw error;
  });
}
