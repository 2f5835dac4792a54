import { describe, expect, test } from 'vitest';
import { claim } from '../../../../../shared/billing/registration/claim.ts';
import { dyingAtEveryCall } from '../../../../support/dying.ts';
import { example } from '../listing/support.ts';
import { BUYER, contract, Dealer, discounted, inInstalments, shown, warningsIn } from './support.ts';

const EULA = 'https://example-assets.s3.amazonaws.com/globex.pdf';
const invoiced = (dealer) =>
  dealer.marketplace
    .invoices()
    .map(({ issuedAt, amount, currency }) => [issuedAt.slice(0, 10), Number(amount), currency]);

test('goes from the file to a bill at its prices', async () => {
  const dealer = new Dealer();
  const id = await dealer.make({ ...discounted, usage: { requests: 0.3 } });
  const { token, agreementId } = dealer.catalog.accept(id);
  const { code } = await dealer.register(token);
  await dealer.run((ports) => claim(ports, code, 'tenant'));
  await dealer.usage(
    { dimension: 'requests', quantity: 50_000 },
    { dimension: 'storage_gb', quantity: 1000 },
  );
  await dealer.advance(90);
  dealer.skipTo('2027-01-10T00:00:00Z');
  // 50 thousands at the named 0.30, and 1,000 at a fifth off 0.01.
  expect(dealer.marketplace.invoices()).toMatchObject([{ agreementId, amount: '23.00', currency: 'USD' }]);
  expect(await dealer.offers()).toMatchObject([
    { id, status: 'accepted', agreements: [{ id: agreementId, buyer: BUYER }] },
  ]);
});

