import { createHash } from 'node:crypto';

export type Identity = 'license' | 'account' | 'customer-identifier';
/** Both of the legacy topics, neither, or the one named. */
type Topics = boolean | 'subscription' | 'entitlement';

/** What the simulation reads of a configured product. */
export interface ListedProduct {
  readonly name: string;
  readonly productCode: string;
  readonly productId?: string | undefined;
  readonly identity: Identity;
  readonly legacySns: Topics;
  readonly dimensions: Readonly<Record<string, { readonly overageOf?: string | undefined }>>;
}

/** A product as AWS knows it. */
export interface Listing {
  name: string;
  productCode: string;
  productId: string;
  /** A product that is new since June 2026 has no other identity mode, and no customer identifiers. */
  licenseOnly: boolean;
  legacySns: Topics;
  dimensions: string[];
  /** The contract dimensions that cover metered ones. */
  entitlements: string[];
}

/** A change of configuration does not make AWS forget a product, its age or its dimensions. */
export function mergeListings(products: readonly ListedProduct[], saved: readonly Listing[]): Listing[] {
  const earlier = new Map(saved.map((listing): [string, Listing] => [listing.productCode, listing]));
  const configured = products.map((product): Listing => {
    const known = earlier.get(product.productCode);
    earlier.delete(product.productCode);
    const covering = Object.values(product.dimensions).flatMap(({ overageOf }): string[] =>
      overageOf === undefined ? [] : [overageOf],
    );
    return {
      name: product.name,
      productCode: product.productCode,
      productId: product.productId ?? known?.productId ?? derivedId(product.productCode),
      licenseOnly: known?.licenseOnly ?? product.identity === 'license',
      legacySns: product.legacySns,
      dimensions: [...new Set([...Object.keys(product.dimensions), ...(known?.dimensions ?? [])])],
      entitlements: [...new Set(covering)],
    };
  });
  return [...configured, ...earlier.values()];
}

function derivedId(productCode: string): string {
  return `prod-${createHash('sha256').update(productCode).digest('hex').slice(0, 13)}`;
}
