import type { RouteName } from '../../api/routes.ts';

/** The routes that the console calls, each with the narrowest grant that allows it. Its server passes on no other. */
export const GRANTS = {
  getOverview: 'grantRead',
  listHistory: 'grantRead',
  listSubscriptions: 'grantRead',
  getSubscription: 'grantRead',
  checkAccess: 'grantRead',
  summarizeUsage: 'grantRead',
  listRevenue: 'grantRead',
  listRecords: 'grantRead',
  getRecord: 'grantRead',
  listRecordEvents: 'grantRead',
  getEvent: 'grantRead',
  listHolds: 'grantRead',
  listInvoices: 'grantRead',
  listRefunds: 'grantRead',
  getHealth: 'grantRead',
  listPublications: 'grantRead',
  listEntities: 'grantRead',
  listOffers: 'grantRead',
  pauseBilling: 'grantHold',
  releaseHold: 'grantHold',
  voidUsage: 'grantVoid',
  resolveRecord: 'grantManage',
  reassignSubscription: 'grantManage',
  requestRefund: 'grantRefund',
  resolveRefund: 'grantRefund',
  plan: 'grantPublish',
} as const satisfies Partial<Record<RouteName, string>>;

export type ConsoleRoute = keyof typeof GRANTS;
