import { compare } from '../../../../base/collections.ts';
import { digest } from '../../../../base/digest.ts';
import { sortedJson } from '../../../pipeline/sorted-json.ts';
import { CATALOG } from '../change-set/normalise.ts';
import { copyTag, isCopyOf } from '../listing/copies.ts';
import type { Json } from '../listing/fields.ts';
import { OFFER_TYPE } from '../listing/requests.ts';
import type { Change, ChangeSetRequest } from '../service/api.ts';
import type { Prices } from './prices.ts';
import type { PrivateOffer } from './schema.ts';

export interface OfferIdentity {
  readonly productId: string;
  readonly name: string;
}

export interface OfferRequest extends ChangeSetRequest {
  /** Set on the request that makes the offer. */
  readonly creates?: OfferIdentity;
}

/** A set that creates an offer is found again by these words, so they must never change. */
export function creationName({ productId, name }: OfferIdentity): string {
  return `Create offer ${digest([productId, name], 16)}`;
}

/** One change for each change type that has details. */
export function changesTo(
  Identifier: string,
  detailsByType: Readonly<Record<string, Json | undefined>>,
): Change[] {
  return Object.entries(detailsByType).flatMap(([ChangeType, DetailsDocument]) =>
    DetailsDocument ? { ChangeType, Entity: { Type: OFFER_TYPE, Identifier }, DetailsDocument } : [],
  );
}

export function requestOf(ChangeSetName: string, ChangeSet: readonly Change[]): OfferRequest {
  return { Catalog: CATALOG, ChangeSetName, ChangeSet };
}

/**
 * A discount gives other prices once the public ones move. This tag ties what the file said to the prices that it
 * gave then, so that the same file still matches its offer.
 */
export function pricesTag(offer: PrivateOffer, prices: Prices): Record<string, string> {
  return copyTag('prices', statedPrices(offer), sortedJson(prices));
}

export function werePricedFrom(
  offer: PrivateOffer,
  tags: Readonly<Record<string, string>>,
  prices: Prices,
): boolean {
  return isCopyOf(tags, 'prices', statedPrices(offer), sortedJson(prices));
}

function statedPrices({ discount, usage, contract, instalments }: PrivateOffer): string {
  const sorted = instalments?.toSorted((a, b) => compare(a.date, b.date));
  return sortedJson({
    discount: discount && Number.parseFloat(discount),
    usage,
    contract,
    instalments: sorted,
  });
}
