export const SUBSCRIPTION_STATUSES = ['pending', 'active', 'ending', 'ended', 'failed'] as const;
export type SubscriptionStatus = (typeof SUBSCRIPTION_STATUSES)[number];

export type SubscriptionEventType =
  | 'Subscription Registered'
  | 'Subscription Contact Provided'
  | 'Subscription Activated'
  | 'Subscription Carried Over'
  | 'Subscription Entitlements Changed'
  | 'Subscription Trial Converted'
  | 'Subscription Advisory Issued'
  | 'Subscription Advisory Resolved'
  | 'Subscription Dimension Unpriced'
  | 'Subscription Ending'
  | 'Subscription Ended'
  | 'Subscription Failed';
