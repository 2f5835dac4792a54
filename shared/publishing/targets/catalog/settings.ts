import * as z from 'zod/mini';
import { exactObject, someOf } from '../../../base/input/schema.ts';

export interface CatalogInput {
  /** What may be changed, such as `SaaSProduct/prod-exampleacme01` or `Offer/*`. @default - every entity */
  readonly entities?: readonly string[];
  /** @default - every change type */
  readonly changeTypes?: readonly string[];
}

export const catalogSettings = exactObject({
  entities: z.optional(
    someOf(/^\w+\/([\w-]+|\*)$/, 'a type and an id, such as SaaSProduct/prod-exampleacme01 or Offer/*'),
  ),
  changeTypes: z.optional(someOf(/^[A-Z]\w*$/, 'a change type, such as UpdateInformation')),
});
