import { describe, expect, it } from 'vitest';
import { makeRefunds } from '../../../shared/billing/refunds/job.ts';
import { resolveRefund } from '../../../shared/billing/refunds/request.ts';
import { awsError, figures, withTenant } from '../metering/support.ts';
import { DAY, settle } from '../support.ts';

/** December's invoice is 25.00 for 100 units, of which 60 have been voided since. */
async function overbilled(shared = { refunds: { maxAmount: 20 } }) {
  const { backend, purchase } = await withTenant({}, { shared, order: { prices: { storage_gb: '0.25' } } });
  await backend.usage({ quantity: 40 }, { id: 'wrong', quantity: 60 });
  await settle(backend, 70);
  await settle(backend, 17 * DAY);
  await backend.void({ events: [{ id: 'wrong' }] });
  await backend.advance(5);
  const subscription = purchase.subscriptionId;
  const [{ id: invoiceId }] = (await backend.invoices(subscription)).items;
  return {
    backend,
    subscription,
    refund: (more) => backend.refund({ subscription, invoiceId, amount: '15', ...more }),
    made: () => backend.marketplace.refunds().map(({ amount, status }) => `${amount} ${status}`),
    status: async () => (await backend.refunds())[0].status,
    heard: () => backend.published.map(({ type }) => type).filter((type) => type.startsWith('Refund')),
  };
}

const failing = (wanted, fail) => (name, proceed) => (wanted.test(name) ? fail(proceed) : proceed());
const losingTheReply = async (proceed) => {
  await proceed();
  throw new Error('socket hang up');
};
const down = () => Promise.reject(awsError('InternalServerException', 500));

