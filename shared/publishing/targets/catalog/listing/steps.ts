import { distinct } from '../../../../base/collections.ts';
import { Refusal } from '../../../../base/refusal.ts';
import type { Attempt, Progress, PublishedEntity, Target } from '../../../pipeline/target.ts';
import type { Change, ChangeSetRequest, Entity } from '../service/api.ts';
import { type CreationNote, type CreationPorts, claimCreation } from '../service/creation.ts';
import type { ChangeSetDriver } from '../service/driver.ts';
import { parseIdentifier } from '../service/identifiers.ts';
import { type Copied, type Copies, copyTag } from './copies.ts';
import { without } from './draft.ts';
import { stringsAt, textAt } from './fields.ts';
import { AWS_ACCOUNTS_NOTE, locate, nameNote, offerNote, riseNote, trialNote } from './find.ts';
import { accountsOf, versionsOf } from './read.ts';
import { offerOf } from './read-offer.ts';
import { type ListingRequest, pinned, referenceTo, type SetRequest, type TagRequest } from './requests.ts';
import { optionsOnSale, standInFor } from './restrict-versions.ts';
import { recordFiles } from './templates.ts';

const NOTHING_TO_UPDATE =
  /nothing to update|no changes? (were|was|found|detected)|MISSING_UPDATES|NO_CHANGE_FOUND|different from the current/i;

export interface StepPorts extends CreationPorts {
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

async function claimName(
  ports: StepPorts,
  request: SetRequest,
  { token }: Attempt,
): Promise<Progress | undefined> {
  const name = nameCreatedBy(request);
  return name
    ? claimCreation(ports, { name, note: nameNote(name), locate: () => locate(ports, name) }, token)
    : undefined;
}

function entityFor(
  entities: readonly PublishedEntity[],
  on: 'product' | 'offer',
): PublishedEntity | undefined {
  return entities.find(({ type }) => type.startsWith('Offer') === (on === 'offer'));
}

/** Each step is pinned to the revision that the one before it left. */
function withIdentifiers({ listing, ...set }: SetRequest, { entities }: Attempt): ChangeSetRequest {
  const [product, offer] = [entityFor(entities, 'product'), entityFor(entities, 'offer')];
  const created = { [referenceTo('Product')]: product, [referenceTo('Offer')]: offer };
  const pin = (change: Change): Change => {
    const { Type, Identifier = '' } = change.Entity;
    if (product && textAt(change.DetailsDocument, 'ProductId') === referenceTo('Product')) {
      return { ...change, DetailsDocument: { ProductId: product.id } };
    }
    const entity = created[Identifier] ?? entities.find(({ id }) => id === parseIdentifier(Identifier).id);
    return entity && !listing.isUnpinned
      ? { ...change, Entity: { Type, Identifier: pinned(entity) } }
      : change;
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
  // The step's own come first, so the offer is the trial's only if the step was about that.
  const entities = [...progress.entities, ...attempt.entities];
  const [product, offer] = [entityFor(entities, 'product'), entityFor(entities, 'offer')];
  if (!product) return progress;
  if (name) await ports.notes.set(nameNote(name), { id: product.id } satisfies CreationNote);
  const { stage, files = [] } = request.listing;
  if (offer) await ports.notes.set((stage === 'trial' ? trialNote : offerNote)(product.id), offer.id);
  if (stage === 'rise') await ports.notes.set(riseNote(product.id), attempt.startedAt);
  await recordFiles(ports, product.id, files);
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
