import { describe, expect, it } from 'vitest';
import { overviewView } from '../../../shared/api/overview.ts';
import { resolveRecord } from '../../../shared/billing/metering/correct/resolve.ts';
import { readOverview } from '../../../shared/billing/overview/overview.ts';
import { updateSnapshot } from '../../../shared/billing/overview/snapshots.ts';
import { termsOf } from '../../../shared/billing/subscriptions/reconcile/terms.ts';
import { acme, Backend } from '../../support/backend.ts';
import { BUYER, DAY, selling, settle, skip, skipTo } from '../support.ts';

const REQUEST = 29_000;
const money = (amount, currency = 'USD') => ({ amount, currency, estimated: true });

/** The overview's calls on a backend, with the requests for an update that wait. */
function overviewOf(backend) {
  const requests = [];
  const surveyRequests = { send: async (sent) => requests.push(...sent) };
  const run = (useCase, ms) => backend.run((ports, left) => useCase({ ...ports, surveyRequests }, left), ms);
  return {
    requests,
    read: async (ms) => overviewView.parse(await run(readOverview, ms)),
    update: (ms, request = requests.shift()) =>
      run((ports, left) => updateSnapshot(ports, request, left), ms),
  };
}

const tasksOf = async (backend) => (await overviewOf(backend).read()).tasks;

