import {
  type Entitlement as AwsEntitlement,
  GetEntitlementsCommand,
  type GetEntitlementsRequest,
  MarketplaceEntitlementServiceClient,
} from '@aws-sdk/client-marketplace-entitlement-service';
import { withTimeout } from '../../base/aws-client-options.ts';
import { collect } from '../../base/collections.ts';
import { createPacer, type Pacer } from '../../base/pacing.ts';
import { allPages } from '../../base/pages.ts';
import type { Clock } from '../../base/ports.ts';
import type { Entitlement } from './account.ts';
import type { GetEntitlements } from './entitlements.ts';
import type { Identity } from './identity.ts';

const PAGE_LIMIT = { name: 'GetEntitlements', maxPages: 100 };
/** AWS's 20 calls a second, shared by one reconciliation and two instances of the lifecycle function. */
const CALLS_PER_SECOND = { reconcile: 10, lifecycle: 5 };

/** A second's share may go at once, so a lone message never waits. */
export function entitlementPacer(clock: Clock, caller: keyof typeof CALLS_PER_SECOND): Pacer {
  const lanes = Array.from({ length: CALLS_PER_SECOND[caller] }, () => createPacer(clock, 1));
  let calls = 0;
  return async () => lanes[calls++ % lanes.length]?.();
}

export function createEntitlementClient(): MarketplaceEntitlementServiceClient {
  return new MarketplaceEntitlementServiceClient(withTimeout(3000));
}

export function entitlementReader(
  client: Pick<MarketplaceEntitlementServiceClient, 'send'>,
  pace: Pacer,
): GetEntitlements {
  return async (ProductCode, buyer) => {
    const entitlements = allPages(async (NextToken) => {
      await pace();
      const answer = await client.send(
        new GetEntitlementsCommand({ ProductCode, Filter: filterOf(buyer), NextToken }),
      );
      return { items: (answer.Entitlements ?? []).flatMap(entitlementOf), token: answer.NextToken };
    }, PAGE_LIMIT);
    return collect(entitlements);
  };
}

function filterOf(buyer: Identity): GetEntitlementsRequest['Filter'] {
  if (buyer.CustomerIdentifier !== undefined) return { CUSTOMER_IDENTIFIER: [buyer.CustomerIdentifier] };
  return buyer.LicenseArn
    ? { LICENSE_ARN: [buyer.LicenseArn] }
    : { CUSTOMER_AWS_ACCOUNT_ID: [buyer.CustomerAWSAccountId] };
}

function entitlementOf({ Dimension, Value, ExpirationDate, LicenseArn }: AwsEntitlement): Entitlement[] {
  // One without a value is kept, so that it is not taken for an entitlement that the buyer lacks.
  const value = Value?.IntegerValue ?? Value?.DoubleValue ?? Value?.BooleanValue ?? Value?.StringValue ?? '';
  return Dimension
    ? [
        {
          dimension: Dimension,
          value,
          expiresAt: ExpirationDate?.getTime(),
          licenseArn: LicenseArn || undefined,
        },
      ]
    : [];
}
