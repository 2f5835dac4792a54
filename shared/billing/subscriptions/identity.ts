import type { IdentityMode } from '../settings.ts';
import { licenseAt, type Subscription } from './subscription.ts';

/** How a record names the buyer, in AWS's own words. */
export type Identity =
  | {
      readonly CustomerAWSAccountId: string;
      readonly LicenseArn?: string;
      readonly CustomerIdentifier?: undefined;
    }
  | {
      readonly CustomerIdentifier: string;
      readonly CustomerAWSAccountId?: undefined;
      readonly LicenseArn?: undefined;
    };

/**
 * The configured mode, where the subscription has what it takes. Several licences of one account would share a
 * slot in any other mode, so they keep `license`.
 */
export function identityOf(subscription: Subscription, mode: IdentityMode, timestamp: number): Identity {
  const { accountId, customerIdentifier, hasSiblings } = subscription;
  const licenseArn = licenseAt(subscription, timestamp);
  if (licenseArn && (mode === 'license' || hasSiblings)) {
    return { CustomerAWSAccountId: accountId, LicenseArn: licenseArn };
  }
  if (customerIdentifier && mode === 'customer-identifier') return { CustomerIdentifier: customerIdentifier };
  return { CustomerAWSAccountId: accountId };
}
