import { keysOf } from '../listing/dimension-types.ts';
import { pricingModelOf } from '../listing/pricing-terms.ts';
import { ratesOf } from '../listing/rates.ts';
import { dimensionsOf } from '../listing/read.ts';
import { offerOf } from '../listing/read-offer.ts';
import type { Listing, Offer } from '../listing/schema.ts';
import type { Entity } from '../service/api.ts';

/** What a private offer needs to know of the product that it sells. */
export interface Product {
  readonly id: string;
  readonly type: Listing['type'];
  readonly publicOffer: Offer;
  /** Such as Usage or Contract. A private offer has its product's. */
  readonly model: string;
  /** The dimensions that need a usage price. */
  readonly metered: readonly string[];
  /** The dimensions that a contract can hold. */
  readonly prepaid: readonly string[];
}

export function productOf(type: Listing['type'], product: Entity, offer: Entity | undefined): Product {
  const publicOffer = offer ? offerOf(offer) : {};
  const dimensions = dimensionsOf(product);
  const [metered, entitled] = [keysOf(dimensions, 'metered'), keysOf(dimensions, 'entitled')];
  const shown = pricingModelOf(type, { offer: publicOffer, rates: [...ratesOf(publicOffer).values()] });
  const charged = entitled.length > 0 ? 'Contract' : 'Usage';
  const model = shown === 'Free' ? charged : shown;
  // An AMI or a container that is billed by the hour can be paid for ahead. Metered SaaS cannot.
  const prepaid = model === 'Contract' || type === 'saas' ? entitled : metered;
  return { id: product.id, type, publicOffer, model, metered, prepaid };
}