describe('a contract', () => {
  test('is charged for the quantities that the buyer chooses', async () => {
    const dealer = new Dealer();
    const id = await dealer.make({ ...contract, duration: 'P18M', eula: EULA });
    expect(await dealer.offers()).toMatchObject([{ status: 'open', value: null }]);
    expect(() => dealer.catalog.accept(id)).toThrow('quantities must say');
    expect(dealer.catalog.accept(id, { quantities: { seat_pack: 3 } }).endTime).toMatch(/^2028-06-18/);
    expect(invoiced(dealer)).toEqual([['2026-12-18', 360, 'USD']]);
    expect(await dealer.offers()).toMatchObject([{ status: 'accepted', value: '360' }]);
  });

  test('is listed at what the buyer is invoiced', async () => {
    const dealer = new Dealer();
    const id = await dealer.make({ ...contract, duration: 'P7M', discount: '12.5%' });
    // 11 at 51.042 are 561.462.
    dealer.catalog.accept(id, { quantities: { seat_pack: 11 } });
    expect(invoiced(dealer)).toEqual([['2026-12-18', 561.46, 'USD']]);
    expect(await dealer.offers()).toMatchObject([{ value: '561.46' }]);
  });

  test('is paid in instalments, from a start in the future', async () => {
    const dealer = new Dealer();
    const id = await dealer.make({ ...inInstalments, starts: '2027-02-01' });
    expect(await dealer.offers()).toMatchObject([
      { buyers: [BUYER], expires: '2027-01-31', value: '4500.5' },
    ]);
    expect(dealer.catalog.accept(id)).toMatchObject({
      startTime: '2027-02-01T00:00:00.000Z',
      endTime: '2028-01-31T23:59:59.999Z',
      entitlements: { seat_pack: 50, call_pack: 10 },
    });
    dealer.skipTo('2027-08-01T00:00:00Z');
    expect(invoiced(dealer)).toEqual([
      ['2027-01-15', 2500.5, 'USD'],
      ['2027-07-01', 2000, 'USD'],
    ]);
  });

  test.each([true, false])('is in euros, if AWS takes usage in them: %s', async (usageInAnyCurrency) => {
    const dealer = new Dealer();
    dealer.catalog.configure({ usageInAnyCurrency });
    const { errors } = await dealer.apply({
      ...inInstalments,
      currency: 'EUR',
      usage: { calls: 0.01, seats: 0.01 },
    });
    expect(errors[0]?.code).toBe(usageInAnyCurrency ? undefined : 'INVALID_CURRENCY_CODE');
    expect((await dealer.offers()).map(({ currency }) => currency)).toEqual(
      usageInAnyCurrency ? ['EUR'] : [],
    );
  });

  test('is replaced, with a warning of the instalments that this cancels', async () => {
    const dealer = new Dealer();
    const { agreementId } = dealer.catalog.accept(await dealer.make(inInstalments));
    dealer.skipTo('2027-03-01T00:00:00Z');
    const upgrade = {
      ...inInstalments,
      name: 'Globex upgrade',
      replaces: agreementId,
      buyers: undefined,
      expires: '2027-03-31',
      duration: undefined,
      ends: '2027-12-17',
      contract: { quantities: { seat_pack: 80 } },
      instalments: [{ date: '2027-04-01', amount: 4400 }],
    };
    expect(warningsIn(await dealer.plan(upgrade))).toEqual([
      expect.stringContaining('not invoiced yet, which is 2,000.00 USD'),
    ]);
    expect(warningsIn(await dealer.plan({ ...upgrade, expires: '2027-06-30' }))).toHaveLength(1);
    expect(warningsIn(await dealer.plan({ ...upgrade, expires: '2027-07-01' }))[1]).toMatch(
      /on 2027-07-01.*pays it twice/,
    );
    expect(await dealer.refusals({ ...upgrade, buyers: ['999999999999'] })).toEqual([
      expect.stringMatching(/^buyers/),
    ]);
    expect(dealer.catalog.accept(await dealer.make(upgrade))).toMatchObject({
      previousAgreementId: agreementId,
      entitlements: { seat_pack: 80 },
    });
    dealer.skipTo('2027-08-01T00:00:00Z');
    expect(invoiced(dealer).map(([, amount]) => amount)).toEqual([2500.5, 4400]);
    expect(
      await dealer.refusals({
        ...upgrade,
        name: 'Again',
        expires: '2027-08-31',
        instalments: [{ date: '2027-09-01', amount: 4400 }],
      }),
    ).toEqual([expect.stringContaining('is REPLACED')]);
  });

  test.each([
    ['replaces', { duration: undefined, ends: '2028-06-30' }],
    ['renews', { starts: '2027-12-19' }],
  ])('in euros is not followed by one in dollars unnoticed (%s)', async (key, term) => {
    const dealer = new Dealer();
    dealer.catalog.configure({ usageInAnyCurrency: true });
    const inEuros = { ...inInstalments, currency: 'EUR', usage: { calls: 0.01, seats: 0.01 } };
    const { agreementId } = dealer.catalog.accept(await dealer.make(inEuros));
    const next = { ...inEuros, name: 'Next', [key]: agreementId, ...term };
    const remarks = async (currency) =>
      (await dealer.plan({ ...next, currency })).problems
        .filter(({ message }) => message.includes('is in EUR'))
        .map(({ severity, path }) => `${severity} ${path}`);
    expect(await remarks(undefined)).toEqual(['error currency']);
    expect(await remarks('USD')).toEqual(['warning currency']);
    expect(await remarks('EUR')).toEqual([]);
  });

  test('that is booked ahead is replaced from its own first day', async () => {
    const dealer = new Dealer();
    const booked = { ...inInstalments, starts: '2027-02-01' };
    const { agreementId: replaces } = dealer.catalog.accept(await dealer.make(booked));
    const upgrade = { ...booked, name: 'More', replaces, duration: undefined, ends: '2028-06-30' };
    expect(await dealer.refusals({ ...upgrade, starts: undefined, ends: '2040-01-01' })).toEqual([
      expect.stringContaining('within 12 years'),
      expect.stringContaining('Give starts: 2027-02-01'),
    ]);
    expect(await dealer.pullOffer(await dealer.make(upgrade))).toMatchObject({
      replaces,
      starts: '2027-02-01',
    });
  });

  test('is renewed from the day after its end', async () => {
    const dealer = new Dealer();
    const { agreementId } = dealer.catalog.accept(
      await dealer.make({ ...inInstalments, starts: '2027-02-01' }),
    );
    dealer.skipTo('2027-12-01T00:00:00Z');
    const renewal = { ...contract, name: 'Globex 2028', renews: agreementId, expires: '2028-01-15' };
    expect(await dealer.refusals({ ...renewal, starts: '2028-01-31' })).toEqual([
      expect.stringContaining('give starts: 2028-02-01'),
    ]);
    const id = await dealer.make({ ...renewal, starts: '2028-02-01' });
    expect(dealer.privateOffers().at(-1).document.PreExistingAgreement).toEqual({
      AcquisitionChannel: 'AwsMarketplace',
      PricingModel: 'Contract',
    });
    expect(await dealer.pullOffer(id)).toMatchObject({
      product: 'suite',
      renews: agreementId,
      starts: '2028-02-01',
      ends: '2029-01-31',
    });
  });

  test('for prepaid hours outlasts its offer, also when that is extended', async () => {
    const dealer = new Dealer();
    await dealer.settle(example('ami'));
    const offer = { ...discounted, product: 'acme-gateway', contract: {} };
    expect(await dealer.refusals(offer)).toEqual([expect.stringContaining('by the day')]);
    const id = await dealer.make({ ...offer, duration: 'P365D' });
    expect(dealer.termOf(id, 'ValidityTerm').AgreementDuration).toBe('P410D');
    await dealer.settle({ ...offer, duration: 'P365D', expires: '2027-02-28' });
    expect(dealer.termOf(id, 'ValidityTerm').AgreementDuration).toBe('P438D');
    await dealer.make({
      ...offer,
      name: 'Fixed',
      duration: 'P365D',
      contract: { quantities: { 'm7i.large': 2 } },
    });
  });
});

