import assert from 'node:assert/strict';
import { OPERATIONS } from '../../shared/api/operations.ts';
import { chunks } from '../../shared/base/collections.ts';
import { Refusal } from '../../shared/base/refusal.ts';
import { checkAccess } from '../../shared/billing/access/access.ts';
import { listHolds } from '../../shared/billing/metering/correct/holds.ts';
import { lookUpEvent } from '../../shared/billing/metering/explain/event.ts';
import { listRecordEvents } from '../../shared/billing/metering/explain/record-events.ts';
import { getRecord, listRecords } from '../../shared/billing/metering/explain/records.ts';
import { listRevenue } from '../../shared/billing/metering/explain/revenue.ts';
import { summarize } from '../../shared/billing/metering/explain/summary.ts';
import { readOverview } from '../../shared/billing/overview/overview.ts';
import { updateSnapshot } from '../../shared/billing/overview/snapshots.ts';
import { listInvoices } from '../../shared/billing/refunds/invoices.ts';
import { listRefunds } from '../../shared/billing/refunds/refund.ts';
import { listHistory } from '../../shared/billing/subscriptions/customer-history.ts';
import { listSubscriptions } from '../../shared/billing/subscriptions/listing.ts';
import { billQueries, recordQueries, revenueQuery } from '../../shared/console/data/bill.ts';
import { customerListQuery, customerQueries, invoiceQueries } from '../../shared/console/data/customer.ts';
import { overviewQueries } from '../../shared/console/data/overview.ts';
import { publishingQueries } from '../../shared/console/data/publishing.ts';
import { searchQuery } from '../../shared/console/data/search.ts';
import { listPublications } from '../../shared/publishing/pipeline/view.ts';
import { listOffers } from '../../shared/publishing/targets/catalog/private-offer/list.ts';
import { listEntities } from '../../shared/publishing/targets/catalog/service/browse.ts';
import { readHealth } from '../../shared/runtime/operations/health.ts';
import { ApiError } from '../../shared/sdk/client/errors.ts';
import { acme } from '../support/backend.ts';
import { Publisher } from '../support/publisher.ts';
import { atMost, noTarget, row, same } from './rows.ts';
import { times } from './seller.ts';

const SMALL = 100;
const LARGE = 10_000;
const MONTH = '2026-12';
/** One customer in so many has an hour above the limit. */
const HELD_EVERY = 50;
const HELD_UNITS = 500;

/** What the functions do for each route that a page reads. */
const ANSWERS = {
  getOverview: (ports, _query, _id, timeLeft) => readOverview(ports, timeLeft),
  getHealth: (ports) => readHealth({ ...ports, deadLetters: new Map() }, 'us-east-1'),
  getEvent: lookUpEvent,
  getRecord: (ports, _query, id) => getRecord(ports, id),
  listRecordEvents: (ports, query, id) => listRecordEvents(ports, id, query),
  listEntities: ({ catalog }, query) => listEntities(catalog, query),
  summarizeUsage: summarize,
  checkAccess,
  listHistory,
  listHolds,
  listInvoices,
  listOffers,
  listPublications,
  listRecords,
  listRefunds,
  listRevenue,
  listSubscriptions,
};

/** By page, the console's own loaders. `it` is the newest customer. */
const PAGES = {
  Overview: (api) => overviewQueries(api),
  'All customers': (api) => ({ list: customerListQuery(api) }),
  Customer: (api, it) => ({
    ...customerQueries(api, it.accountId, MONTH),
    ...invoiceQueries(api, it.subscription),
  }),
  Bill: (api, it) => billQueries(api, { customer: it.accountId, period: MONTH }),
  Record: (api, it) => recordQueries(api, it.id),
  "A month's revenue": (api) => ({ list: revenueQuery(api, MONTH) }),
  Search: (api, it) => ({ found: searchQuery(api, it.agreementId) }),
  Publishing: (api) => publishingQueries(api),
};

