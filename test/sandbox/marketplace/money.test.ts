import { describe, expect, test } from 'vitest';
import { DAY, HOUR, MINUTE, serve, simulate } from './harness.ts';

/** A buyer, and the Agreement API's view of what they pay. */
async function sale(order = {}) {
  const aws = await serve();
  const buyer = aws.control('POST', '/sandbox/purchases', { product: 'new', notify: false, ...order });
  const { agreementId } = buyer;
  return {
    ...aws,
    buyer,
    agreementId,
    terms: async () =>
      Object.assign({}, ...(await aws.agreements.getAgreementTerms({ agreementId })).acceptedTerms),
    invoices: async (more = {}) =>
      (await aws.agreements.listAgreementInvoiceLineItems({ agreementId, groupBy: 'INVOICE_ID', ...more }))
        .agreementInvoiceLineItemGroupSummaries,
  };
}

const amounts = (invoices) => invoices.map(({ pricingCurrencyAmount }) => pricingCurrencyAmount.amount);

describe('invoices', () => {
  test("a month's usage is invoiced in the next, exactly, at the agreement's prices", async () => {
    const order = {
      currency: 'EUR',
      prices: { requests: '0.00000125' },
      offerId: 'offer-mine',
      trialDays: 1,
    };
    const { buyer, terms, invoices, meter, record, advance, control } = await sale(order);
    expect(buyer.offerId).toBe('offer-mine');
    expect((await terms()).usageBasedPricingTerm).toMatchObject({
      currencyCode: 'EUR',
      rateCards: [
        {
          rateCard: [
            { dimensionKey: 'requests', price: '0.00000125' },
            { dimensionKey: 'seats', price: '1.00' },
          ],
        },
      ],
    });
    for (const Quantity of [999_999, 2_000_000_000, 4000]) {
      await meter([record(buyer, { Quantity }), record(buyer, { Dimension: 'seats' })]);
      advance(DAY);
    }
    advance(12 * DAY);
    await meter([record(buyer, { Dimension: 'seats' })]);
    expect(await invoices()).toEqual([]);
    advance(DAY);
    expect(await invoices()).toMatchObject([
      {
        invoiceType: 'INVOICE',
        issuedTime: new Date('2027-01-03T00:00:00Z'),
        invoiceBillingPeriod: { month: 12, year: 2026 },
        pricingCurrencyAmount: { amount: '2502.01', maxAdjustmentAmount: '2502.01', currencyCode: 'EUR' },
      },
    ]);
    advance(31 * DAY);
    expect(amounts(await invoices({ invoiceBillingPeriod: { month: 1, year: 2027 } }))).toEqual(['1.00']);
    expect(amounts(await invoices({ beforeIssuedTime: new Date('2027-02-01') }))).toEqual(['2502.01']);
    expect(control('GET', '/sandbox/invoices').items).toMatchObject([
      { month: '2026-12' },
      { month: '2027-01' },
    ]);
  });

  test('a contract is invoiced at once, and an amendment for what it adds', async () => {
    const order = {
      entitlements: { users: 10, gold: true },
      contractPrices: { users: '1200' },
      currency: 'JPY',
    };
    const { market, agreements, agreementId, terms, invoices } = await sale(order);
    expect((await terms()).configurableUpfrontPricingTerm.rateCards[0].rateCard[0].price).toBe('1200');
    market.amend(agreementId, { entitlements: { users: 12, gold: true } });
    expect(amounts(await invoices())).toEqual(['12001', '2400']);
    expect((await agreements.describeAgreement({ agreementId })).estimatedCharges.agreementValue).toBe(
      '14401',
    );
  });

  test('a fixed term grants its entitlements for one price', async () => {
    const { terms, invoices } = await sale({
      entitlements: { users: 10 },
      fixedPrice: '5000.50',
      termDays: 30,
    });
    const { fixedUpfrontPricingTerm, configurableUpfrontPricingTerm } = await terms();
    expect(fixedUpfrontPricingTerm).toMatchObject({
      price: '5000.50',
      grants: [{ dimensionKey: 'users', maxQuantity: 10 }],
    });
    expect(configurableUpfrontPricingTerm).toBeUndefined();
    expect(amounts(await invoices())).toEqual(['5000.50']);
  });

  test.each([
    ['turns paid', 365, ({ advance }) => advance(20 * DAY), [1]],
    ['is converted early', 365, ({ market, agreementId }) => market.convert(agreementId, {}), [12]],
    ['is cancelled', 365, ({ market, agreementId }) => market.cancel(agreementId), []],
    ['lasts as long as its agreement', 20, ({ advance }) => advance(20 * DAY), []],
  ])('a contract is not invoiced during a trial that %s', async (_, termDays, end, months) => {
    const aws = await sale({ entitlements: { users: 10 }, trialDays: 20, termDays });
    expect(await aws.invoices()).toEqual([]);
    end(aws);
    aws.advance(30 * DAY);
    expect((await aws.invoices()).map(({ invoiceBillingPeriod }) => invoiceBillingPeriod.month)).toEqual(
      months,
    );
  });

  test('instalments are invoiced on their dates, until the agreement ends', async () => {
    const paymentSchedule = ['01', '02', '03'].map((month) => ({
      date: `2027-${month}-01`,
      amount: `${month}00`,
    }));
    const { market, agreementId, terms, invoices, advance } = await sale({
      entitlements: { users: 1 },
      paymentSchedule,
    });
    expect(await terms()).toMatchObject({
      fixedUpfrontPricingTerm: { price: '0.00' },
      paymentScheduleTerm: { schedule: [{ chargeDate: new Date('2027-01-01') }, {}, {}] },
    });
    expect(await invoices()).toEqual([]);
    advance(50 * DAY);
    market.cancel(agreementId);
    advance(50 * DAY);
    expect(amounts(await invoices())).toEqual(['100.00', '200.00']);
  });
});

