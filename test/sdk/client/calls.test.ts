import { expect, it } from 'vitest';
import { ROUTES } from '../../../shared/api/routes.ts';
import { collect } from '../../../shared/base/collections.ts';
import { StallkeeperClient } from '../../../shared/sdk/client/index.ts';
import { serve } from '../../cli/support.ts';
import { thrown, use } from './support.ts';

const CALLS = {
  recordUsage: ({ usage }) => usage.send([]),
  summarizeUsage: ({ usage }) => collect(usage.summary()),
  claimRegistration: ({ subscriptions }) => subscriptions.claim('a/b', 'tenant'),
  adoptSubscription: ({ subscriptions }) => subscriptions.adopt({}),
  listSubscriptions: ({ subscriptions }) => collect(subscriptions.list()),
  getSubscription: ({ subscriptions }) => subscriptions.get('a/b'),
  reassignSubscription: ({ subscriptions }) => subscriptions.reassign('a/b', {}),
  stateEntitlements: ({ subscriptions }) => subscriptions.stateEntitlements('a/b', {}),
  stateConversion: ({ subscriptions }) => subscriptions.stateConversion('a/b', {}),
  voidUsage: ({ usage }) => usage.void({}),
  getEvent: ({ usage }) => usage.event('a/b'),
  listRevenue: ({ usage }) => collect(usage.revenue()),
  listHolds: ({ holds }) => collect(holds.list()),
  checkAccess: (client) => client.access('tenant'),
  pauseBilling: ({ holds }) => holds.pause({}),
  releaseHold: ({ holds }) => holds.release('a/b', {}),
  listInvoices: ({ refunds }) => refunds.invoices('a/b'),
  listRefunds: ({ refunds }) => collect(refunds.list()),
  requestRefund: ({ refunds }) => refunds.create({}),
  resolveRefund: ({ refunds }) => refunds.resolve('a/b', {}),
  resolveRecord: ({ records }) => records.resolve('a/b', {}),
  listRecords: ({ records }) => collect(records.list()),
  getRecord: ({ records }) => records.get('a/b'),
  listRecordEvents: ({ records }) => collect(records.events('a/b')),
  getOverview: ({ operations }) => operations.overview(),
  listHistory: ({ subscriptions }) => collect(subscriptions.history('tenant')),
  getHealth: ({ operations }) => operations.health(),
  redrive: ({ operations }) => operations.redrive({ queue: 'usage' }),
  publish: ({ publications }) => publications.publish({}),
  listPublications: ({ publications }) => collect(publications.list()),
  getPublication: ({ publications }) => publications.get('a/b'),
  cancelPublication: ({ publications }) => publications.cancel('a/b'),
  plan: ({ publications }) => publications.plan({}),
  pull: ({ publications }) => publications.pull('a/b'),
  listEntities: ({ catalog }) => collect(catalog.entities({ type: 'Offer' })),
  getEntity: ({ catalog }) => catalog.entity('a/b'),
  listChangeSets: ({ catalog }) => collect(catalog.changeSets()),
  getChangeSet: ({ catalog }) => catalog.changeSet('a/b'),
  listOffers: ({ catalog }) => collect(catalog.offers()),
  getTags: ({ catalog }) => catalog.tags('a/b'),
  changeTags: ({ catalog }) => catalog.changeTags({}),
};

async function clientOf() {
  const { url, requests } = await serve(() => [200, { items: [], results: [] }]);
  return Object.assign(new StallkeeperClient({ url }), { requests });
}

it.each(Object.entries(ROUTES).filter(([, { path }]) => path.startsWith('/v1/')))(
  '%s has a call',
  async (name, { method, path }) => {
    const client = await clientOf();
    await CALLS[name](client);
    expect(client.requests).toMatchObject([{ method, path: path.replace(/\{\w+\}/, 'a%2Fb') }]);
  },
);

it('sends nothing that JSON would turn into null', async () => {
  const { usage, subscriptions, requests } = await clientOf();
  const errors = await Promise.all(
    [
      usage.send([use({ id: 'a', quantity: Number.NaN })]),
      usage.send([use({ id: 'a', timestamp: new Date('never') })]),
      subscriptions.adopt({ alreadyCovered: { calls: Infinity } }),
      collect(usage.summary({ from: new Date('never') })),
    ].map(thrown),
  );
  expect(errors.map(({ code, message }) => `${code} ${message.split(' ')[0]}`)).toEqual(
    ['quantity', 'timestamp', 'calls', 'from'].map((field) => `invalid_argument ${field}`),
  );
  expect(requests).toEqual([]);
});