/** Each customer has one hour that is billed or held, at a known price. */
async function sellerOf(count) {
  const backend = new Publisher({ config: acme({ dimensions: { storage_gb: { holdAbove: 100 } } }) });
  const purchases = times(count, () => backend.marketplace.purchase({ product: 'acme' }));
  const { accountId, agreementId } = purchases.at(-1);
  // Reconciliation reads the prices, at the pace that AWS allows.
  await backend.advance(20 + count / 100);
  const events = purchases.map(({ accountId: customer }, index) => ({
    customer,
    quantity: index % HELD_EVERY === 0 ? HELD_UNITS : 1,
    tags: { team: 'search' },
  }));
  for (const batch of chunks(events, 1000)) await backend.usage(...batch);
  await backend.advance(70, { skipSchedules: true });
  await backend.advance(10);
  const [record] = await backend.records({ customer: accountId });
  return { backend, newest: { ...record, agreementId } };
}

async function measure(count) {
  const { backend, newest } = await sellerOf(count);
  const requests = [];
  const surveyRequests = { send: async (sent) => requests.push(...sent) };
  const withPorts = (useCase) => backend.run((ports, left) => useCase({ ...ports, surveyRequests }, left));

  async function load(page) {
    const cost = { apiCalls: 0, storeCalls: -backend.dynamo.calls };
    const api = {
      call(route, { id, query = {} } = {}) {
        cost.apiCalls++;
        const given = Object.entries(query).filter(([, value]) => value !== undefined);
        const parsed = OPERATIONS[route].query?.parse(
          Object.fromEntries(given.map(([name, value]) => [name, String(value)])),
        );
        return withPorts((ports, timeLeft) => ANSWERS[route](ports, parsed, id, timeLeft)).catch((error) =>
          Promise.reject(error instanceof Refusal ? new ApiError(400, error.code, error.message) : error),
        );
      },
    };
    const data = {};
    for (const [name, { queryFn }] of Object.entries(PAGES[page](api, newest))) data[name] = await queryFn();
    cost.storeCalls += backend.dynamo.calls;
    return { ...cost, data };
  }

  await load('Overview');
  const before = backend.dynamo.readUnits;
  while (requests.length > 0)
    await withPorts((ports, timeLeft) => updateSnapshot(ports, requests.shift(), timeLeft));
  const unitsACustomer = (backend.dynamo.readUnits - before) / count;
  const pages = {};
  for (const page of Object.keys(PAGES)) pages[page] = await load(page);

  // A figure counts only if the page showed what is there.
  const { updating, customers, days, taskTotals } = pages.Overview.data.overview;
  const held = count / HELD_EVERY;
  assert.deepEqual([updating, customers.total, days[0].usage], [false, count, String(count - held)]);
  assert.deepEqual([taskTotals[0].count, taskTotals[0].worth[0].amount], [held, String(held * HELD_UNITS)]);
  assert.deepEqual(pages.Customer.data.usage[0].tags, [{ key: 'team', value: 'search', quantity: '1' }]);
  assert.equal(pages.Bill.data.records.items[0].id, newest.id);
  assert.equal(pages.Search.data.found.subscriptions[0].id, newest.subscription);
  return { pages, unitsACustomer };
}

export async function consolePages() {
  const small = await measure(SMALL);
  const large = await measure(LARGE);
  const scale = '10,000 customers against 100';
  return [
    ...Object.keys(PAGES).flatMap((page) => {
      const [many, few] = [large.pages[page], small.pages[page]];
      // Its page of 1,000 rows is full only with the larger number.
      const target = page === "A month's revenue" ? atMost(11) : atMost(1.1);
      return [
        row(`Console, ${page}, ${scale}`, 'API calls', many.apiCalls, few.apiCalls, same),
        row(`Console, ${page}, ${scale}`, 'store calls', many.storeCalls, few.storeCalls, target),
      ];
    }),
    row(
      `An update of the overview, ${scale}: reads a customer`,
      'units',
      large.unitsACustomer,
      small.unitsACustomer,
      noTarget,
    ),
  ];
}
