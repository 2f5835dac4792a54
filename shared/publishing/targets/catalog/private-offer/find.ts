import { collect } from '../../../../base/collections.ts';
import type { PublishingConfig } from '../../../pipeline/document.ts';
import { textAt } from '../listing/fields.ts';
import { locate as locateListing } from '../listing/find.ts';
import { isPublicOffer } from '../listing/read-offer.ts';
import type { AgreementReader, Entity, EntitySummary } from '../service/api.ts';
import { type CreationNote, type CreationPorts, creationSet, type Location } from '../service/creation.ts';
import { creationName, type OfferIdentity } from './requests.ts';

export interface OfferPorts extends CreationPorts {
  readonly agreements: AgreementReader;
  readonly config: PublishingConfig;
}

export interface OfferLocation extends Location {
  /** The ids of other offers with the same name, which only the portal or a change set can make. */
  readonly namesakes?: readonly string[];
  /** When there is none: the product's other offers. */
  readonly others?: readonly EntitySummary[];
}

export const offerNote = ({ productId, name }: OfferIdentity): string => `private-offer:${productId}:${name}`;

export function configuredId({ products }: PublishingConfig, name: string): string | undefined {
  return products.find((product) => product.name === name)?.productId;
}

/** What people call the product: its name in the configuration, or else its id. */
export function productName({ products }: PublishingConfig, id: string): string {
  return products.find(({ productId }) => productId === id)?.name ?? id;
}

/** By its name in the configuration, its id, or the name in its listing. */
export async function findProduct(ports: OfferPorts, product: string): Promise<Entity | undefined> {
  const { catalog, config } = ports;
  const configured = configuredId(config, product);
  const found = await catalog.describeEntity(configured ?? product);
  if (found || configured) return found;
  const { id } = await locateListing(ports, product);
  return id === undefined ? undefined : catalog.describeEntity(id);
}

export async function locateOffer(
  { catalog, notes }: CreationPorts,
  identity: OfferIdentity,
): Promise<OfferLocation> {
  const { id } = (await notes.get<CreationNote>(offerNote(identity))) ?? {};
  if (id) return { id };
  const set = await creationSet(catalog, creationName(identity));
  if (set && set.status !== 'SUCCEEDED') return { openSet: set.id };
  const created = set && (await catalog.describeChangeSet(set.id))?.changes[0]?.entity.id;
  if (created) return { id: created };

  const others = await collect(catalog.listEntities({ type: 'Offer', productId: identity.productId }));
  const named: string[] = [];
  for (const { id: candidate, name, summary } of others) {
    if ((textAt(summary, 'Name') ?? name)?.trim() !== identity.name) continue;
    const entity = await catalog.describeEntity(candidate);
    if (!entity || !isPublicOffer(entity)) named.push(candidate);
  }
  if (named.length > 0) return { id: named[0], namesakes: named.slice(1) };
  return set ? { openSet: set.id } : { others };
}