describe('a refund', () => {
  it('pays a credit back and uses it up, so that later usage is billed in full', async () => {
    const { backend, subscription, refund, made, status, heard } = await overbilled();
    expect((await backend.invoices(subscription)).credit).toMatchObject([{ amount: '15', currency: 'USD' }]);
    expect(await refund()).toMatchObject({
      status: 'queued',
      requested: { by: 'operator', note: 'Billed twice' },
    });
    expect(await backend.invoices(subscription)).toMatchObject({ items: [{ refundable: '10' }], credit: [] });
    await backend.usage({ quantity: 7 });
    await settle(backend, 80);
    await backend.advance(5);
    expect([await status(), made(), heard()]).toEqual(['completed', ['15 COMPLETED'], ['Refund Completed']]);
    expect(await figures(backend)).toEqual({ accepted: '47', billed: '47', voided: '60', refunded: '60' });
    expect(backend.billed().map(({ quantity }) => quantity)).toEqual(['100', '7']);
    expect(JSON.stringify(backend.marketplace.refunds())).not.toContain('Billed twice');
  });

  it('for a part of the credit leaves the rest, and one out of goodwill leaves all', async () => {
    const { backend, refund } = await overbilled();
    await refund({ amount: '5' });
    await refund({ id: 'sorry', amount: '3', reason: 'BUYER_DISSATISFACTION' });
    await backend.advance(15);
    expect(await figures(backend)).toMatchObject({ credit: '40', refunded: '20' });
  });

  it('pays off the credit of its own invoice before an older one', async () => {
    const order = { prices: { storage_gb: '1' } };
    const { backend, purchase } = await withTenant({}, { shared: { refunds: { maxAmount: 50 } }, order });
    await backend.usage({ id: 'cheap', quantity: 60 });
    await settle(backend);
    const { agreementId } = backend.marketplace.renew(purchase.agreementId, {
      sameLicense: true,
      prices: { storage_gb: '3' },
    });
    await settle(backend);
    await backend.usage({ id: 'dear', quantity: 10 });
    await settle(backend);
    await settle(backend, 17 * DAY);
    await backend.void({ events: [{ id: 'cheap' }, { id: 'dear' }] });

    const subscription = purchase.subscriptionId;
    const invoice = (await backend.invoices(subscription)).items.find((it) => it.agreementId === agreementId);
    await backend.refund({ subscription, invoiceId: invoice.id, amount: '30' });
    expect(await figures(backend)).toMatchObject({ credit: '60', refunded: '10' });
  });

  it('that comes before the void pays off the credit when it arises, and no credit of a later month', async () => {
    const { backend, refund } = await overbilled();
    await refund();
    await backend.usage({ id: 'later', quantity: 8 });
    await settle(backend, 80);
    await refund({ id: 'second', amount: '5' });
    await backend.void({ events: [{ id: 'later' }] });
    await backend.advance(5);
    expect(await figures(backend)).toMatchObject({ credit: '8', refunded: '60' });
    await backend.void({ events: [{ id: 'event-1' }] });
    await backend.advance(5);
    expect(await figures(backend)).toMatchObject({ credit: '28', refunded: '80' });
  });

  it("on a successor's invoice pays off its predecessor's credit", async () => {
    const { backend, refund } = await overbilled();
    backend.faults.set({ renewalKeepsLicense: false });
    const [{ agreementId }] = await backend.subscriptions();
    backend.marketplace.replace(agreementId, { entitlements: { pack: 100 } });
    await backend.advance(15);
    const [{ id: subscription }] = await backend.subscriptions({ status: 'active' });
    const { items, credit } = await backend.invoices(subscription);
    expect(credit).toEqual([]);
    await refund({ subscription, invoiceId: items[0].id });
    expect(await figures(backend)).toEqual({ accepted: '40', billed: '40', voided: '60', refunded: '60' });
  });

  it('that was made elsewhere is only noted, also when refunds are off', async () => {
    const { backend, refund, made } = await overbilled({});
    await expect(refund({ madeElsewhere: true, invoiceId: 'absent' })).rejects.toMatchObject({
      code: 'invoice_not_found',
    });
    expect(await refund({ madeElsewhere: true })).toMatchObject({ status: 'completed', currency: 'USD' });
    await backend.run(makeRefunds);
    expect([made(), await figures(backend)]).toMatchObject([[], { refunded: '60' }]);
  });

  it('is the same refund under the same id, and no other', async () => {
    const { backend, refund, made } = await overbilled();
    await refund();
    await backend.advance(15);
    expect(await refund({ note: 'Again' })).toMatchObject({ status: 'completed' });
    await expect(refund({ amount: '1' })).rejects.toMatchObject({ code: 'refund_conflict' });
    await backend.advance(15);
    expect(made()).toEqual(['15 COMPLETED']);
  });

  it('that waits is listed without reading those that have ended', async () => {
    const { backend, refund } = await overbilled();
    await refund({ id: 'ended', amount: '5' });
    await backend.advance(15);
    await refund({ id: 'waits', amount: '5' });
    const read = [];
    backend.intercept = (name, proceed, input) => {
      if (name === 'BatchGetItem') read.push(...input.RequestItems.table.Keys);
      return proceed();
    };
    expect(await backend.refunds({ status: 'queued' })).toMatchObject([{ id: 'waits' }]);
    expect(read).toHaveLength(1);
  });

  it('is refused with the cause', async () => {
    const { backend, refund } = await overbilled();
    const refusal = (more) =>
      refund({ id: 'other', ...more }).catch(({ code, message }) => `${code}: ${message}`);
    expect(await refusal({ amount: '20.01' })).toMatch(/^refund_too_large.*maxAmount/);
    expect(await refusal({ amount: '0' })).toMatch(/^invalid_request/);
    expect(await refusal({ amount: '1.005' })).toMatch(/^invalid_request.*decimal places than USD/);
    expect(await refusal({ invoiceId: 'absent' })).toMatch(/^invoice_not_found/);
    await refund();
    expect(await refusal({})).toMatch(/^refund_too_large: Only 10 USD/);
    expect(await backend.refunds()).toHaveLength(1);
    await expect((await overbilled({})).refund()).rejects.toMatchObject({ code: 'refunds_off' });
  });

  it.each([
    ['fails later', (backend) => backend.faults.set({ failedRefunds: true })],
    [
      'is denied',
      (backend) =>
        Object.assign(backend, {
          intercept: failing(/^BatchCreate/, () => Promise.reject(awsError('AccessDeniedException', 403))),
        }),
    ],
  ])('that %s gives the credit back', async (_, harm) => {
    const { backend, refund, status, heard } = await overbilled();
    harm(backend);
    await refund();
    await backend.advance(20);
    expect([await status(), heard(), backend.counts.RefundsFailed]).toEqual(['failed', ['Refund Failed'], 1]);
    expect(await figures(backend)).toEqual({ accepted: '40', billed: '40', voided: '60', credit: '60' });
    expect(await backend.records({ status: 'credited' })).toHaveLength(1);
  });
});