describe('a small seller', () => {
  it('has an empty overview before the first sale', async () => {
    expect(await overviewOf(new Backend()).read()).toMatchObject({
      asOf: '2026-12-18T10:00:00Z',
      updating: false,
      month: '2026-12',
      days: [],
      customers: { total: 0, top: [] },
      tasks: [],
    });
  });

  it('sees two months by day and currency, and each customer once, without a write', async () => {
    const backend = new Backend({ now: '2026-10-31T08:00:00Z' });
    await backend.onboard('tenant', { prices: { storage_gb: '0.25' } });
    await backend.onboard('euro', { currency: 'EUR', entitlements: { seats: 2 }, fixedPrice: '900' });
    await backend.onboard('trial', { freeTrial: true, trialDays: 90 });
    const resold = await backend.onboard('resold', { resale: true });
    await backend.advance(20);
    for (const [day, quantity] of [
      ['10-31', 1000],
      ['11-30', 10],
      ['12-01', 2],
    ]) {
      await skipTo(backend, `2026-${day}T10:00:00Z`);
      await backend.usage(...['tenant', 'trial', 'resold'].map((customer) => ({ customer, quantity })));
      await settle(backend);
    }
    await backend.onboard('tenant', { currency: 'EUR', entitlements: { seats: 1 }, fixedPrice: '70' });
    await backend.advance(20);
    await backend.usage({ customer: 'euro', quantity: 3 });

    const calls = [];
    backend.intercept = (name, proceed) => calls.push(name) && proceed();
    const { days, customers, unknownPrices, updating } = await overviewOf(backend).read();
    expect(new Set(calls)).toEqual(new Set(['Query', 'GetItem', 'BatchGetItem']));
    expect(days).toEqual([
      { day: '2026-11-30', currency: 'USD', usage: '2.5', contracts: '0', pending: '0', credit: '0' },
      { day: '2026-12-01', currency: 'EUR', usage: '0', contracts: '70', pending: '3', credit: '0' },
      { day: '2026-12-01', currency: 'USD', usage: '0.5', contracts: '0', pending: '0', credit: '0' },
    ]);
    expect({ unknownPrices, updating }).toEqual({ unknownPrices: 1, updating: false });
    expect(customers).toMatchObject({ total: 4, active: 4, freeTrial: 1 });
    expect(customers.top).toMatchObject([
      { customer: 'tenant', thisMonth: [money('70', 'EUR'), money('0.5')], lastMonth: [money('2.5')] },
      { customer: 'euro', thisMonth: [], lastMonth: [] },
      { customer: 'resold', accountId: resold.accountId, thisMonth: [money(null, null)] },
      { customer: 'trial', freeTrial: true, thisMonth: [] },
    ]);
  });

  it('sees holds and records worth most first, until they are dealt with', async () => {
    const { backend, use } = await selling(
      { calls: { holdAbove: 100 }, extra: {} },
      { prices: { calls: '2' } },
    );
    await backend.onboard('unpriced', { pricedDimensions: ['calls'] });
    await backend.onboard('paused');
    await backend.advance(20);
    await backend.pause('paused');
    await use(500);
    await use(7, { customer: 'paused' });
    await use(9, { customer: 'unpriced', dimension: 'extra' });
    await settle(backend);
    await use(40);
    backend.faults.set({ lostReplies: true, identicalResend: 'DuplicateRecord' });
    await settle(backend);
    backend.faults.set({ lostReplies: false });
    await skip(backend, 2 * DAY);
    await backend.advance(10);

    const { tasks, taskTotals } = await overviewOf(backend).read();
    expect(tasks).toMatchObject([
      {
        kind: 'hold',
        customer: 'tenant',
        accountId: BUYER,
        quantity: '500',
        limit: '100',
        worth: [money('1000')],
      },
      { kind: 'unconfirmed', customer: 'tenant', quantity: '40', worth: [money('80')] },
      { kind: 'hold', customer: 'paused', quantity: '7', worth: [money('7')] },
      { kind: 'unbillable', customer: 'unpriced', dimension: 'extra', quantity: '9' },
    ]);
    expect(taskTotals[0]).toEqual({ kind: 'hold', count: 2, worth: [money('1007')] });

    await backend.release(tasks[0].id);
    await backend.run((ports) =>
      resolveRecord(ports, tasks[1].id, { action: 'write-off', note: 'Lost' }, 'me'),
    );
    expect((await tasksOf(backend)).map(({ id }) => id)).toEqual([tasks[2].id, tasks[3].id]);
  });

  it('sees tasks of the same worth in the order of their customers', async () => {
    const backend = new Backend({ config: acme({ dimensions: { storage_gb: { holdAbove: 1 } } }) });
    const customers = ['e', 'b', 'f', 'a', 'd', 'c'];
    for (const customer of customers) await backend.onboard(customer);
    await backend.advance(20);
    await backend.usage(...customers.map((customer) => ({ customer, quantity: 5 })));
    await settle(backend);
    expect((await tasksOf(backend)).map(({ customer }) => customer)).toEqual(customers.toSorted());
  });

  it('sees the most valuable of more records than one page holds', async () => {
    const names = Array.from({ length: 101 }, (_, index) => `d${index}`);
    const dimensions = Object.fromEntries(names.map((name) => [name, {}]));
    const { backend } = await selling(dimensions, {}, { settings: { lateUsage: 'drop' } });
    await backend.advance(20);
    await skip(backend, 2 * DAY);
    for (const quantity of [1, 2]) {
      const timestamp = `2026-12-18T1${quantity}:00:00Z`;
      await backend.usage(...names.map((dimension) => ({ dimension, quantity, timestamp })));
      await backend.advance(10);
    }
    const { tasks, taskTotals } = await overviewOf(backend).read();
    expect(tasks.map(({ quantity }) => quantity)).toEqual(Array(25).fill('2'));
    expect(taskTotals).toEqual([{ kind: 'unbillable', count: 202, worth: [money('303')] }]);
  });

  it('sees a credit as a refund due only when no usage can follow, until it is refunded', async () => {
    const { backend, use, aws, agreement, purchase } = await selling(
      { calls: { per: 10 } },
      { prices: { calls: '0.5' } },
      { shared: { refunds: { maxAmount: 100 } } },
    );
    await use(300, { id: 'wrong' });
    await settle(backend);
    await backend.void({ events: [{ id: 'wrong' }] });
    const renewal = aws.renew(agreement, {});
    await settle(backend);
    expect(await tasksOf(backend)).toEqual([]);

    aws.cancel(renewal.agreementId, {});
    await settle(backend);
    await skipTo(backend, '2027-03-05T00:00:00Z');
    const subscription = purchase.subscriptionId;
    expect(await tasksOf(backend)).toMatchObject([
      { kind: 'refund_due', id: subscription, dimension: 'calls', quantity: '300', worth: [money('15')] },
    ]);
    const [invoice] = (await backend.invoices(subscription)).items;
    await backend.refund({ subscription, invoiceId: invoice.id, amount: '15' });
    expect(await tasksOf(backend)).toEqual([]);
  });

  it('gets a snapshot if their few customers take too long to read', async () => {
    const { backend, use } = await selling({ calls: {} });
    await backend.advance(20);
    await use(3);
    const { read, update } = overviewOf(backend);
    backend.intercept = (_name, proceed) => backend.clock.sleep(2000).then(proceed);
    expect(await read(REQUEST)).toMatchObject({ asOf: null, updating: true });
    await update(undefined, { survey: 'customers' });
    backend.intercept = undefined;
    await use(4);
    expect(await read(REQUEST)).toMatchObject({ updating: false, days: [{ pending: '3' }] });
  });

  it.each([
    ['is not repeated once its snapshot is made', 150, '3'],
    ['is repeated if its snapshot shows that to be bad luck', 0, '7'],
  ])('has a survey that finished slowly, which %s', async (_, snapshotCallMs, pending) => {
    const { backend, use } = await selling({ calls: {} });
    await backend.advance(20);
    await use(3);
    const { read, update, requests } = overviewOf(backend);
    const callsTaking = (ms) => (_name, proceed) => backend.clock.sleep(ms).then(proceed);
    backend.intercept = callsTaking(500);
    expect(await read(REQUEST)).toMatchObject({ updating: false, days: [{ pending: '3' }] });
    expect(requests).toEqual([{ survey: 'customers' }]);
    backend.intercept = callsTaking(snapshotCallMs);
    await update();
    backend.intercept = undefined;
    await use(4);
    expect(await read(REQUEST)).toMatchObject({ updating: false, days: [{ pending }] });
  });

  it('gets no snapshot because the clock jumps during a request', async () => {
    const { backend } = await selling({ calls: {} });
    const requests = [];
    const surveyRequests = { send: async (sent) => requests.push(...sent) };
    backend.intercept = (_name, proceed) => backend.clock.sleep(60_000).then(proceed);
    await backend.run((ports) => readOverview({ ...ports, surveyRequests }, () => REQUEST));
    expect(requests).toEqual([]);
  });

  it.each([
    [365, 334, false],
    [365, 336, true],
    [28, 20, false],
    [28, 22, true],
  ])('sees a contract of %i days after %i as near its end: %s', async (termDays, days, isNear) => {
    const { backend } = await selling(
      { calls: {} },
      { entitlements: { seats: 5 }, fixedPrice: '1200', termDays },
    );
    await backend.onboard('pay-as-you-go');
    await backend.advance(20);
    await skip(backend, days * DAY);
    const [{ agreementEndsAt: at }] = await backend.subscriptions({ customer: 'tenant' });
    const task = { kind: 'contract_ending', customer: 'tenant', worth: [money('1200')], at };
    expect(await tasksOf(backend)).toMatchObject(isNear ? [task] : []);
  });

  it('does not see the end of a contract that renews by itself', async () => {
    const terms = { entitlements: { seats: 5 }, termDays: 100 };
    const { backend } = await selling({ calls: {} }, { ...terms, autoRenew: true });
    await backend.onboard('lapsing', terms);
    await backend.advance(20);
    await skip(backend, 90 * DAY);
    expect(await tasksOf(backend)).toMatchObject([{ kind: 'contract_ending', customer: 'lapsing' }]);
  });

  it('lists a trial that seems to outlast the longest that AWS allows', async () => {
    const { backend, aws, agreement } = await selling({ calls: {} }, { trialDays: 14, resale: true });
    await backend.advance(20);
    aws.convert(agreement, { notify: false });
    await skip(backend, 89 * DAY);
    expect(await tasksOf(backend)).toEqual([]);
    await skip(backend, 2 * DAY);
    expect(await tasksOf(backend)).toMatchObject([{ kind: 'trial_overdue', customer: 'tenant' }]);
  });

  it('does not count on a renewal where their number is limited', () => {
    const renews = (term) =>
      termsOf([{ renewalTerm: { configuration: { enableAutoRenew: true }, ...term } }]).autoRenews;
    expect([renews({}), renews({ maxRenewals: 2 })]).toEqual([true, undefined]);
  });

  it('no longer sees the end of a contract whose successor is booked', async () => {
    const terms = { entitlements: { seats: 5 }, termDays: 100 };
    const { backend, aws } = await selling({ calls: {} }, terms);
    await backend.advance(20);
    await skip(backend, 90 * DAY);
    const [{ at }] = await tasksOf(backend);
    aws.purchase({ product: 'acme', accountId: BUYER, startsAt: at, ...terms });
    await backend.advance(20);
    expect(await tasksOf(backend)).toEqual([]);
  });

  it('sees a contract from four fifths of its limit on', async () => {
    const { backend, use } = await selling(
      { calls: { per: 10, overageOf: 'pack' } },
      { entitlements: { pack: 100 }, fixedPrice: '400' },
    );
    await backend.advance(20);
    await use(790);
    expect(await tasksOf(backend)).toEqual([]);
    await use(10);
    expect(await tasksOf(backend)).toMatchObject([
      { kind: 'contract_limit', dimension: 'pack', quantity: '80', limit: '100', worth: [money('400')] },
    ]);
  });
});

