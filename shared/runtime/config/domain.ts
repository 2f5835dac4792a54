import * as z from 'zod/mini';
import { exactObject, patterned } from '../../base/input/schema.ts';

/** Also takes what another construct supplies, which only CloudFormation can check. */
function reference(pattern: RegExp, what: string): z.ZodMiniString<string> {
  return patterned(new RegExp(`${pattern.source}|\\$\\{Token\\[`), what);
}

export const domainSettings = exactObject({
  name: patterned(
    /^(?=.{1,253}$)([a-z\d]([a-z\d-]{0,61}[a-z\d])?\.)+[a-z][a-z\d-]+$/,
    'a host name in lower case, such as aws.example.com',
  ),
  certificateArn: reference(
    /^arn:aws:acm:us-east-1:\d{12}:certificate\/[\w-]+$/,
    'the ARN of an ACM certificate in us-east-1',
  ),
  hostedZoneId: z.optional(reference(/^Z[A-Z\d]{1,31}$/, 'the id of a Route 53 hosted zone')),
});

/** A host name of your own for the fulfilment URL. */
export interface DomainInput {
  /** Such as `aws.example.com`. */
  readonly name: string;
  /** Of an ACM certificate for that name, in us-east-1. */
  readonly certificateArn: string;
  /** The Route 53 zone in which to make its record. @default - you add a CNAME yourself */
  readonly hostedZoneId?: string;
}
