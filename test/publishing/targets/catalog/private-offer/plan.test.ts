import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { durationOf, lastDayOf } from '../../../../../shared/publishing/targets/catalog/calendar.ts';
import { Findings } from '../../../../../shared/publishing/targets/catalog/findings.ts';
import { planNewOffer } from '../../../../../shared/publishing/targets/catalog/private-offer/plan-new.ts';
import { privateOfferKind } from '../../../../../shared/publishing/targets/catalog/private-offer/validate.ts';
import { example } from '../listing/support.ts';
import { BUYER, contract, Dealer, discounted, inInstalments, shown, warningsIn } from './support.ts';

const dealer = new Dealer();
const charges = (...dates) => dates.map((date) => ({ date, amount: 3000 }));
const quantities = { seat_pack: 50 };

describe('shows', () => {
  test('each usage price beside the public one', async () => {
    const plan = await dealer.plan({ ...discounted, usage: { seats: '0.0025' } });
    expect(shown(plan)).toEqual({
      offer: 'Globex 2027, for prod-acme',
      buyers: BUYER,
      expires: '2027-01-31',
      term: 'P12M from acceptance',
      eula: 'standard',
      'usage.requests': '0.008 USD (public 0.01 USD, 20% off)',
      'usage.storage_gb': '0.008 USD (public 0.01 USD, 20% off)',
      'usage.seats': '0.0025 USD (public 0.01 USD, 75% off)',
      'total contract value': 'nothing committed, only usage',
    });
    expect([plan.problems, plan.steps[0].needs]).toEqual([[], []]);
  });

  // Each was worked out apart from the code, in exact fractions.
  test.each([
    [inInstalments, '4,500.50 USD (public 6,000.00 USD, 24.99% off)'],
    [{ ...contract, contract: { quantities } }, '4,000.00 USD (public 5,000.00 USD, 20% off)'],
    [
      {
        ...contract,
        duration: 'P3Y',
        discount: '12.5%',
        contract: { quantities: { seat_pack: 7, call_pack: 3 } },
      },
      '2,625.00 USD (public 3,000.00 USD pro rata from P12M, 12.5% off)',
    ],
    // 100 × 7/12 × 0.6667 × 1,000,003. Rounding the unit price to AWS's three decimals would add 166.66.
    [
      {
        ...contract,
        duration: 'P7M',
        discount: '33.33%',
        contract: { quantities: { seat_pack: 1_000_003 } },
      },
      '38,890,950.01 USD (public 58,333,508.33 USD pro rata from P12M, 33.33% off)',
    ],
    // 31 days of February 2028 to 2 March, at 100 for 365 days.
    [
      {
        ...contract,
        duration: undefined,
        discount: '0%',
        starts: '2028-02-01',
        ends: '2028-03-02',
        contract: { quantities },
      },
      '424.66 USD (public 424.66 USD pro rata from P12M, the same)',
    ],
    // A half goes up: 3 × 33.335 is 100.005.
    [
      { ...contract, contract: { prices: { seat_pack: 33.335 }, quantities: { seat_pack: 3 } } },
      '100.01 USD (public 300.00 USD, 66.66% off)',
    ],
    [
      {
        ...inInstalments,
        instalments: ['0.1', '0.2', '999999999999.99'].map((amount, n) => ({
          date: `2027-0${n + 2}-01`,
          amount,
        })),
      },
      expect.stringMatching(/^1,000,000,000,000.29 USD/),
    ],
    [
      {
        ...contract,
        discount: undefined,
        currency: 'JPY',
        usage: { calls: 1, seats: 1 },
        contract: { prices: { seat_pack: 12_345.5 }, quantities: { seat_pack: 3 } },
      },
      '37,037 JPY (public 300.00 USD)',
    ],
    [
      { ...inInstalments, buyers: [BUYER, '555566667777'] },
      expect.stringMatching(/^4,500.50 .* for each buyer$/),
    ],
    [contract, 'the quantities that the buyer chooses, at the prices above'],
  ])('the total contract value (%#)', async (offer, total) => {
    expect(shown(await dealer.plan(offer))['total contract value']).toEqual(total);
  });

  test.each([
    [{ usage: { seats: 0.02 } }, 'above the public 0.01 USD'],
    [{ ...inInstalments, discount: '20%' }, 'add up to 4,500.50 USD, and the quantities cost 4,800.00 USD'],
    [
      { discount: undefined, currency: 'EUR', usage: { requests: 0.1, seats: 0.1, storage_gb: 0.1 } },
      'any currency but USD',
    ],
  ])('a warning for what is doubtful (%#)', async (terms, words) => {
    const plan = await dealer.plan({ ...discounted, ...terms });
    expect([warningsIn(plan), plan.steps.length]).toEqual([[expect.stringContaining(words)], 1]);
  });
});

