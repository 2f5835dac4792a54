/** What AWS can say of an agreement without changing it. */
import type { Agreement } from './registry.ts';
import { DAY_MS } from './time.ts';

/** Neither side can opt out of an automatic renewal in its last days. A term of this length or less has no lockout. */
export const LOCKOUT_DAYS = 30;

export const TERMS_FINALIZED = 'Renewal Terms Finalized';

/** With the `statusCode` of each. */
export const CANCELLATION_STEPS = {
  'Cancellation Request Pending Approval': 'PENDING_APPROVAL',
  'Cancellation Request Approved': 'APPROVED',
  'Cancellation Request Rejected': 'REJECTED',
  'Cancellation Request Cancelled': 'CANCELLED',
  'Cancellation Request Validation Failed': 'VALIDATION_FAILED',
} as const;

export type CancellationStep = keyof typeof CANCELLATION_STEPS;
export type AgreementNews = typeof TERMS_FINALIZED | CancellationStep;

export const AGREEMENT_NEWS: readonly AgreementNews[] = [
  TERMS_FINALIZED,
  ...(Object.keys(CANCELLATION_STEPS) as CancellationStep[]),
];

/** The others go to the proposer alone, who in a reseller's sale is the reseller. */
export function reachesManufacturer(news: AgreementNews): boolean {
  return news !== TERMS_FINALIZED && news !== 'Cancellation Request Validation Failed';
}

export function lockoutStartOf({ autoRenew, startTime, endTime }: Agreement): number | undefined {
  if (!autoRenew || endTime === undefined) return undefined;
  const start = endTime - LOCKOUT_DAYS * DAY_MS;
  return start > startTime ? start : undefined;
}
