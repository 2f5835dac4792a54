import { distinct } from '../../../../base/collections.ts';
import { quoted } from '../../../../base/input/schema.ts';
import { Refusal } from '../../../../base/refusal.ts';
import { hasErrors } from '../../../pipeline/document.ts';
import type { Attempt, Plan, Progress, Step, Target } from '../../../pipeline/target.ts';
import { dayAt } from '../calendar.ts';
import { Findings, stopped } from '../findings.ts';
import { stringsAt, textAt } from '../listing/fields.ts';
import { notShown, publicOffersOf } from '../listing/find.ts';
import { typeOf } from '../listing/read.ts';
import { isPublicOffer, isReleased } from '../listing/read-offer.ts';
import { pinned } from '../listing/requests.ts';
import type { ChangeSetRequest, Entity, EntitySummary } from '../service/api.ts';
import { type CreationNote, claimCreation } from '../service/creation.ts';
import { changeSetDriver } from '../service/driver.ts';
import { parseIdentifier } from '../service/identifiers.ts';
import type { Predecessor } from './agreement.ts';
import {
  findProduct,
  locateOffer,
  type OfferLocation,
  type OfferPorts,
  offerNote,
  productName,
} from './find.ts';
import { leftOutOf } from './left-out.ts';
import { planNewOffer } from './plan-new.ts';
import { planReleasedOffer } from './plan-released.ts';
import { type Product, productOf } from './product.ts';
import { documentOf } from './read.ts';
import type { OfferRequest } from './requests.ts';
import { type PrivateOffer, renewedAgreement } from './schema.ts';
import { parsePrivateOffer } from './validate.ts';

export function privateOfferTarget(ports: OfferPorts): Target<OfferRequest> {
  const driver = changeSetDriver(ports.catalog);
  return {
    plan: async (document) => plan(ports, parsePrivateOffer(document)),
    pull: (id) => pull(ports, id),
    async submit(request, attempt) {
      const { creates } = request;
      const obstacle =
        creates &&
        (await claimCreation(
          ports,
          { name: quoted(creates.name), note: offerNote(creates), locate: () => locateOffer(ports, creates) },
          attempt.token,
        ));
      return obstacle ?? noted(ports, request, await driver.submit(setOf(request, attempt), attempt));
    },
    async observe(request, attempt) {
      const progress = await driver.observe(setOf(request, attempt), attempt);
      return progress === 'absent' ? progress : noted(ports, request, progress);
    },
    cancel: (request, attempt) => driver.cancel(setOf(request, attempt), attempt),
  };
}

/** Each step is pinned to the revision that the one before it left. */
function setOf({ creates: _, ...set }: OfferRequest, { entities }: Attempt): ChangeSetRequest {
  const ChangeSet = set.ChangeSet.map((change) => {
    const left = entities.find(({ id }) => id === parseIdentifier(change.Entity.Identifier).id);
    return left ? { ...change, Entity: { ...change.Entity, Identifier: pinned(left) } } : change;
  });
  return { ...set, ChangeSet };
}

/** Runs before the pipeline hears of the outcome, so after a crash it runs again. */
async function noted(
  { notes }: OfferPorts,
  { creates }: OfferRequest,
  progress: Progress,
): Promise<Progress> {
  if (!creates || progress.state === 'running') return progress;
  const note: CreationNote = progress.state === 'succeeded' ? { id: progress.entities[0]?.id } : {};
  await notes.set(offerNote(creates), note);
  return progress;
}

async function plan(ports: OfferPorts, offer: PrivateOffer): Promise<Plan<OfferRequest>> {
  const { name } = offer;
  const entity = await findProduct(ports, offer.product);
  const type = entity && typeOf(entity);
  if (!entity || !type) {
    return stopped(
      'product',
      `There is no SaaS, AMI or container product ${quoted(offer.product)}. Give its id, or its name in the configuration if it has a productId there.`,
    );
  }
  const { offer: publicOffer } = await publicOffersOf(ports, entity);
  const product = productOf(type, entity, publicOffer);
  const {
    id,
    openSet,
    namesakes = [],
    others = [],
  }: OfferLocation = offer.id ? { id: offer.id } : await locateOffer(ports, { productId: entity.id, name });
  if (openSet)
    return stopped('name', `Change set ${openSet} is creating ${quoted(name)}. Try again when it has ended.`);
  if (namesakes.length > 0) {
    return stopped(
      'name',
      `${[id, ...namesakes].join(' and ')} have this name. Add the id of the one that you mean.`,
    );
  }
  if (id) return planExisting(ports, offer, product, id);

  const findings = new Findings();
  if (offer.withdrawn)
    return stopped(
      'withdrawn',
      `There is no offer ${quoted(name)} to withdraw. Check the name; "stallkeeper offers" lists them.`,
    );
  const visibility = textAt(entity.details, 'Description.Visibility');
  if (visibility !== 'Limited' && visibility !== 'Public') {
    return stopped(
      'product',
      `${entity.id} is ${visibility}, and AWS takes offers only for a Limited or Public product.`,
    );
  }
  if (!publicOffer)
    return stopped(
      'product',
      `AWS lists no public offer for ${entity.id}. If it is new, try again in a minute.`,
    );
  const now = ports.clock.now();
  const steps = planNewOffer(findings, {
    offer,
    product,
    predecessor: await predecessorOf(ports, offer),
    now,
  });
  warnOfOpenOffers(findings, offer, others, now);
  // The prices that were approved come from this revision of the public ones.
  return planOf(findings, steps, publicOffer, []);
}

