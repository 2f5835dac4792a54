import { collect } from '../../../../base/collections.ts';
import { quoted } from '../../../../base/input/schema.ts';
import type { Clock } from '../../../../base/ports.ts';
import type { Notes } from '../../../pipeline/target.ts';
import type { CatalogApi, ChangeSetSummary, Entity } from '../service/api.ts';
import { NAME_TAG } from './copies.ts';
import { listAt, textAt } from './fields.ts';
import type { Live } from './read.ts';
import { isPublicOffer, isReleased } from './read-offer.ts';
import { creationName } from './requests.ts';
import { ENTITY_TYPES } from './schema.ts';

/** A product that is older than this many sets is sure to be in the entity list. */
const RECENT_SETS = 100;

export const AWS_ACCOUNTS_NOTE = 'listing-aws-accounts';
export const nameNote = (name: string): string => `listing:${name}`;
export const offerNote = (productId: string): string => `listing-offer:${productId}`;

export interface FindPorts {
  readonly catalog: CatalogApi;
  readonly notes: Notes;
  readonly clock: Clock;
}

export interface NameNote {
  readonly id?: string;
  /** A creation that was sent, and whose end is not known. */
  readonly sent?: { readonly token: string; readonly at: number };
}

export interface OtherProduct {
  readonly id: string;
  readonly title?: string;
  readonly name?: string;
}

export interface Whereabouts {
  readonly id?: string;
  /** What was created with it, which the entity list may not show yet. */
  readonly siblings?: readonly string[];
  /** The set that is creating it now. */
  readonly openSet?: string;
  /** When there is none: the seller's other products. */
  readonly others?: readonly OtherProduct[];
}

/**
 * A product is never deleted, so a second one is a lasting mistake. Each witness covers another's blind spot:
 * the note is lost with the deployment, the history is short, and the entity list lags.
 */
export async function locate({ catalog, notes }: FindPorts, name: string): Promise<Whereabouts> {
  const { id } = (await notes.get<NameNote>(nameNote(name))) ?? {};
  if (id) return { id };
  const set = await creationOf(catalog, name);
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
  ports: FindPorts,
  product: Entity,
  siblings: readonly string[] = [],
): Promise<Live> {
  const [offer, tags, awsAccounts = []] = await Promise.all([
    publicOfferOf(ports, product, siblings),
    ports.catalog.readTags(product.arn),
    ports.notes.get<string[]>(AWS_ACCOUNTS_NOTE),
  ]);
  return { product, offer, tags, awsAccounts };
}

export function notShown(name: string, id: string): string {
  return `${quoted(name)} was created as ${id}, which AWS does not show. If it is new, try again in a minute.`;
}

async function creationOf(catalog: CatalogApi, name: string): Promise<ChangeSetSummary | undefined> {
  const statuses = ['PREPARING', 'APPLYING', 'SUCCEEDED'];
  const recent = await collect(catalog.listChangeSets({ statuses }), RECENT_SETS);
  return recent.findLast((set) => set.name?.startsWith(`${creationName(name)} `));
}

async function publicOfferOf(
  { catalog, notes }: FindPorts,
  { id: productId, details }: Entity,
  siblings: readonly string[],
): Promise<Entity | undefined> {
  const noted = await notes.get<string>(offerNote(productId));
  const known = [...(noted ? [noted] : []), ...siblings.filter((id) => id !== productId)];
  const drafts: Entity[] = [];
  for await (const id of offerIds(catalog, productId, known)) {
    const offer = await catalog.describeEntity(id);
    if (!offer || !isPublicOffer(offer)) continue;
    if (isReleased(offer)) return offer;
    drafts.push(offer);
  }
  if (textAt(details, 'Description.Visibility') !== 'Draft') return undefined;
  // A private offer has no buyers yet while it is drafted, and the public one is the first to be made.
  return drafts.find(({ id }) => known.includes(id)) ?? drafts.at(-1);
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
