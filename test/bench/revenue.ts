import assert from 'node:assert/strict';
import { fromAttributes, toAttributes } from '../../shared/base/store/dynamo-items.ts';
import { DAY, dayOf, HOUR, isoTime, MINUTE } from '../../shared/base/time.ts';
import { listRevenue } from '../../shared/billing/metering/explain/revenue.ts';
import { journalKey } from '../../shared/billing/metering/ledger/ledger.ts';
import { History } from '../../shared/billing/metering/owed/history.ts';
import { dispatch } from '../../shared/billing/metering/seal/dispatch.ts';
import { send } from '../../shared/billing/metering/send/send.ts';
import { subscriptionsOf } from '../../shared/billing/subscriptions/subscription.ts';
import { atMost, row, secondsOf } from './rows.ts';
import { assertBilled, sellerWith, times } from './seller.ts';

const BUSY_HOURS = 12;
const DAYS_READ = 30;
/** What a customer has beside their days, events and records. */
const COPIED = /^(account|subscription|journal|due)#/;

/** Each day has 12 busy hours, which are billed that evening. */
async function live({ backend, customers: [customer] }, days) {
  for (let day = 0; day < days; day++) {
    const midnight = dayOf(backend.clock.now()) + DAY;
    backend.clock.moveTo(midnight + BUSY_HOURS * HOUR + 15 * MINUTE);
    await backend.usage(
      ...times(BUSY_HOURS, (hour) => ({ customer, quantity: 1, timestamp: isoTime(midnight + hour * HOUR) })),
    );
    await backend.run(dispatch);
    await backend.deliver();
    await backend.run(send);
  }
}

function renamed(item, names) {
  const text = JSON.stringify(fromAttributes(item));
  return toAttributes(JSON.parse(names.reduce((result, [from, to]) => result.replaceAll(from, to), text)));
}

/** The digests by which a ledger recognises the account's history. They depend on the subscription's id. */
function outlineOf(account, now) {
  return Object.keys(new History(subscriptionsOf(fromAttributes(account).data), now, () => {}).outline);
}

/** Gives a function that adds copies of the only customer. A copy's days are made when the table is asked for them. */
async function copierFor(backend) {
  const { dynamo } = backend;
  const [{ id, accountId }] = await backend.subscriptions();
  const ledgerOf = (account) => journalKey({ accountId: account, productCode: 'code-acme' }).pk.split('#')[1];
  const originals = dynamo.items().filter(({ pk }) => COPIED.test(pk.S));
  const original = originals.find(({ pk }) => pk.S.startsWith('account#'));
  const outline = outlineOf(original, backend.clock.now());
  const copies = new Map();
  const query = dynamo.QueryCommand.bind(dynamo);
  dynamo.QueryCommand = (input) => {
    const values = input.ExpressionAttributeValues;
    const names = copies.get(values[':partition'].S);
    if (!names) return query(input);
    const redirected = { ...values, ':partition': { S: `days#${ledgerOf(accountId)}` } };
    const page = query({ ...input, ExpressionAttributeValues: redirected });
    return { ...page, Items: page.Items.map((item) => renamed(item, names)) };
  };
  return (customers) => {
    while (copies.size + 1 < customers) {
      const account = String(copies.size).padStart(12, '0');
      const names = [
        [id, `sub_${account.repeat(2)}`],
        [accountId, account],
        [ledgerOf(accountId), ledgerOf(account)],
      ];
      const digests = outlineOf(renamed(original, names), backend.clock.now());
      names.push(...digests.map((digest, index) => [outline[index], digest]));
      for (const item of originals) dynamo.PutItemCommand({ Item: renamed(item, names) });
      copies.set(`days#${ledgerOf(account)}`, names);
    }
  };
}

/** Reads 30 days that ended a week ago, page by page. */
async function readMonth(backend, customers) {
  const to = dayOf(backend.clock.now()) - 7 * DAY;
  let [rows, dollars, recordReads, cursor] = [0, 0, 0];
  const ports = backend.ports((_name, proceed, input) => {
    if (/"(ledger|entries)#/.test(JSON.stringify(input))) recordReads++;
    return proceed();
  });
  const before = backend.dynamo.readUnits;
  const seconds = await secondsOf(async () => {
    do {
      const page = await listRevenue(ports, { from: to - DAYS_READ * DAY, to, limit: 1000, cursor });
      rows += page.items.length;
      for (const { amount } of page.items) dollars += Number(amount);
      cursor = page.cursor;
    } while (cursor);
  });
  assert.deepEqual([rows, dollars], [customers * DAYS_READ, customers * DAYS_READ * BUSY_HOURS]);
  return { unitsARow: (backend.dynamo.readUnits - before) / rows, recordReads, seconds };
}

export async function monthRevenue() {
  const seller = await sellerWith(1);
  const { backend } = seller;
  // Reconciliation reads the prices.
  await backend.advance(20);
  await live(seller, 40);
  const young = await readMonth(backend, 1);
  await live(seller, 325);
  assertBilled(backend, 365 * BUSY_HOURS);
  const old = await readMonth(backend, 1);

  const growTo = await copierFor(backend);
  growTo(500);
  const small = await readMonth(backend, 500);
  growTo(5000);
  const large = await readMonth(backend, 5000);
  const name = "A month's revenue";
  return [
    row(
      `${name}, a year of history against 40 days: reads a row`,
      'units',
      old.unitsARow,
      young.unitsARow,
      atMost(1.1),
    ),
    row(`${name}, 500 customers: reads a row`, 'units', small.unitsARow, 1, atMost(1)),
    row(
      `${name}, 5,000 customers against 500: reads a row`,
      'units',
      large.unitsARow,
      small.unitsARow,
      atMost(1.1),
    ),
    row(`${name}, 5,000 customers against 500: time`, 's', large.seconds, small.seconds, atMost(12)),
    row(
      `${name}: calls for hourly records or events`,
      'calls',
      small.recordReads + large.recordReads,
      1,
      atMost(0),
    ),
  ];
}