describe('applying again', () => {
  test('makes one offer, wherever the first apply died', async () => {
    const calls = await dyingAtEveryCall(async (intercept) => {
      const dealer = new Dealer();
      dealer.catalog.configure({ tokenSeconds: 0 });
      dealer.intercept = intercept;
      await dealer.apply(discounted).catch(() => {});
      dealer.intercept = undefined;
      await dealer.advance(5);
      expect((await dealer.apply(discounted)).status).toBe('succeeded');
      expect(dealer.privateOffers()).toHaveLength(1);
    });
    expect(calls).toBeGreaterThan(20);
  }, 60_000);

  test.each(['ListEntities', 'ListChangeSets'])(
    'changes nothing from a new deployment while %s lags',
    async (call) => {
      const dealer = new Dealer();
      await dealer.make({ ...discounted, eula: EULA });
      const fresh = dealer.redeployed();
      fresh.intercept = (name, proceed) => (name === call ? {} : proceed());
      await fresh.expectSettled({ ...discounted, product: 'prod-acme', discount: '20.0 %', eula: EULA });
    },
  );

  test('changes nothing after the public prices have moved, or the offer has lapsed', async () => {
    const dealer = new Dealer();
    await dealer.make(discounted);
    const next = { ...discounted, name: 'Next' };
    const { basis } = await dealer.plan(next);
    await dealer.settle(
      { kind: 'Listing', type: 'saas', id: 'prod-acme', offer: { usage: { seats: 0.005 } } },
      { allow: ['price-changes'] },
    );
    await dealer.expectSettled(discounted);
    // Prices that nobody approved are not published either.
    expect((await dealer.apply(next, { basis })).errors).toMatchObject([{ code: 'changed_since_plan' }]);
    dealer.skipTo('2027-02-01T00:00:00Z');
    await dealer.expectSettled(discounted);
  });
});

describe('after its release', () => {
  test('it can be withdrawn, and opened again', async () => {
    const dealer = new Dealer();
    const id = await dealer.make(discounted);
    expect(warningsIn(await dealer.plan({ ...discounted, name: 'Second' }))).toEqual([
      expect.stringContaining(`also has the offer "Globex 2027" (${id})`),
    ]);
    await dealer.settle({ ...discounted, withdrawn: true, discount: '30%' });
    expect(await dealer.offers({ status: 'lapsed' })).toMatchObject([{ id, expires: '2026-12-17' }]);
    expect(() => dealer.catalog.accept(id)).toThrow('has passed');
    expect(warningsIn(await dealer.plan(discounted))).toEqual([expect.stringContaining('opens it again')]);

    const longer = {
      ...discounted,
      expires: '2027-03-31',
      duration: 'P24M',
      description: 'Agreed by phone.',
    };
    expect((await dealer.settle(longer)).steps.map(({ summary }) => summary)).toEqual([
      'Extend the offer',
      'Change how long the agreement lasts',
      "Change the offer's texts",
    ]);
    expect((await dealer.apply({ ...longer, expires: '2026-03-31' })).errors).toMatchObject([
      { code: 'not_allowed' },
    ]);
    dealer.skipTo('2027-03-31T23:59:00Z');
    expect(() => dealer.catalog.accept(id, { accountId: '999999999999' })).toThrow(
      "one of the offer's buyers",
    );
    expect(dealer.catalog.accept(id).endTime).toMatch(/^2029-03-31/);
    expect(() => dealer.catalog.accept(id)).toThrow('accepted this offer as');
    expect(warningsIn(await dealer.plan({ ...longer, withdrawn: true }))).toEqual([
      expect.stringContaining('accepted this offer already'),
    ]);
  });

  test('a change to what is frozen says to make a new offer', async () => {
    const dealer = new Dealer();
    const chosen = { ...contract, name: 'Chosen' };
    const fixed = { ...inInstalments, starts: '2027-02-01' };
    for (const offer of [discounted, chosen, fixed]) await dealer.make(offer);
    for (const [offer, terms, path] of [
      [discounted, { buyers: [BUYER, '999999999999'] }, 'buyers'],
      [discounted, { usage: { seats: 0.009 } }, 'usage.seats'],
      [discounted, { discount: '25%' }, 'usage.requests'],
      [discounted, { eula: EULA }, 'eula'],
      [discounted, { renews: 'external' }, 'renews'],
      [chosen, { duration: 'P24M' }, 'duration'],
      [chosen, { contract: { prices: { seat_pack: 70 } } }, 'contract.prices.seat_pack'],
      [fixed, { currency: 'EUR' }, 'currency'],
      [fixed, { starts: '2027-03-01' }, 'starts'],
      [fixed, { instalments: fixed.instalments.slice(1) }, 'instalments'],
      [
        fixed,
        { contract: { quantities: { seat_pack: 51, call_pack: 10 } } },
        'contract.quantities.seat_pack',
      ],
    ]) {
      expect((await dealer.refusals({ ...offer, ...terms }))[0]).toMatch(
        new RegExp(`^${path}: .*Make a new offer`),
      );
    }
    expect(await dealer.refusals({ ...fixed, expires: '2027-02-01' })).toEqual([
      expect.stringContaining('before the agreement starts'),
    ]);
  });

  test('an extension keeps the schedule, and stops short of the second instalment', async () => {
    const dealer = new Dealer();
    const atOnce = { ...contract, name: 'At once', contract: { quantities: { seat_pack: 5 } } };
    const id = await dealer.make(atOnce);
    await dealer.settle({ ...atOnce, expires: '2027-02-28' });
    expect((await dealer.pullOffer(id)).instalments).toEqual([{ date: '2027-01-31', amount: '400' }]);
    await dealer.make(inInstalments);
    expect(await dealer.refusals({ ...inInstalments, expires: '2027-07-01' })).toEqual([
      expect.stringContaining('Only one instalment'),
    ]);
    expect((await dealer.plan({ ...inInstalments, duration: 'P24M' })).steps[0].needs).toEqual([
      'price-changes',
    ]);
  });
});