describe('refunds', () => {
  /** With an invoice of 100.00 USD. */
  async function invoiced() {
    const aws = await sale({ entitlements: { users: 100 } });
    const { agreementId, agreements } = aws;
    const [{ invoiceId }] = await aws.invoices();
    const entry = (changes = {}) => ({
      agreementId,
      originalInvoiceId: invoiceId,
      adjustmentAmount: '40.00',
      currencyCode: 'USD',
      adjustmentReasonCode: 'INCORRECT_METERING',
      description: 'A spike',
      clientToken: 'token-1',
      ...changes,
    });
    const refund = (...entries) =>
      agreements.batchCreateBillingAdjustmentRequest({ billingAdjustmentRequestEntries: entries });
    const statuses = () => aws.control('GET', '/sandbox/refunds').items.map(({ status }) => status);
    return { ...aws, invoiceId, entry, refund, statuses };
  }

  test('one completes later, with an event and a credit memo', async () => {
    const { refund, entry, agreements, agreementId, invoiceId, invoices, advance, events } = await invoiced();
    const [{ billingAdjustmentRequestId: id }] = (await refund(entry())).items;
    const get = () => agreements.getBillingAdjustmentRequest({ agreementId, billingAdjustmentRequestId: id });
    expect(await get()).toMatchObject({
      status: 'PENDING',
      description: 'A spike',
      adjustmentAmount: '40.00',
    });
    advance(5 * MINUTE);
    expect((await get()).status).toBe('COMPLETED');
    expect(events).toMatchObject([
      {
        'detail-type': 'Purchase Agreement Billing Adjustment Completed - Proposer',
        detail: {
          billingAdjustmentRequest: { id, adjustmentAmount: '-40.00' },
          invoice: { originalInvoiceId: invoiceId },
        },
      },
    ]);
    expect(await invoices()).toMatchObject([
      { pricingCurrencyAmount: { amount: '100.00', maxAdjustmentAmount: '60.00' } },
      { invoiceType: 'CREDIT_MEMO', pricingCurrencyAmount: { amount: '40.00' } },
    ]);
    const list = async (query) => (await agreements.listBillingAdjustmentRequests(query)).items;
    expect(await list({ agreementId, status: 'COMPLETED' })).toMatchObject([
      { billingAdjustmentRequestId: id },
    ]);
    expect(await list({ status: 'PENDING' })).toEqual([]);
    await expect(list({ agreementType: 'PurchaseAgreement' })).rejects.toMatchObject({
      name: 'ValidationException',
    });
  });

  test('a retry after a lost reply is safe for 8 hours, through a restart, and then refunds again', async () => {
    const { refund, entry, faults, market, now } = await invoiced();
    faults.set({ lostReplies: true });
    await expect(refund(entry())).rejects.toMatchObject({ code: 'ECONNRESET' });
    const after = simulate({
      now: now().toISOString(),
      saved: JSON.parse(JSON.stringify(market.snapshot())),
    });
    const retry = (changes) =>
      after.market.batchCreateBillingAdjustmentRequest({ billingAdjustmentRequestEntries: [entry(changes)] });
    after.advance(8 * HOUR - 1);
    expect(retry().items[0].billingAdjustmentRequestId).toBe(market.refunds()[0].id);
    expect(retry({ adjustmentAmount: '1' }).errors).toMatchObject([{ code: 'CONFLICT_EXCEPTION' }]);
    after.advance(1);
    retry();
    expect(after.market.refunds().map(({ status }) => status)).toEqual(['COMPLETED', 'PENDING']);
  });

  test('bad entries fail inside a 200, and a bad call fails whole', async () => {
    const { refund, entry, statuses } = await invoiced();
    const changes = [
      { originalInvoiceId: '1' },
      { currencyCode: 'EUR' },
      { adjustmentAmount: '100.01' },
      { adjustmentAmount: '0' },
      {},
    ];
    const entries = changes.map((change, index) => entry({ ...change, clientToken: `t${index}` }));
    for (const bad of [
      [...entries, entry()],
      [entry({ adjustmentAmount: '-1' })],
      [entries[0], entry({ agreementId: 'agmt-0' })],
    ]) {
      await expect(refund(...bad)).rejects.toMatchObject({ name: 'ValidationException' });
    }
    expect(await refund(...entries)).toMatchObject({
      items: [{ clientToken: 't4' }],
      errors: [{ code: 'RESOURCE_NOT_FOUND_EXCEPTION' }, ...Array(3).fill({ code: 'VALIDATION_EXCEPTION' })],
    });
    expect(statuses()).toEqual(['PENDING']);
  });

  test('one fails later if the invoice is used up, or by a fault', async () => {
    const { refund, entry, statuses, advance, faults, events } = await invoiced();
    await refund(entry(), entry({ clientToken: 't2', adjustmentAmount: '61' }));
    advance(HOUR);
    await refund(entry({ clientToken: 't3' }));
    faults.set({ failedRefunds: true });
    advance(HOUR);
    expect(statuses()).toEqual(['COMPLETED', 'VALIDATION_FAILED', 'VALIDATION_FAILED']);
    expect(events.at(-1)['detail-type']).toBe('Purchase Agreement Billing Adjustment Failed - Proposer');
  });

  test('a throttled or failed call refunds nothing, and the quota is 2 a second', async () => {
    const { refund, entry, statuses, faults, clock } = await invoiced();
    faults.set({ throttle: true });
    await expect(refund(entry())).rejects.toMatchObject({ name: 'ThrottlingException' });
    faults.set({ throttle: false, serverErrors: true });
    await expect(refund(entry())).rejects.toMatchObject({ name: 'InternalServerException' });
    expect(statuses()).toEqual([]);
    faults.set({ serverErrors: false });
    clock.elapsed += 1000;
    clock.paced = false;
    await refund(entry());
    await refund(entry());
    await expect(refund(entry())).rejects.toMatchObject({ name: 'ThrottlingException' });
  });
});