test.each([
  [{ discount: '90%' }, false],
  [{ discount: '90.01%' }, true],
  [{ usage: { seats: 0 } }, true],
  [{ ...contract, contract: { prices: { seat_pack: 9.999 } } }, true],
  [{ ...inInstalments, instalments: [{ date: '2027-01-15', amount: 600 }] }, false],
  [{ ...inInstalments, instalments: [{ date: '2027-01-15', amount: 599.99 }] }, true],
  // Dollar figures under the wrong currency.
  [
    { ...inInstalments, currency: 'JPY', usage: { calls: 1, seats: 1 }, instalments: charges('2027-01-15') },
    true,
  ],
])('a price under a tenth of the public one needs its flag (%#)', async (terms, isLow) => {
  const { steps } = await dealer.plan({ ...discounted, ...terms });
  expect(steps[0].needs).toEqual(isLow ? ['low-prices'] : []);
});

test('warns of yen figures under another currency', async () => {
  const usage = { calls: 0.01, seats: 0.01 };
  const offer = { ...contract, discount: undefined, usage, contract: { prices: { seat_pack: 12_000 } } };
  expect(warningsIn(await dealer.plan({ ...offer, currency: 'EUR' }))).toContain(
    'This is over ten times the public 100.00 USD. Check the currency.',
  );
  expect(warningsIn(await dealer.plan({ ...offer, currency: 'JPY' })).join()).not.toContain('ten times');
});

test('a quantity without a public price does not hide a low total', () => {
  const product = {
    id: 'prod-suite',
    type: 'saas',
    model: 'Contract',
    metered: [],
    prepaid: ['seat_pack', 'call_pack'],
    publicOffer: { contracts: [{ duration: 'P12M', prices: { seat_pack: '100' } }] },
  };
  const needs = (amount) => {
    const offer = { ...inInstalments, instalments: [{ date: '2027-01-15', amount }] };
    return planNewOffer(new Findings(), { offer, product, now: dealer.clock.now() })[0].needs;
  };
  expect([needs('500'), needs('499.99')]).toEqual([[], ['low-prices']]);
});

test('a low price is published only with the flag', async () => {
  const [own, offer] = [new Dealer(), { ...discounted, discount: '95%' }];
  expect((await own.apply(offer)).errors).toMatchObject([{ code: 'not_allowed' }]);
  await own.make(offer, { allow: ['low-prices'] });
});

