/** AWS's own. */
export const REFUND_REASONS = [
  'INCORRECT_METERING',
  'INCORRECT_TERMS_ACCEPTED',
  'TEST_ENVIRONMENT_CHARGES',
  'ALTERNATIVE_PROCUREMENT_CHANNEL',
  'UNINTENDED_RENEWAL',
  'BUYER_DISSATISFACTION',
  'OTHER',
] as const;
export type RefundReason = (typeof REFUND_REASONS)[number];

/** A refund for one of these repays usage that was billed wrongly. */
export const FOR_USAGE: readonly RefundReason[] = ['INCORRECT_METERING', 'TEST_ENVIRONMENT_CHARGES'];
