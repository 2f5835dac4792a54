import * as z from 'zod/mini';
import { exactObject, expected, patterned, someOf } from '../../../base/input/schema.ts';
import { PRINCIPAL_FORMS, PRINCIPAL_PATTERN } from './schema.ts';

export interface RamInput {
  /** Whom a share may be given to. @default - anyone */
  readonly principals?: readonly string[];
  /** The IAM actions that sharing takes, for resources other than Marketplace entities. @default - none */
  readonly resourceActions?: readonly string[];
}

export const ramSettings = exactObject({
  principals: z.optional(someOf(PRINCIPAL_PATTERN, PRINCIPAL_FORMS)),
  resourceActions: z.optional(
    z.array(patterned(/^[a-z\d-]+:\w+$/, 'an IAM action, such as ec2:PutResourcePolicy'), expected('a list')),
  ),
});
