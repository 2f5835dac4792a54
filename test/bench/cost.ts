import { chunks } from '../../shared/base/collections.ts';
import { sizeOf } from '../support/memory-dynamo.ts';
import { accept, eventFor } from './ingest.ts';
import { ASSUMED, PRICES } from './prices.ts';
import { heading, line } from './rows.ts';
import { sellerWith, times } from './seller.ts';

const DAYS_A_MONTH = 30;
const BUSY_HOURS = 12;
const SAMPLE = 50;
const GB = 2 ** 30;
const DIMENSIONS = ['requests', 'storage_gb', 'jobs'];
const SELLERS = {
  Small: { customers: 20, eventsAnHour: 20, batch: 1 },
  Medium: { customers: 500, eventsAnHour: 50, batch: 10 },
  Large: { customers: 10_000, eventsAnHour: 100, batch: 100 },
};
const MARKETPLACE_CALLS = ['BatchMeterUsage', 'SearchAgreements', 'GetAgreementTerms', 'GetEntitlements'];

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

function countersOf(dynamo) {
  const indexed = [...dynamo.lanes.values()].flatMap(({ rows }) => [...rows.values()]);
  const stored = [...dynamo.items(), ...indexed];
  const bytes = stored.reduce((sum, item) => sum + sizeOf(item) + ASSUMED.overheadBytesAnItem, 0);
  return { storeCalls: dynamo.calls, writeUnits: dynamo.writeUnits, readUnits: dynamo.readUnits, bytes };
}

/** Runs a whole day, schedules and all, and counts what it asks of AWS. */
async function countDay({ customers: count, eventsAnHour, batch }) {
  const dimensions = Object.fromEntries(DIMENSIONS.map((name) => [name, {}]));
  const { backend, customers } = await sellerWith(count, { dimensions, reportIdleHours: true });
  await backend.advance(180);
  const before = countersOf(backend.dynamo);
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
  }
  const store = mapValues(countersOf(backend.dynamo), (value, key) => value - before[key]);
  return { ...day, ...store, retentionDays: backend.config.eventRetentionDays };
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
    storedGb: (scaled.bytes * day.retentionDays) / GB,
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
      ASSUMED.metrics * PRICES.metricMonth + ASSUMED.alarms * PRICES.alarmMonth + PRICES.dashboardMonth,
  };
  return { ...parts, Total: Object.values(parts).reduce((sum, part) => sum + part) };
}

export async function costTable() {
  const empty = await countDay({ customers: 0 });
  const columns = [];
  for (const seller of Object.values(SELLERS)) {
    const month = await countMonth(seller, empty);
    const counts = {
      Customers: month.customers,
      Events: month.events,
      'HTTP requests': month.requests,
      Invocations: month.invocations,
      'Write units': month.writeUnits,
      'Read units': month.readUnits,
      'GB stored': month.storedGb,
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
  const rows = Object.keys(columns[0]).map((name) => line([name, ...columns.map((column) => column[name])]));
  return [heading(['A month', ...Object.keys(SELLERS)]), ...rows].join('\n');
}