describe('a refund is made at most once', () => {
  it.each([10, 9 * 60])('when its reply is lost, and AWS is then down for %i minutes', async (minutes) => {
    const { backend, refund, made, status } = await overbilled();
    await refund();
    backend.intercept = failing(/^BatchCreate/, losingTheReply);
    await backend.run(makeRefunds);
    backend.intercept = failing(/BillingAdjustment/, down);
    await settle(backend, minutes);
    backend.intercept = undefined;
    await backend.advance(15);
    expect([await status(), made()]).toEqual(['completed', ['15 COMPLETED']]);
  });

  it('when AWS refuses the repeat of a call that went through', async () => {
    const { backend, refund, made, status } = await overbilled();
    await refund();
    backend.intercept = failing(/^BatchCreate/, losingTheReply);
    await backend.run(makeRefunds);
    backend.intercept = failing(/BillingAdjustment/, () =>
      Promise.reject(awsError('AccessDeniedException', 403)),
    );
    await settle(backend, 9 * 60);
    expect([await status(), made()]).toEqual(['unconfirmed', ['15 COMPLETED']]);
    expect(await figures(backend)).toMatchObject({ refunded: '60' });
  });

  it('and waits for a person where nothing can be known', async () => {
    const { backend, refund, made, status, heard } = await overbilled();
    await refund();
    backend.intercept = failing(/^BatchCreate/, down);
    await backend.run(makeRefunds);
    backend.intercept = undefined;
    await settle(backend, 8 * 60);
    expect([await status(), made(), heard()]).toEqual(['unconfirmed', [], ['Refund Unconfirmed']]);
    expect(backend.counts.RefundsStuck).toBeGreaterThan(0);

    const resolve = (action) =>
      backend.run((ports) => resolveRefund(ports, 'refund-1', { action, note: 'Looked' }, 'operator'));
    expect(await resolve('mark-failed')).toMatchObject({ status: 'failed', resolved: { note: 'Looked' } });
    await expect(resolve('mark-refunded')).rejects.toMatchObject({ code: 'not_resolvable' });
    await backend.advance(15);
    expect([made(), await figures(backend)]).toMatchObject([[], { credit: '60' }]);
  });

  it('and a day of throttling leaves no doubt', async () => {
    const { backend, refund, made } = await overbilled();
    await refund();
    backend.intercept = failing(/^BatchCreate/, () => Promise.reject(awsError('ThrottlingException')));
    await backend.advance(10);
    await settle(backend, DAY);
    backend.intercept = undefined;
    await backend.advance(15);
    expect(made()).toEqual(['15 COMPLETED']);
  });

  it('whichever call the job dies after, and however long it stays dead', async () => {
    const { backend, refund, made } = await overbilled();

    for (let last = 1; last < 30; last++) {
      const id = `refund-${last}`;
      await refund({ id, amount: '0.01' });
      let calls = 0;
      backend.intercept = async (_name, proceed) => {
        if (++calls > last) throw new Error('It is dead.');

        return calls === last ? losingTheReply(proceed) : proceed();
      };
      await backend.run(makeRefunds).catch(() => {});
      backend.intercept = undefined;
      await backend.advance(9 * 60, { skipSchedules: true });
      await backend.run(makeRefunds);
      await backend.advance(6, { skipSchedules: true });
      await backend.run(makeRefunds);
      if ((await backend.refunds({ status: 'unconfirmed' })).length > 0) {
        await backend.run((ports) =>
          resolveRefund(ports, id, { action: 'mark-failed', note: 'None' }, 'operator'),
        );
        await backend.run(makeRefunds);
      }
    }
    const completed = await backend.refunds({ status: 'completed' });
    expect(made()).toEqual(completed.map(() => '0.01 COMPLETED'));
    expect(await backend.refunds({ status: 'failed' })).toHaveLength(1);
    expect((await figures(backend)).refunded).toBe(String((completed.length * 4) / 100));
  });
});