test.each([
  [{ buyers: undefined }, 'buyers: Name at least one'],
  [{ buyers: [] }, 'buyers: Name at least one'],
  [{ buyers: [222233334444] }, 'buyers[0]: This must be an account id'],
  [{ buyers: Array.from({ length: 27 }, (_, n) => `${100000000000 + n}`) }, 'buyers: This names 27'],
  [{ name: 'A <b>' }, 'name: This must be a name'],
  [{ product: 'nothing' }, 'product: There is no'],
  [
    { usage: { request: 1 } },
    'usage.request: The product has no metered dimension "request". Did you mean "requests"?',
  ],
  [{ usage: { constructor: 1 } }, 'usage.constructor: The product has no'],
  [{ usage: { seats: -1 } }, 'usage.seats: This must be an amount'],
  [{ usage: { seats: '0.000000001' } }, 'usage.seats: This must be an amount'],
  [{ discount: 0.2 }, 'discount: This must be a percentage'],
  [{ discount: '120%' }, 'discount: This must be a percentage'],
  [{ currency: 'EUR' }, 'discount: The public prices are in USD'],
  [
    { currency: 'EUR', discount: undefined, usage: { requests: 1, seats: 1 } },
    'usage: "storage_gb" has no public price in EUR',
  ],
  [{ expires: '2026-12-17' }, 'expires: A new offer cannot expire in the past'],
  [{ expires: '2027-02-29' }, 'expires: This must be a day'],
  [{ duration: undefined }, 'duration: Say how long'],
  [{ duration: 'P145M' }, 'duration: AWS takes up to 12 years'],
  [{ duration: undefined, ends: '2028-01-01' }, 'ends: AWS takes an end only with'],
  [{ starts: '2027-02-01' }, 'starts: AWS takes a future start only for SaaS contracts'],
  [{ contract: {} }, 'contract: The contract holds no dimension'],
  [{ eula: 'eula.pdf' }, 'eula: This must be'],
  [{ withdrawn: true }, 'withdrawn: There is no offer'],
  [{ renews: 'agmt-none' }, 'renews: AWS shows you no agreement'],
  [{ ...contract, starts: '2027-01-31' }, 'expires: The offer must expire before the agreement starts'],
  [{ ...contract, starts: '2026-12-18' }, 'starts: This is not in the future'],
  [{ ...contract, starts: '2029-12-18' }, 'starts: AWS takes a start within three years'],
  [{ ...contract, duration: 'P400D' }, 'duration: AWS sells a contract by the month'],
  [
    { ...contract, contract: { prices: { calls: 1 } } },
    'contract.prices.calls: The product has no contract dimension',
  ],
  [
    { ...contract, contract: { prices: { call_pack: 90 }, quantities } },
    'contract.prices.call_pack: "call_pack" has a price and no quantity',
  ],
  [
    { ...inInstalments, currency: 'JPY', usage: { calls: 1, seats: 1 } },
    'instalments[0].amount: 2500.5 JPY cannot be invoiced',
  ],
  [{ ...contract, duration: 'P1M', contract: { quantities } }, 'Give instalments with an earlier day'],
  [{ ...inInstalments, contract: undefined }, 'contract.quantities: Instalments pay for fixed quantities'],
  [
    { ...inInstalments, contract: { quantities: { seat: 1 } } },
    'contract.quantities.seat: The product has no',
  ],
  [
    { ...inInstalments, contract: { quantities, prices: { seat_pack: 90 } } },
    'instalments: The instalments add up to 4,500.50 USD, and the quantities cost 4,500.00 USD',
  ],
  [{ ...inInstalments, instalments: charges('2027-01-01', '2027-01-31') }, 'expires: Only one instalment'],
  [
    { ...inInstalments, instalments: charges('2027-03-01', '2027-03-01') },
    'instalments[1].date: Another instalment',
  ],
  [{ ...inInstalments, instalments: charges('2026-12-17') }, 'instalments[0].date: 2026-12-17 has passed'],
  [
    { ...inInstalments, instalments: charges('2027-12-18', '2027-01-01') },
    'instalments[0].date: The payment on 2027-12-18',
  ],
  [
    { ...inInstalments, instalments: [{ date: '2027-03-01', amount: 1.005 }] },
    'instalments[0].amount: This must be',
  ],
  [
    {
      ...inInstalments,
      duration: 'P99M',
      instalments: charges(...Array.from({ length: 87 }, (_, n) => lastDayOf('2027-02-01', `P${n + 1}M`))),
    },
    'instalments: This has 87',
  ],
])('refuses %j', async (terms, start) => {
  expect(await dealer.refusals({ ...discounted, ...terms })).toEqual([expect.stringContaining(start)]);
});

test('refuses a product that is still a draft, which it finds by the name in its listing', async () => {
  const own = new Dealer();
  await own.settle({ ...example('container'), visibility: 'Draft', versions: undefined });
  expect(await own.refusals({ ...discounted, product: 'acme-agent' })).toEqual([
    expect.stringContaining('is Draft'),
  ]);
});

test.each([
  ['2027-02-01', 'P12M', '2028-01-31'],
  ['2027-01-31', 'P1M', '2027-02-28'],
  ['2028-02-29', 'P12M', '2029-02-28'],
  ['2027-03-01', 'P12M', '2028-02-29'],
  ['2027-12-31', 'P2D', '2028-01-01'],
])('a term from %s of %s ends on %s', (first, duration, last) => {
  expect([lastDayOf(first, duration), durationOf(first, last)]).toEqual([last, duration]);
});

test('no value in any place makes the check throw', () => {
  const keys = [...Object.keys(inInstalments), 'starts', 'ends', 'usage', 'replaces', 'renews', 'currency'];
  fc.assert(
    fc.property(fc.constantFrom(...keys), fc.jsonValue({ maxDepth: 2 }), (key, value) =>
      privateOfferKind
        .validate({ ...inInstalments, [key]: value }, { now: 0 })
        .every(({ message }) => message !== ''),
    ),
    { seed: 14, numRuns: 300 },
  );
});
