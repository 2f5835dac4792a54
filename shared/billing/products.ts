import type { BillingConfig, Dimension, Product } from './settings.ts';

/** Stored items name a product by its code, since the seller may change its name. */
export function productByCode(config: BillingConfig, code: string | undefined): Product | undefined {
  return config.products.find((product) => product.productCode === code);
}

export function productByNameOrCode(config: BillingConfig, text: string): Product | undefined {
  return config.products.find((product) => product.name === text) ?? productByCode(config, text);
}

/** Users choose the key, so `constructor` must not find what every object inherits. */
export function dimensionOf(product: Product | undefined, key: string): Dimension | undefined {
  return product && Object.hasOwn(product.dimensions, key) ? product.dimensions[key] : undefined;
}
