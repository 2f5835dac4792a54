import type { OfferQuery, OfferView } from '../../../../api/catalog.ts';
import type { List } from '../../../../api/lists.ts';
import { distinct } from '../../../../base/collections.ts';
import { quoted } from '../../../../base/input/schema.ts';
import { sum } from '../../../../base/quantity.ts';
import { Refusal } from '../../../../base/refusal.ts';
import { dayAt } from '../calendar.ts';
import { valueAt } from '../listing/fields.ts';
import { isPublicOffer, isReleased, termOfType } from '../listing/read-offer.ts';
import type { Agreement, Entity } from '../service/api.ts';
import { listOf, pageOf } from '../service/browse.ts';
import { configuredId, type OfferPorts, productName } from './find.ts';
import { amountText, invoiced, type Money, moneyOf } from './money.ts';
import { scheduledTotal } from './prices.ts';
import { documentOf, pricesOf } from './read.ts';

/** Each offer costs a search of the agreements, of which AWS allows five a second. */
const OFFERS_IN_A_PAGE = 20;

type ListPorts = Omit<OfferPorts, 'notes'>;

export async function listOffers(ports: ListPorts, query: OfferQuery): Promise<List<OfferView>> {
  const { catalog } = ports;
  const productId = query.product && (await productIdOf(ports, query.product));
  const paging = pageOf({ ...query, limit: Math.min(query.limit, OFFERS_IN_A_PAGE) });
  const { items: summaries, token } = await catalog.entityPage({ type: 'Offer', productId }, paging);
  const items: OfferView[] = [];
  for (const { id } of summaries) {
    const entity = await catalog.describeEntity(id);
    if (entity && !isPublicOffer(entity)) items.push(await viewOf(ports, entity));
  }
  return listOf({ items: items.filter(({ status }) => status === (query.status ?? status)), token });
}

async function productIdOf({ config, catalog }: ListPorts, product: string): Promise<string> {
  const id = configuredId(config, product) ?? product;
  if (await catalog.describeEntity(id)) return id;
  throw new Refusal(
    'entity_not_found',
    `There is no product ${quoted(product)}. Give its id, or its name in the configuration.`,
  );
}

async function viewOf(ports: ListPorts, entity: Entity): Promise<OfferView> {
  const {
    name,
    product: productId,
    buyers = [],
    expires,
    currency = 'USD',
    replaces,
  } = documentOf({ entity, tags: {} });
  const accepted = isReleased(entity) ? await ports.agreements.madeFrom(entity.id) : [];
  const replaced = replaces && buyers.length === 0 ? await ports.agreements.describe(replaces) : undefined;
  const value = await contractValueOf(ports, entity, accepted);
  const unaccepted = expires && expires < dayAt(ports.clock.now()) ? 'lapsed' : 'open';
  return {
    id: entity.id,
    name: name ?? null,
    product: productName(ports.config, productId),
    productId,
    buyers: distinct([...buyers, replaced?.buyer]),
    expires: expires ?? null,
    status: !isReleased(entity) ? 'draft' : accepted.length > 0 ? 'accepted' : unaccepted,
    value: value === undefined ? null : amountText(invoiced(value, currency)),
    currency,
    agreements: accepted.map(({ id, buyer, status }) => ({ id, buyer, status })),
  };
}

/** What one buyer commits to. Where buyers choose their quantities, it is known once a single one has. */
async function contractValueOf(
  { agreements }: ListPorts,
  entity: Entity,
  accepted: readonly Agreement[],
): Promise<Money | undefined> {
  const { instalments, contractPrices } = pricesOf(entity);
  const upfront = valueAt(termOfType(entity, 'FixedUpfrontPricingTerm'), 'Price');
  if (upfront !== undefined) return moneyOf(String(upfront)) + scheduledTotal(instalments);
  const [only, another] = accepted;
  if (!only || another || Object.keys(contractPrices).length === 0) return undefined;
  const { chosen } = await agreements.terms(only.id);
  if (chosen.length === 0 || chosen.some(({ price }) => price === undefined)) return undefined;
  return sum(chosen.map(({ price = '0', quantity }) => moneyOf(price) * BigInt(quantity)));
}