test('a longer term for the same money is shown as a price, and a low one needs its flag', async () => {
  const dealer = new Dealer();
  const offer = { ...contract, contract: { quantities: { seat_pack: 5 } } };
  await dealer.make(offer);
  expect(shown(await dealer.plan({ ...offer, duration: 'P24M' }))).toEqual({
    duration: 'P24M',
    'total contract value': '400.00 USD (public 1,000.00 USD pro rata from P12M, 60% off)',
  });
  const slip = { ...offer, duration: 'P12Y' };
  expect((await dealer.apply(slip, { allow: ['price-changes'] })).errors).toMatchObject([
    { code: 'not_allowed', message: expect.stringContaining('--allow-low-prices') },
  ]);
  await dealer.settle(slip, { allow: ['price-changes', 'low-prices'] });
});

test('pull names what a file cannot say, and a copy is refused until that is accepted', async () => {
  const dealer = new Dealer();
  const id = await dealer.make(contract);
  expect(await dealer.pullOffer(id)).not.toHaveProperty('leftOut');
  // As AWS describes an offer from the portal.
  dealer.intercept = async (name, proceed) => {
    const answer = structuredClone(await proceed());
    if (name !== 'DescribeEntity' || answer.DetailsDocument.Id !== id) return answer;
    const { Terms, Rules } = answer.DetailsDocument;
    const { RateCards } = Terms.find(({ Type }) => Type === 'ConfigurableUpfrontPricingTerm');
    RateCards.push({ ...RateCards[0], Selector: { Type: 'Duration', Value: 'P24M' } });
    Terms.push(
      { Type: 'RenewalTerm' },
      { Type: 'NetPaymentTerm', PaymentDuePeriod: 'P60D' },
      { Type: 'NewTerm' },
    );
    Rules.find(({ Type }) => Type === 'TargetingRule').PositiveTargeting.CountryCodes = ['US', 'CA'];
    return answer;
  };
  const pulled = await dealer.pullOffer(id);
  expect(pulled.leftOut).toEqual([
    'automatic renewal',
    'net payment terms of P60D',
    'the NewTerm',
    'the limit to buyers in US, CA',
    'the contract prices for P24M',
  ]);
  await dealer.settle({ ...pulled, expires: '2027-02-28' });
  const copy = { ...pulled, name: 'Initech' };
  expect(await dealer.refusals(copy)).toEqual([
    expect.stringMatching(/^leftOut: .* lack automatic renewal; net/),
  ]);
  expect(await dealer.refusals({ ...copy, leftOut: undefined })).toEqual([]);
});

test('only a private offer can be pulled as one, and a copied id changes no other offer', async () => {
  const dealer = new Dealer();
  const id = await dealer.make(discounted);
  for (const other of ['offer-acme', 'prod-acme'])
    await expect(dealer.pullOffer(other)).rejects.toMatchObject({ code: 'invalid_request' });
  expect(await dealer.refusals({ ...discounted, id, name: 'Initech' })).toEqual([
    expect.stringMatching(/^id: /),
  ]);
  expect(await dealer.offers({ product: 'suite' })).toEqual([]);
});
