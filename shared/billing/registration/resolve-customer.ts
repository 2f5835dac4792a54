import { MarketplaceMeteringClient, ResolveCustomerCommand } from '@aws-sdk/client-marketplace-metering';
import { withTimeout } from '../../base/aws-client-options.ts';
import type { ResolveToken } from './register.ts';

const VERDICTS = new Map<string, 'expired' | 'invalid'>([
  ['ExpiredTokenException', 'expired'],
  ['InvalidTokenException', 'invalid'],
]);

export function createResolveToken(): ResolveToken {
  const client = new MarketplaceMeteringClient(withTimeout(5000));
  return async (token) => {
    const answer = await client
      .send(new ResolveCustomerCommand({ RegistrationToken: token }))
      .catch((error: Error) => {
        // AWS's message may quote the token, so only the error's name goes on.
        return (
          VERDICTS.get(error.name) ?? Promise.reject(new Error(`ResolveCustomer failed with ${error.name}.`))
        );
      });
    if (typeof answer === 'string') return answer;
    const { ProductCode, CustomerAWSAccountId, LicenseArn, CustomerIdentifier, Metadata } = answer;
    if (!ProductCode || !CustomerAWSAccountId)
      throw new Error('ResolveCustomer named no product or no account.');
    return {
      productCode: ProductCode,
      accountId: CustomerAWSAccountId,
      licenseArn: LicenseArn || undefined,
      agreementId: Metadata?.AgreementId || undefined,
      customerIdentifier: CustomerIdentifier?.trim() || undefined,
    };
  };
}