async function planExisting(
  ports: OfferPorts,
  offer: PrivateOffer,
  product: Product,
  id: string,
): Promise<Plan<OfferRequest>> {
  const { catalog, agreements, clock } = ports;
  const entity = await catalog.describeEntity(id);
  if (!entity) return offer.id ? stopped('id', noSuchOffer(id)) : stopped('name', notShown(offer.name, id));
  const key = offer.id ? 'id' : 'name';
  const fault = faultOf(entity);
  if (fault) return stopped(key, fault);
  const live = { entity, tags: await catalog.readTags(entity.arn) };
  const current = documentOf(live);
  // A file that was copied from another offer's must not change that offer.
  if (current.product !== product.id || (offer.id && current.name !== offer.name)) {
    return stopped(
      key,
      `${id} is ${quoted(current.name)}, for ${current.product}. Use that name and product, or remove id for a new offer.`,
    );
  }
  const findings = new Findings();
  const steps = planReleasedOffer(findings, { offer, product, live, now: clock.now() });
  const accepted = steps.length > 0 ? await agreements.madeFrom(id) : [];
  if (accepted.length > 0) {
    findings.warn(
      [],
      `${distinct(accepted.map(({ buyer }) => buyer)).join(', ')} accepted this offer already. No change to the offer ends or alters an agreement.`,
    );
  }
  return planOf(findings, steps, entity, [entity]);
}

function planOf(
  { differences, problems }: Findings,
  steps: readonly Step<OfferRequest>[],
  basis: Entity,
  entities: readonly Entity[],
): Plan<OfferRequest> {
  return {
    differences,
    problems,
    steps: hasErrors(problems) ? [] : steps,
    basis: basis.revision ? { [basis.id]: basis.revision } : {},
    entities: entities.map(({ type, id, revision }) => ({ type, id, revision })),
  };
}

async function predecessorOf(
  { agreements }: OfferPorts,
  offer: PrivateOffer,
): Promise<Predecessor | undefined> {
  const id = offer.replaces ?? renewedAgreement(offer);
  const agreement = id === undefined ? undefined : await agreements.describe(id);
  return agreement && { ...agreement, ...(await agreements.terms(agreement.id)) };
}

/** A buyer with two offers takes the cheaper, whichever was meant to stand. */
function warnOfOpenOffers(
  findings: Findings,
  { buyers = [] }: PrivateOffer,
  others: readonly EntitySummary[],
  now: number,
): void {
  for (const { id, name, summary } of others) {
    const buyer = stringsAt(summary, 'BuyerAccounts').find((account) => buyers.includes(account));
    const expires = textAt(summary, 'AvailabilityEndDate')?.slice(0, 10) ?? '';
    if (!buyer || expires < dayAt(now) || textAt(summary, 'State') === 'Draft') continue;
    findings.warn(
      ['buyers'],
      `${buyer} also has the offer ${quoted(name)} (${id}), until ${expires}. Withdraw it if this one takes its place.`,
    );
  }
}

async function pull(ports: OfferPorts, id: string): Promise<PrivateOffer> {
  const entity = await ports.catalog.describeEntity(id);
  if (!entity) throw new Refusal('entity_not_found', noSuchOffer(id));
  const fault = faultOf(entity);
  if (fault) throw new Refusal('invalid_request', fault);
  const document = documentOf({ entity, tags: await ports.catalog.readTags(entity.arn) });
  const { kind, name, product: productId, ...terms } = document;
  const product = productName(ports.config, productId);
  // Without an id, a copy under another name makes a new offer, which is what a copy is for.
  const { id: found, namesakes = [] } = await locateOffer(ports, { productId, name });
  const needsId = found !== id || namesakes.length > 0;
  const leftOut = leftOutOf(entity);
  return { kind, name, product, ...(needsId && { id }), ...terms, ...(leftOut.length > 0 && { leftOut }) };
}

/** Why no file can describe this entity. */
function faultOf(entity: Entity): string | undefined {
  const { id, type, details } = entity;
  if (!type.startsWith('Offer@')) return `${id} is of type ${type}. Give the id of a private offer.`;
  if (!isReleased(entity))
    return `${id} is a draft that was started elsewhere. Finish it there, or make an offer under another name.`;
  if (isPublicOffer(entity)) return `${id} is a public offer. Its product's listing describes it.`;
  if (textAt(details, 'ResaleAuthorizationId'))
    return `${id} is a reseller's offer. Change it with a change set.`;
  return undefined;
}

function noSuchOffer(id: string): string {
  return `There is no offer ${quoted(id)}. "stallkeeper offers" lists them.`;
}