describe('invoices', () => {
  it('agree with the estimate, credits and refunds notwithstanding', async () => {
    const { backend, subscription, refund } = await overbilled();
    await refund();
    await backend.advance(15);
    const { items, months } = await backend.invoices(subscription);
    expect(items).toMatchObject([
      { type: 'invoice', month: '2026-12', amount: '25.00', refundable: '10.00' },
      { type: 'credit-memo', amount: '15.00' },
    ]);
    expect(months).toMatchObject([
      { month: '2026-12', invoiced: '25', estimate: '25', final: true, differs: false },
    ]);
    const first = await backend.invoices(subscription, { limit: 1 });
    expect((await backend.invoices(subscription, { cursor: first.cursor })).items).toEqual([items[1]]);
  });

  it('flag a month in which another writer billed too, and not one that is off by rounding', async () => {
    const { backend, purchase } = await withTenant({}, { order: { prices: { storage_gb: '0.333' } } });
    await backend.usage({ quantity: 1 });
    await settle(backend, 70);
    await settle(backend, 17 * DAY);
    const record = {
      CustomerAWSAccountId: purchase.accountId,
      LicenseArn: purchase.licenseArn,
      Dimension: 'storage_gb',
    };
    backend.marketplace.batchMeterUsage({
      UsageRecords: [{ ...record, Quantity: 9, Timestamp: backend.clock.now() / 1000 }],
    });
    await settle(backend, 31 * DAY);
    expect((await backend.invoices(purchase.subscriptionId)).months).toMatchObject([
      { month: '2026-12', invoiced: '0.33', estimate: '0.333', differs: false },
      { month: '2027-01', invoiced: '3', estimate: '0', differs: true },
    ]);
  });

  it("count an amendment in its own month, and a month's usage only once it is invoiced", async () => {
    const { backend, purchase } = await withTenant(
      {},
      { order: { entitlements: { pack: 10 }, termDays: 365 } },
    );
    await settle(backend, 20 * DAY);
    backend.marketplace.amend(purchase.agreementId, { entitlements: { pack: 15 } });
    await backend.usage({ quantity: 4 });
    await settle(backend, 70);
    const { months } = await backend.invoices(purchase.subscriptionId);
    const [first] = months;
    expect(months).toMatchObject([
      { month: '2026-12', estimate: first.invoiced, differs: false },
      {
        month: '2027-01',
        invoiced: String(first.invoiced / 2),
        estimate: String(first.invoiced / 2 + 4),
        differs: false,
      },
    ]);
    expect(months.at(-1).final).toBe(false);
  });

  it('of a resale are none of ours', async () => {
    const { backend, purchase } = await withTenant(
      {},
      { order: { resale: true, entitlements: { pack: 1 } } },
    );
    await backend.advance(15);
    expect(await backend.invoices(purchase.subscriptionId)).toEqual({ items: [], months: [], credit: [] });
  });
});
