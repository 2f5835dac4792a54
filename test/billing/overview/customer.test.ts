import { describe, expect, it } from 'vitest';
import { collect } from '../../../shared/base/collections.ts';
import { allPages } from '../../../shared/base/pages.ts';
import { listRecords } from '../../../shared/billing/metering/explain/records.ts';
import { reassign, stateEntitlements } from '../../../shared/billing/subscriptions/corrections.ts';
import { listHistory } from '../../../shared/billing/subscriptions/customer-history.ts';
import { BUYER, byTeam, DAY, selling, settle, skip } from '../support.ts';

const DECEMBER = { customer: 'tenant', from: Date.parse('2026-12-01'), to: Date.parse('2027-01-01') };

function pagesOf(backend, list, query) {
  const readPage = async (cursor) => {
    const page = await backend.run((ports) => list(ports, { limit: 2, cursor, ...query }));
    return { items: page.items, token: page.cursor };
  };
  return collect(allPages(readPage));
}

describe('the history', () => {
  it('puts an end after its own beginning, and says that a later agreement is only booked', async () => {
    const { backend, aws, agreement } = await selling({ calls: {} });
    aws.cancel(agreement, {});
    aws.purchase({ product: 'acme', accountId: BUYER, startsAt: '2027-02-01T00:00:00Z' });
    await settle(backend);
    const history = await pagesOf(backend, listHistory, { customer: BUYER });
    expect(history.map(({ summary }) => summary).filter((summary) => /agreement/.test(summary))).toEqual([
      'An agreement is booked to begin.',
      'The agreement ended (cancelled).',
      'The agreement began.',
    ]);
  });

  it("gives a contract's next payment with the sum of the rest, until it is cancelled", async () => {
    const paymentSchedule = [
      { date: '2027-01-01T00:00:00Z', amount: '1000.5' },
      { date: '2027-02-01T00:00:00Z', amount: '0.1' },
      { date: '2027-03-01T00:00:00Z', amount: '0.2' },
    ];
    const { backend, aws, agreement } = await selling(
      { calls: {} },
      { entitlements: { seats: 1 }, paymentSchedule },
    );
    const coming = async () =>
      (await pagesOf(backend, listHistory, { customer: 'tenant' }))
        .filter(({ type }) => type === 'payment_due')
        .map(({ at, summary }) => `${at} ${summary}`);
    await settle(backend);
    expect(await coming()).toEqual([
      '2027-01-01T00:00:00Z A payment of $1,000.50 is to come, and 2 more for $0.30 by 1 Mar 2027.',
    ]);
    await skip(backend, 50 * DAY);
    expect(await coming()).toEqual([
      '2027-03-01T00:00:00Z A payment of $0.20 is to come, the last of the contract.',
    ]);
    aws.cancel(agreement, {});
    await settle(backend);
    expect(await coming()).toEqual([]);
  });

  it('tells what happened across a renewal, newest first, with the notes', async () => {
    const { backend, aws, agreement, purchase } = await selling(
      { calls: { overageOf: 'pack' } },
      { freeTrial: true, entitlements: { pack: 10 } },
    );
    const id = purchase.subscriptionId;
    await settle(backend);
    for (const step of [
      () => aws.convert(agreement, {}),
      () => aws.amend(agreement, { entitlements: { pack: 20 } }),
      () =>
        backend.run((ports) =>
          stateEntitlements(ports, id, { from: DECEMBER.from, entitlements: [], note: 'By mail' }, 'me'),
        ),
      () => backend.run((ports) => reassign(ports, id, { customer: 'globex', note: 'A typo' }, 'me')),
      () => aws.renew(agreement, {}),
    ]) {
      await step();
      await settle(backend);
    }

    const history = (await pagesOf(backend, listHistory, { customer: 'globex' })).reverse();
    expect(history.map(({ summary }) => summary)).toEqual([
      'A free trial began.',
      'The buyer registered.',
      'Your app claimed the buyer as tenant.',
      'The contract grants pack: 10.',
      'The free trial turned paid.',
      'The agreement was amended.',
      'The contract grants pack: 20.',
      'Stated that the contract grants nothing from 2026-12-01T00:00:00Z.',
      'Reassigned from tenant to globex.',
      'The agreement ended (renewed).',
      `A new agreement took over from ${agreement}.`,
      'The contract grants pack: 20.',
    ]);
    expect(history[8]).toMatchObject({
      subscription: id,
      agreementId: agreement,
      operator: { by: 'me', note: 'A typo' },
    });
    await expect(pagesOf(backend, listHistory, { customer: 'tenant' })).rejects.toMatchObject({
      code: 'customer_not_found',
    });
  });
});

