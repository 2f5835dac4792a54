import { chunks } from '../../shared/base/collections.ts';
import { DAY } from '../../shared/base/time.ts';
import { alarmCount } from './alarms.ts';
import { accept, eventFor } from './ingest.ts';
import { ASSUMED, PRICES } from './prices.ts';
import { atMost, heading, line, row } from './rows.ts';
import { sellerWith, times } from './seller.ts';
import { billedBytesOf, storedIn, sumOf } from './stored.ts';

const DAYS_A_MONTH = 30;
const BUSY_HOURS = 12;
const SAMPLE = 50;
const GB = 2 ** 30;
const DIMENSIONS = ['requests', 'storage_gb', 'jobs'];
const LARGE = { customers: 10_000, eventsAnHour: 100, batch: 100 };
/** A target is in dollars for a million events. */
const SELLERS = {
  Small: { customers: 20, eventsAnHour: 20, batch: 1 },
  Medium: { customers: 500, eventsAnHour: 50, batch: 10 },
  Large: { ...LARGE, target: 3.2 },
  'Large, ids kept 45 days': { ...LARGE, idRetentionDays: 45, target: 2 },
  'Large, ids kept 45 days, no zeros': { ...LARGE, idRetentionDays: 45, reportIdleHours: false, target: 2 },
};
const MARKETPLACE_CALLS = [
  'BatchMeterUsage',
  'SearchAgreements',
  'DescribeAgreement',
  'GetAgreementTerms',
  'GetEntitlements',
];

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

/** `bytes` is what has built up if every day stores the same, each item staying until its own expiry. */
function countersOf(dynamo, dayStart) {
  const daysKept = ({ ttl }) =>
    Math.min(ASSUMED.daysInUse, ttl ? Math.max(0, Math.floor((ttl.N * 1000 - dayStart) / DAY)) : Infinity);
  const bytes = sumOf(storedIn(dynamo), (item) => billedBytesOf(item) * daysKept(item));
  return { storeCalls: dynamo.calls, writeUnits: dynamo.writeUnits, readUnits: dynamo.readUnits, bytes };
}

/** Runs a whole day, schedules and all, and counts what it asks of AWS. */
async function countDay({ customers: count, eventsAnHour, batch, idRetentionDays, reportIdleHours = true }) {
  const dimensions = Object.fromEntries(DIMENSIONS.map((name) => [name, {}]));
  const { backend, customers } = await sellerWith(
    count,
    { dimensions, reportIdleHours },
    idRetentionDays && { idRetentionDays },
  );
  await backend.advance(180);
  const dayStart = backend.clock.now();
  const before = countersOf(backend.dynamo, dayStart);
  let metricHours = 0;
  const day = { requests: 0, invocations: 0, messages: 0, marketplaceCalls: 0 };
  backend.intercept = (name, proceed, input) => {
    if (name === 'SendMessageBatch') day.messages += input.length;
    if (MARKETPLACE_CALLS.includes(name)) day.marketplaceCalls++;
    return proceed();
  };
  const run = backend.run.bind(backend);
  backend.run = (useCase) => {
    day.invocations++;
    return run(useCase);
  };
  for (let hour = 0; hour < 24; hour++) {
    backend.counts = {};
    for (const customer of hour < BUSY_HOURS ? customers : []) {
      const events = times(eventsAnHour, (index) =>
        eventFor(customer, DIMENSIONS[index % DIMENSIONS.length]),
      );
      for (const request of chunks(events, batch)) {
        day.requests++;
        await backend.run((ports) => accept(ports, request));
      }
    }
    await backend.advance(60);
    // CloudWatch charges for a metric only in the hours when it has data.
    metricHours += Object.keys(backend.counts).length;
  }
  const store = mapValues(countersOf(backend.dynamo, dayStart), (value, key) => value - before[key]);
  return { ...day, ...store, metrics: metricHours / 24 };
}

/** What a sample adds to a deployment with no customers grows with their number. */
async function countMonth(seller, empty) {
  const sample = Math.min(seller.customers, SAMPLE);
  const day = await countDay({ ...seller, customers: sample });
  const scaled = mapValues(
    day,
    (value, key) => empty[key] + ((value - empty[key]) * seller.customers) / sample,
  );
  return {
    ...mapValues(scaled, (value) => value * DAYS_A_MONTH),
    customers: seller.customers,
    events: seller.customers * seller.eventsAnHour * BUSY_HOURS * DAYS_A_MONTH,
    storedGb: scaled.bytes / GB,
    metrics: day.metrics,
  };
}

function dollarsOf(month) {
  const milliseconds =
    month.invocations * ASSUMED.invocationMs +
    month.storeCalls * ASSUMED.storeCallMs +
    month.marketplaceCalls * ASSUMED.marketplaceCallMs;
  const logGb = (month.invocations * ASSUMED.logBytesAnInvocation) / GB;
  const parts = {
    'DynamoDB writes': month.writeUnits * PRICES.writeUnit,
    'DynamoDB reads': month.readUnits * PRICES.readUnit,
    Storage: month.storedGb * PRICES.tableGbMonth,
    'Point-in-time recovery': month.storedGb * PRICES.recoveryGbMonth,
    'API Gateway': month.requests * PRICES.httpRequest,
    Lambda:
      month.invocations * PRICES.invocation + (milliseconds / 1000) * ASSUMED.functionGb * PRICES.armGbSecond,
    // A message is sent, received and deleted.
    SQS: (3 * month.messages + ASSUMED.pollsADay * DAYS_A_MONTH) * PRICES.queueRequest,
    Logs: logGb * (PRICES.logGb + ASSUMED.logMonths * PRICES.logGbMonth),
    'Metrics, alarms, dashboard':
      month.metrics * PRICES.metricMonth + alarmCount * PRICES.alarmMonth + PRICES.dashboardMonth,
  };
  return { ...parts, Total: Object.values(parts).reduce((sum, part) => sum + part) };
}

/** Gives the rows that have a target, and the table of each seller's month. */
export async function monthlyCost() {
  const empty = await countDay({ customers: 0 });
  const columns = [];
  const rows = [];
  for (const [name, seller] of Object.entries(SELLERS)) {
    const month = await countMonth(seller, empty);
    const perMillion = (dollarsOf(month).Total * 1e6) / month.events;
    if (seller.target)
      rows.push(row(`A million events: ${name.toLowerCase()}`, 'USD', perMillion, seller.target, atMost(1)));
    const counts = {
      Customers: month.customers,
      Events: month.events,
      'HTTP requests': month.requests,
      Invocations: month.invocations,
      'Write units': month.writeUnits,
      'Read units': month.readUnits,
      'GB stored': month.storedGb,
      'Metrics with data': month.metrics,
      Alarms: alarmCount,
    };
    columns.push({
      ...mapValues(counts, (count) =>
        count.toLocaleString('en-US', { notation: 'compact', maximumSignificantDigits: 3 }),
      ),
      ...mapValues(dollarsOf(month), (cost) =>
        cost.toLocaleString('en-US', { style: 'currency', currency: 'USD' }),
      ),
    });
  }
  const lines = Object.keys(columns[0]).map((name) => line([name, ...columns.map((column) => column[name])]));
  return { rows, table: [heading(['A month', ...Object.keys(SELLERS)]), ...lines].join('\n') };
}
