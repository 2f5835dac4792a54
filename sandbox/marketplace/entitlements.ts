import * as z from 'zod/mini';
import { AwsError, parseRequest } from '../aws-json.ts';
import type { Context } from './context.ts';
import { Pages } from './paging.ts';
import type { Entitlements, License, Registry } from './registry.ts';
import { epochSeconds } from './time.ts';

const INVALID = 'InvalidParameterException';
const MAX_PAGE = 25;

const values = z.optional(z.array(z.string()).check(z.minLength(1)));
const filterSchema = z.strictObject({
  CUSTOMER_IDENTIFIER: values,
  CUSTOMER_AWS_ACCOUNT_ID: values,
  LICENSE_ARN: values,
  DIMENSION: values,
});
const requestSchema = z.object({
  ProductCode: z.string(),
  Filter: filterSchema,
  NextToken: z.optional(z.string().check(z.minLength(1))),
  MaxResults: z.optional(z.int().check(z.gte(1), z.lte(MAX_PAGE))),
});

interface Entitlement {
  ProductCode: string;
  Dimension: string;
  CustomerIdentifier?: string;
  CustomerAWSAccountId: string;
  LicenseArn: string;
  Value: { IntegerValue?: number; DoubleValue?: number; BooleanValue?: boolean; StringValue?: string };
  ExpirationDate: number | undefined;
}

export interface GetEntitlementsResult {
  Entitlements?: Entitlement[];
  NextToken?: string | undefined;
}

export function getEntitlements(context: Context, input: unknown): GetEntitlementsResult {
  const {
    ProductCode,
    Filter,
    NextToken,
    MaxResults = MAX_PAGE,
  } = parseRequest(requestSchema, input, INVALID);
  if (!context.registry.listings.has(ProductCode))
    throw new AwsError(INVALID, 'The product code is unknown.');
  const all = licensesMatching(context.registry, ProductCode, Filter)
    .flatMap((license): Entitlement[] => entitlementsOf(context, license))
    .filter(({ Dimension }): boolean => Filter.DIMENSION?.includes(Dimension) ?? true);

  const pages = new Pages([ProductCode, Filter], INVALID);
  const { items, nextToken } = pages.take(all, MaxResults, NextToken);
  if (items.length === 0 || (Filter.LICENSE_ARN && context.faults.settings.entitlementsEmptyByLicense))
    return {};
  // AWS may answer with an empty page and a token. Here the first always is one, so no caller gets by on luck.
  if (NextToken === undefined) return { Entitlements: [], NextToken: pages.tokenAt(0) };
  return { Entitlements: items, NextToken: nextToken };
}

function licensesMatching(
  registry: Registry,
  productCode: string,
  filter: z.infer<typeof filterSchema>,
): License[] {
  const { CUSTOMER_IDENTIFIER: identifiers, CUSTOMER_AWS_ACCOUNT_ID: accounts, LICENSE_ARN: arns } = filter;
  if (identifiers && accounts) {
    throw new AwsError(INVALID, 'CUSTOMER_IDENTIFIER and CUSTOMER_AWS_ACCOUNT_ID exclude each other.');
  }
  if (identifiers && registry.listingOf({ productCode }).licenseOnly) {
    throw new AwsError(INVALID, 'This product has no customer identifiers.');
  }
  const named =
    identifiers?.flatMap((id): readonly License[] => registry.licensesOfIdentifier(productCode, id)) ??
    accounts?.flatMap((id): readonly License[] => registry.licensesOfAccount(productCode, id)) ??
    arns?.flatMap((arn): License | [] => registry.licenses.get(arn) ?? []);
  if (!named) throw new AwsError(INVALID, 'The filter must name a customer or a licence.');
  return [...new Set(named)].filter(
    (license): boolean => license.productCode === productCode && (arns?.includes(license.arn) ?? true),
  );
}

function entitlementsOf({ registry, world }: Context, license: License): Entitlement[] {
  if (world.now() < license.visibleAt || license.deprovisionedAt !== undefined) return [];
  const agreement = registry.agreementAt(license, world.now());
  return Object.entries(agreement.entitlements).map(
    ([dimension, value]): Entitlement => ({
      ProductCode: license.productCode,
      Dimension: dimension,
      ...(!registry.listingOf(license).licenseOnly && { CustomerIdentifier: license.customerIdentifier }),
      CustomerAWSAccountId: license.accountId,
      LicenseArn: license.arn,
      Value: typed(value),
      // One that has lapsed is still listed, with its date in the past.
      ExpirationDate: epochSeconds(agreement.expiries?.[dimension] ?? agreement.endTime),
    }),
  );
}

function typed(value: Entitlements[string]): Entitlement['Value'] {
  if (typeof value === 'boolean') return { BooleanValue: value };
  if (typeof value === 'string') return { StringValue: value };
  return Number.isInteger(value) && value < 2 ** 31 ? { IntegerValue: value } : { DoubleValue: value };
}
