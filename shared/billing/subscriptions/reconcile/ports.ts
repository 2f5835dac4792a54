import type { AgreementTerms } from '../account.ts';
import type { LifecyclePorts } from '../lifecycle.ts';

export interface AgreementSummary {
  readonly agreementId: string;
  readonly accountId: string;
  /** AWS's word. Statuses that this release does not know change nothing. */
  readonly status: string;
  readonly startsAt: number;
  readonly endsAt?: number;
  readonly updatedAt?: number;
  readonly licenseArns: readonly string[];
}

export interface AgreementApi {
  /** One page. An empty one can still have a next. */
  search(
    productId: string,
    nextToken?: string,
  ): Promise<{ agreements: AgreementSummary[]; nextToken?: string }>;
  /** A sale through a reseller is not found. */
  terms(agreementId: string): Promise<AgreementTerms | 'not-found'>;
}

export interface ReconcilePorts extends LifecyclePorts {
  readonly agreementApi: AgreementApi;
}
