import * as z from 'zod/mini';
import { exactObject, expected, patterned, someOf } from '../../../base/input/schema.ts';

export interface CatalogInput {
  /** What may be changed, such as `SaaSProduct/prod-exampleacme01` or `Offer/*`. @default - every entity */
  readonly entities?: readonly string[];
  /** @default - every change type */
  readonly changeTypes?: readonly string[];
  /**
   * The ARNs of the roles with which AWS Marketplace copies your AMIs. `*` stands for any characters.
   * @default - none, so no AMI version can be published
   */
  readonly ingestionRoles?: readonly string[];
}

export const catalogSettings = exactObject({
  entities: z.optional(
    someOf(/^\w+\/([\w-]+|\*)$/, 'a type and an id, such as SaaSProduct/prod-exampleacme01 or Offer/*'),
  ),
  changeTypes: z.optional(someOf(/^[A-Z]\w*$/, 'a change type, such as UpdateInformation')),
  ingestionRoles: z.optional(
    z.array(
      patterned(
        /^arn:aws:iam::(\d{12}|\*):role\/[\w+=,.@/*-]+$/,
        "a role's ARN, such as arn:aws:iam::111122223333:role/AmiIngestion",
      ),
      expected('a list'),
    ),
  ),
});
