import * as z from 'zod/mini';
import { exactObject, someOf } from '../../../base/input/schema.ts';

export interface EcrPublicInput {
  /** What may be created or changed, such as `acme/agent` or `acme/*`. @default - every repository */
  readonly repositories?: readonly string[];
}

export const ecrPublicSettings = exactObject({
  repositories: z.optional(
    someOf(/^(?=.)[a-z0-9._/-]*\*?$/, 'a name such as acme/agent, or a prefix such as acme/*'),
  ),
});