describe('a large seller', () => {
  const CUSTOMERS = 120;
  /** Too short for a second page. */
  const SHORT_RUN = 30_000;

  /** The later a customer came, the more they use. The first and the last account are one customer's. */
  async function largeSeller(dimension = {}) {
    const backend = new Backend({ config: acme({ dimensions: { storage_gb: dimension } }) });
    const accounts = [];
    for (let index = 0; index <= CUSTOMERS; index++) {
      accounts.push((await backend.onboard(`c${index % CUSTOMERS}`)).accountId);
      await skip(backend, 0.1);
    }
    await backend.advance(20);
    await backend.usage(...accounts.map((customer, index) => ({ customer, quantity: index + 2 })));
    await settle(backend);
    return { backend, ...overviewOf(backend) };
  }

  it('gets a snapshot in slices, which only a look at a stale one renews', async () => {
    const { backend, read, update, requests } = await largeSeller();
    expect(await read()).toMatchObject({ asOf: null, updating: true, customers: { total: 0 } });
    // Two people looked, and each slice is asked for twice.
    await read();
    let runs = 0;
    for (; requests.length > 0; runs++) await update(SHORT_RUN);
    expect(runs).toBe(Math.ceil((CUSTOMERS + 1) / 25) + 1);

    const first = await read();
    expect(first).toMatchObject({ asOf: first.now, updating: false, customers: { total: CUSTOMERS } });
    const revenue = (await backend.revenue()).reduce((sum, { amount }) => sum + Number(amount), 0);
    expect(first.days).toMatchObject([{ usage: String(revenue) }]);
    expect(revenue).toBe(7502);
    expect(first.customers.top).toHaveLength(100);
    expect(first.customers.top.slice(0, 2)).toMatchObject([
      { customer: 'c0', thisMonth: [money('124')] },
      { customer: 'c119', thisMonth: [money('121')] },
    ]);

    await backend.onboard('newcomer');
    await backend.advance(5);
    expect(requests).toEqual([]);
    const { id } = await backend.pause('c5');
    expect(await read()).toMatchObject({
      ...first,
      now: expect.any(String),
      updating: true,
      tasks: [{ id }],
      taskTotals: [{ count: 1 }],
    });
    await update();
    expect(await read()).toMatchObject({ updating: false, customers: { total: CUSTOMERS + 1 } });
  });

  it('sees the most valuable of many holds, and goes on after a run that died', async () => {
    const { backend, read, update, requests } = await largeSeller({ holdAbove: 1 });
    await read();
    await update(SHORT_RUN, { survey: 'customers' });
    backend.intercept = (name, proceed) => (name === 'Query' ? Promise.reject(new Error('Died')) : proceed());
    await expect(update(SHORT_RUN, { survey: 'customers' })).rejects.toThrow('Died');
    backend.intercept = undefined;
    requests.length = 0;

    await read();
    while (requests.length > 0) await update();
    const { tasks, taskTotals, customers } = await read();
    expect(customers.total).toBe(CUSTOMERS);
    expect(tasks.map(({ quantity }) => Number(quantity))).toEqual(
      Array.from({ length: 25 }, (_, index) => 122 - index),
    );
    expect(taskTotals).toEqual([{ kind: 'hold', count: CUSTOMERS + 1, worth: [money('7502')] }]);
  });
});
