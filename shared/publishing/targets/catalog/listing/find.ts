import { distinct } from '../../../../base/collections.ts';
import { quoted } from '../../../../base/input/schema.ts';
import type { CatalogApi, Entity } from '../service/api.ts';
import { type CreationNote, type CreationPorts, creationSet, type Location } from '../service/creation.ts';
import { NAME_TAG } from './copies.ts';
import { listAt, textAt } from './fields.ts';
import { type Live, typeOf } from './read.ts';
import { hasExpired, isPublicOffer, isReleased, isTrialOffer } from './read-offer.ts';
import { creationName } from './requests.ts';
import { ENTITY_TYPES } from './schema.ts';
import { templatesNote } from './templates.ts';

export const AWS_ACCOUNTS_NOTE = 'listing-aws-accounts';
export const nameNote = (name: string): string => `listing:${name}`;
export const offerNote = (productId: string): string => `listing-offer:${productId}`;
export const riseNote = (productId: string): string => `listing-rise:${productId}`;
export const trialNote = (productId: string): string => `listing-trial:${productId}`;

export interface OtherProduct {
  readonly id: string;
  readonly title?: string;
  readonly name?: string;
}

export interface Whereabouts extends Location {
  /** What was created with it, which the entity list may not show yet. */
  readonly siblings?: readonly string[];
  /** When there is none: the seller's other products. */
  readonly others?: readonly OtherProduct[];
}

export async function locate({ catalog, notes }: CreationPorts, name: string): Promise<Whereabouts> {
  const { id } = (await notes.get<CreationNote>(nameNote(name))) ?? {};
  if (id) return { id };
  const set = await creationSet(catalog, creationName(name));
  if (set && set.status !== 'SUCCEEDED') return { openSet: set.id };
  const created = set && (await catalog.describeChangeSet(set.id));
  const product = created?.changes.find(({ changeType }) => changeType === 'CreateProduct')?.entity.id;
  if (product) return { id: product, siblings: set?.entities };

  const others: OtherProduct[] = [];
  for (const type of Object.values(ENTITY_TYPES)) {
    for await (const summary of catalog.listEntities({ type })) {
      const tag = (await catalog.readTags(summary.arn))[NAME_TAG];
      if (tag === name) return { id: summary.id };
      others.push({ id: summary.id, title: summary.name, name: tag });
    }
  }
  return set ? { openSet: set.id } : { others };
}

export async function readLive(
  ports: CreationPorts,
  product: Entity,
  siblings: readonly string[] = [],
): Promise<Live> {
  const [offers, tags, awsAccounts = [], templates, raisedAt] = await Promise.all([
    publicOffersOf(ports, product, siblings),
    ports.catalog.readTags(product.arn),
    ports.notes.get<string[]>(AWS_ACCOUNTS_NOTE),
    ports.notes.get<Record<string, string>>(templatesNote(product.id)),
    ports.notes.get<number>(riseNote(product.id)),
  ]);
  return { product, ...offers, tags, awsAccounts, templates, raisedAt };
}

export function notShown(name: string, id: string): string {
  return `${quoted(name)} was created as ${id}, which AWS does not show. If it is new, try again in a minute.`;
}

/** The offers that any buyer can take. A SaaS product's free trial is an offer of its own. */
export async function publicOffersOf(
  { catalog, notes, clock }: CreationPorts,
  product: Entity,
  siblings: readonly string[] = [],
): Promise<Pick<Live, 'offer' | 'trial'>> {
  const noted = await Promise.all([offerNote, trialNote].map((note) => notes.get<string>(note(product.id))));
  const known = distinct([...noted, ...siblings.filter((id) => id !== product.id)]);
  const isSaas = typeOf(product) === 'saas';
  const [offers, trials]: [Entity[], Entity[]] = [[], []];
  for await (const id of offerIds(catalog, product.id, known)) {
    const offer = await catalog.describeEntity(id);
    if (!offer || !isPublicOffer(offer) || hasExpired(offer, clock.now())) continue;
    (isSaas && isTrialOffer(offer) ? trials : offers).push(offer);
    if (!isSaas && isReleased(offer)) break;
  }
  // A private offer has no buyers yet while it is drafted, and the public one is the first to be made.
  const isDraft = textAt(product.details, 'Description.Visibility') === 'Draft';
  const draft = isDraft ? (offers.find(({ id }) => known.includes(id)) ?? offers.at(-1)) : undefined;
  return { offer: offers.find(isReleased) ?? draft, trial: trials.find(isReleased) };
}

async function* offerIds(
  catalog: CatalogApi,
  productId: string,
  known: readonly string[],
): AsyncGenerator<string> {
  yield* known;
  for await (const { id, summary } of catalog.listEntities({ type: 'Offer', productId })) {
    const isPrivate = listAt(summary, 'BuyerAccounts').length > 0 || textAt(summary, 'ResaleAuthorizationId');
    if (!isPrivate && !known.includes(id)) yield id;
  }
}
