import * as z from 'zod/mini';
import { exactObject, expected, patterned, wholeNumber } from '../../../base/input/schema.ts';

export const PRINCIPAL_PATTERN =
  /^(\d{12}|arn:aws:organizations::\d{12}:(organization\/o-[a-z\d]+|ou\/o-[a-z\d]+\/ou-[a-z\d-]+)|arn:aws:iam::\d{12}:(role|user)\/[\w+=,.@/-]+|[a-z\d.-]+\.amazonaws\.com)$/;
export const PRINCIPAL_FORMS =
  'an account id of 12 digits in quotes, the ARN of an organization, unit, role or user, or a service principal';

const list = <Item extends z.ZodMiniType>(item: Item): z.ZodMiniArray<Item> =>
  z.array(item, expected('a list')).check(z.maxLength(1000, 'has over 1000 entries. Split the share.'));
const flag = z.boolean(expected('true or false'));
const conditionValue = z.union([z.string(), z.number(), z.boolean()]);

const permission = exactObject({
  name: patterned(/^[\w.-]{1,128}$/, 'the name of a permission; "stallkeeper shares permissions" lists them'),
  resourceType: z.optional(patterned(/^[a-z\d-]+:[\w-]+$/, 'a resource type, such as ec2:IpamPool')),
  actions: z.optional(
    list(patterned(/^[a-z\d-]+:\w+$/, 'an action without wildcards, such as ec2:GetIpamPoolCidrs')).check(
      z.minLength(1, 'is empty. Give at least one action.'),
    ),
  ),
  condition: z.optional(
    z.record(
      z.string(),
      z.record(
        z.string(),
        z.union([conditionValue, z.array(conditionValue)], expected('a value or a list of values')),
        expected('an object of condition keys'),
      ),
      expected('an object of IAM condition operators'),
    ),
  ),
});

export const shareSchema = exactObject({
  kind: z.literal('ResourceShare'),
  name: patterned(/^\w([\w .-]{0,126}\w)?$/, 'up to 128 letters, digits, and inner spaces, dots or hyphens'),
  allowExternalPrincipals: z._default(flag, false),
  resources: z._default(list(patterned(/^arn:aws:[a-z\d-]+:[a-z\d-]*:(\d{12})?:\S+$/, 'an ARN')), []),
  principals: z._default(list(patterned(PRINCIPAL_PATTERN, PRINCIPAL_FORMS)), []),
  maxInvitations: z._default(wholeNumber(1, 20), 1),
  permissions: z._default(list(permission), []),
  tags: z.optional(
    z.record(
      z.string(),
      patterned(
        /^[\p{L}\p{Z}\p{N}_.:/=+@-]{0,256}$/u,
        'text of up to 256 letters, digits, spaces and _.:/=+@-',
      ),
      expected('an object of tags'),
    ),
  ),
  deleted: z._default(flag, false),
});

export type ShareDocument = z.output<typeof shareSchema>;
export type PermissionEntry = z.output<typeof permission>;