describe('a subscription', () => {
  it('shows its prices, and is found by a past or present agreement without a scan', async () => {
    const { backend, aws, agreement } = await selling(
      { calls: { per: 1000 } },
      { currency: 'EUR', prices: { calls: '0.3' } },
    );
    await backend.onboard('other');
    await backend.advance(20);
    const renewal = aws.renew(agreement, { notify: false });
    await backend.advance(40);

    backend.intercept = (name, proceed) =>
      name === 'Query' ? Promise.reject(new Error('A list')) : proceed();
    expect(await backend.subscriptions({ agreement })).toMatchObject([
      { agreementId: agreement, currency: 'EUR', prices: [{ dimension: 'calls', price: '0.3', per: 1000 }] },
    ]);
    expect(await backend.subscriptions({ agreement: renewal.agreementId })).toMatchObject([
      { customer: 'tenant', agreementId: renewal.agreementId },
    ]);
    expect(await backend.subscriptions({ agreement, customer: 'other' })).toEqual([]);
    expect(await backend.subscriptions({ agreement: 'agmt-unknown' })).toEqual([]);
  });
});

describe('usage over time', () => {
  async function threeDays() {
    const { backend, use } = await selling(
      { calls: { per: 10 } },
      {},
      { settings: { reportIdleHours: true } },
    );
    for (const [search, ads, untagged] of [
      [100, 50, 0],
      [20, 0, 30],
      [0, 70, 0],
    ]) {
      await use(search, { tags: { team: 'search' } });
      await use(ads, { tags: { team: 'ads' } });
      await use(untagged);
      await settle(backend);
      await settle(backend, DAY - 90);
    }
    await use(5, { tags: { team: 'ads' } });
    return backend;
  }

  it('has a line for each day, split by tag as AWS was told', async () => {
    const backend = await threeDays();
    const shown = ({ start, billed, pending, tags }) => [
      start?.slice(5, 10),
      billed,
      pending,
      ...tags.map(({ value, quantity }) => `${value} ${quantity}`),
    ];
    expect((await backend.summary({ ...DECEMBER, by: 'day', tags: 'true' })).map(shown)).toEqual([
      ['12-18', '150', '0', 'search 100', 'ads 50'],
      ['12-19', '50', '0', 'search 20', 'null 30'],
      ['12-20', '70', '0', 'ads 70'],
      ['12-21', '0', '5'],
    ]);
    expect((await backend.summary({ ...DECEMBER, tags: 'true' })).map(shown)).toEqual([
      [undefined, '270', '5', 'ads 120', 'search 120', 'null 30'],
    ]);
    expect(byTeam(backend)).toEqual({ ads: 12, search: 12, none: 3 });
  });

  it('names the 20 largest values of a tag, and adds up the rest', async () => {
    const { backend, use } = await selling({ calls: {} });
    for (let size = 1; size <= 23; size++) await use(size, { tags: { team: `t${size}` } });
    await settle(backend);
    const [{ tags }] = await backend.summary({ ...DECEMBER, tags: 'true' });
    expect(tags.map(({ value }) => value)).toHaveLength(21);
    expect([tags[0], tags[20]]).toEqual([
      { key: 'team', value: 't23', quantity: '23' },
      { key: 'team', value: null, quantity: '6' },
    ]);
  });

  it('leaves no untagged rest when a day has a third of a record', async () => {
    const { backend, use } = await selling({ calls: {} });
    await skip(backend, 2 * DAY);
    await use(1, { tags: { team: 'a' }, timestamp: '2026-12-18T11:00:00Z' });
    for (const team of ['b', 'c']) await use(1, { tags: { team } });
    await settle(backend);
    const [{ tags }] = await backend.summary({ ...DECEMBER, by: 'day', tags: 'true' });
    expect(tags.map(({ value, quantity }) => `${value} ${quantity}`)).toEqual([
      'a 0.333333',
      'b 0.333334',
      'c 0.333333',
    ]);
  });

  it('refuses tags and periods whose cost has no bound', async () => {
    const { backend } = await selling({ calls: {} });
    await skip(backend, 100 * DAY);
    await expect(backend.summary({ tags: 'true', from: DECEMBER.from, to: DECEMBER.to })).rejects.toThrow(
      'needs a customer',
    );
    await expect(backend.summary({ ...DECEMBER, to: undefined, tags: 'true' })).rejects.toThrow(
      'at most 62 days',
    );
    await expect(async () => backend.records({ from: DECEMBER.from })).rejects.toThrow(
      'A period needs a customer',
    );
    await expect(backend.records({ ...DECEMBER, to: 0 })).rejects.toThrow('Swap them');
  });

  it('opens to the records of a period, without the zeros of idle hours', async () => {
    const backend = await threeDays();
    const quantities = async (query) =>
      (await pagesOf(backend, listRecords, { ...DECEMBER, ...query })).map(({ quantity }) => quantity);
    expect(await quantities({ from: undefined, to: undefined })).toContain('0');
    expect(await quantities()).toEqual(['15', '5', '7']);
    expect(await quantities({ order: 'newest' })).toEqual(['7', '5', '15']);
    expect(
      await backend.records({ ...DECEMBER, from: Date.parse('2026-12-19'), to: Date.parse('2026-12-20') }),
    ).toMatchObject([{ customer: 'tenant', accountId: BUYER, quantity: '5' }]);
  });
});
