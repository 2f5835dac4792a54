/** Every route, with the function that serves it. The API, its handlers and the OpenAPI file all read this. */
export const ROUTES = {
  showRegistration: { method: 'GET', path: '/register', servedBy: 'register' },
  register: { method: 'POST', path: '/register', servedBy: 'register' },
  recordUsage: { method: 'POST', path: '/v1/usage', servedBy: 'ingest' },
  claimRegistration: { method: 'POST', path: '/v1/registrations/{code}/claim', servedBy: 'manage' },
  adoptSubscription: { method: 'POST', path: '/v1/subscriptions', servedBy: 'manage' },
  resolveRecord: { method: 'POST', path: '/v1/records/{id}/resolve', servedBy: 'manage' },
  reassignSubscription: { method: 'POST', path: '/v1/subscriptions/{id}/reassign', servedBy: 'manage' },
  stateEntitlements: { method: 'POST', path: '/v1/subscriptions/{id}/entitlements', servedBy: 'manage' },
  voidUsage: { method: 'POST', path: '/v1/usage/void', servedBy: 'manage' },
  pauseBilling: { method: 'POST', path: '/v1/holds', servedBy: 'manage' },
  releaseHold: { method: 'POST', path: '/v1/holds/{id}/release', servedBy: 'manage' },
  requestRefund: { method: 'POST', path: '/v1/refunds', servedBy: 'refunds' },
  resolveRefund: { method: 'POST', path: '/v1/refunds/{id}/resolve', servedBy: 'refunds' },
  checkAccess: { method: 'GET', path: '/v1/access', servedBy: 'query' },
  listRefunds: { method: 'GET', path: '/v1/refunds', servedBy: 'query' },
  listInvoices: { method: 'GET', path: '/v1/invoices', servedBy: 'query' },
  listHolds: { method: 'GET', path: '/v1/holds', servedBy: 'query' },
  getEvent: { method: 'GET', path: '/v1/usage/events', servedBy: 'query' },
  listRevenue: { method: 'GET', path: '/v1/revenue', servedBy: 'query' },
  listSubscriptions: { method: 'GET', path: '/v1/subscriptions', servedBy: 'query' },
  getSubscription: { method: 'GET', path: '/v1/subscriptions/{id}', servedBy: 'query' },
  summarizeUsage: { method: 'GET', path: '/v1/usage/summary', servedBy: 'query' },
  listRecords: { method: 'GET', path: '/v1/records', servedBy: 'query' },
  getRecord: { method: 'GET', path: '/v1/records/{id}', servedBy: 'query' },
  listRecordEvents: { method: 'GET', path: '/v1/records/{id}/events', servedBy: 'query' },
  getHealth: { method: 'GET', path: '/v1/health', servedBy: 'operations' },
  redrive: { method: 'POST', path: '/v1/dead-letters/redrive', servedBy: 'operations' },
  publish: { method: 'POST', path: '/v1/publications', servedBy: 'publications' },
  listPublications: { method: 'GET', path: '/v1/publications', servedBy: 'publications' },
  getPublication: { method: 'GET', path: '/v1/publications/{id}', servedBy: 'publications' },
  cancelPublication: { method: 'POST', path: '/v1/publications/{id}/cancel', servedBy: 'publications' },
  plan: { method: 'POST', path: '/v1/plans', servedBy: 'publications' },
  pull: { method: 'GET', path: '/v1/documents', servedBy: 'publications' },
  listEntities: { method: 'GET', path: '/v1/catalog/entities', servedBy: 'catalog' },
  getEntity: { method: 'GET', path: '/v1/catalog/entities/{id}', servedBy: 'catalog' },
  listChangeSets: { method: 'GET', path: '/v1/catalog/change-sets', servedBy: 'catalog' },
  getChangeSet: { method: 'GET', path: '/v1/catalog/change-sets/{id}', servedBy: 'catalog' },
  listOffers: { method: 'GET', path: '/v1/catalog/offers', servedBy: 'catalog' },
  getTags: { method: 'GET', path: '/v1/catalog/tags', servedBy: 'catalog' },
  changeTags: { method: 'POST', path: '/v1/catalog/tags', servedBy: 'catalog' },
} as const;

export type RouteName = keyof typeof ROUTES;
export type RouteServer = (typeof ROUTES)[RouteName]['servedBy'];
export type RoutesOf<Server extends RouteServer> = {
  [Name in RouteName]: (typeof ROUTES)[Name]['servedBy'] extends Server ? Name : never;
}[RouteName];
