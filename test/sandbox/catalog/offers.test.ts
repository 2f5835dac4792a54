import { expect, test } from 'vitest';
import { DAY } from '../marketplace/harness.ts';
import { ACME, on, offer as publicOffer, refusal, serve, usagePrices } from './harness.ts';

/** The clock starts on 18 December 2026. */
const prices = (seats = '0.005') => usagePrices({ requests: '0.005', storage_gb: '0.005', seats });
const terms = (Type, fields) => ({ Terms: [{ Type, ...fields }] });
const validity = (fields) => terms('ValidityTerm', fields);
const until = (AvailabilityEndDate) => ({ AvailabilityEndDate });
const schedule = (...dates) =>
  terms('PaymentScheduleTerm', {
    CurrencyCode: 'USD',
    Schedule: dates.map((ChargeDate) => ({ ChargeDate, ChargeAmount: '1' })),
  });
const eula = (Version) => terms('LegalTerm', { Documents: [{ Type: 'StandardEula', Version }] });
const net = (PaymentDuePeriod) => terms('NetPaymentTerm', { PaymentDuePeriod });
const buyers = (...BuyerAccounts) => ({ PositiveTargeting: { BuyerAccounts } });
const fixed = (Price) => ({
  PricingModel: 'Contract',
  ...terms('FixedUpfrontPricingTerm', {
    CurrencyCode: 'USD',
    Price,
    Grants: [{ DimensionKey: 'pack', MaxQuantity: 1 }],
  }),
});
const inInstalments = {
  ProductId: 'prod-contract',
  UpdatePricingTerms: fixed('0'),
  UpdatePaymentScheduleTerms: schedule('2027-01-31', '2027-06-01'),
};

function privateOffer({ ProductId = ACME, ...changed } = {}) {
  const details = {
    UpdateInformation: { Name: 'Deal', Description: 'A deal.' },
    UpdateTargeting: buyers('222233334444'),
    UpdatePricingTerms: prices(),
    UpdateValidityTerms: validity({ AgreementDuration: 'P12M' }),
    UpdateLegalTerms: eula('2022-07-14'),
    UpdateAvailability: until('2027-01-31'),
    ...changed,
    ReleaseOffer: {},
  };
  const changes = Object.entries(details).filter(([, given]) => given);
  return [
    on('Offer')('CreateOffer', { ProductId }, { ChangeName: 'O' }),
    ...changes.map(([type, given]) => on('Offer', '$O.Entity.Identifier')(type, given)),
  ];
}

test.each([
  ['SUCCEEDED', {}],
  ['SUCCEEDED', inInstalments],
  ['ValidationException', { UpdateNetPaymentTerms: net('P20D') }],
  ['MISSING_NAME', { UpdateInformation: { Description: 'A deal.' } }],
  ['MISSING_DESCRIPTION', { UpdateInformation: { Name: 'Deal' } }],
  ['TOO_MANY_OFFERS', { UpdateTargeting: null, UpdateAvailability: null, UpdateValidityTerms: null }],
  ['MISSING_AVAILABILITY_END_DATE', { UpdateAvailability: null }],
  ['INVALID_AVAILABILITY_END_DATE', { UpdateAvailability: until('2026-12-17') }],
  ['MISSING_MANDATORY_TERMS', { UpdateValidityTerms: null }],
  ['INVALID_LEGAL_DOCUMENTS', { UpdateLegalTerms: eula('2019-04-24') }],
  ['INVALID_RATE_CARD', { UpdatePricingTerms: usagePrices({ seats: '1' }) }],
  ['INVALID_AGREEMENT_TIME_INTERVAL', { UpdateValidityTerms: validity({ AgreementEndDate: '2028-01-01' }) }],
  ['INVALID_AGREEMENT_TIME_INTERVAL', { UpdateValidityTerms: validity({ AgreementDuration: 'P145M' }) }],
  [
    'INCOMPATIBLE_PRODUCT',
    { UpdateValidityTerms: validity({ AgreementStartDate: '2027-02-01', AgreementEndDate: '2028-01-31' }) },
  ],
  [
    'INVALID_AGREEMENT_START_DATE',
    {
      ...inInstalments,
      UpdateValidityTerms: validity({ AgreementStartDate: '2027-01-31', AgreementEndDate: '2028-01-31' }),
    },
  ],
  ['MISSING_MANDATORY_TERMS', { ...inInstalments, UpdatePaymentScheduleTerms: null }],
  ['INCOMPATIBLE_TERMS', { ...inInstalments, UpdatePricingTerms: fixed('5') }],
  [
    'TOO_MANY_BACKDATED_CHARGES',
    { ...inInstalments, UpdatePaymentScheduleTerms: schedule('2027-01-30', '2027-01-31') },
  ],
  [
    'DUPLICATE_CHARGE_DATES',
    { ...inInstalments, UpdatePaymentScheduleTerms: schedule('2027-03-01', '2027-03-01') },
  ],
  ['INVALID_CHARGE_DATES', { ...inInstalments, UpdatePaymentScheduleTerms: schedule('2026-12-17') }],
  ['INVALID_CHARGE_DATES', { ...inInstalments, UpdatePaymentScheduleTerms: schedule('2027-12-19') }],
])('a new private offer ends as %s (%#)', async (expected, changed) => {
  expect(await (await serve()).outcome(...privateOffer(changed))).toBe(expected);
});

test('a released offer changes only its expiry, its duration and its texts', async () => {
  const { create, outcome, control, advance } = await serve();
  const offer = on('Offer', await create(privateOffer()));
  for (const [expected, type, details] of [
    ['INCOMPATIBLE_TARGETING', 'UpdateTargeting', buyers('999999999999')],
    ['INCOMPATIBLE_TERMS', 'UpdatePricingTerms', prices('0.004')],
    ['INCOMPATIBLE_TERMS', 'UpdateLegalTerms', eula('2019-04-24')],
    ['INCOMPATIBLE_TERMS', 'UpdatePaymentScheduleTerms', schedule('2027-03-01')],
    ['SUCCEEDED', 'UpdateValidityTerms', validity({ AgreementDuration: 'P24M' })],
    ['SUCCEEDED', 'UpdateAvailability', until('2026-12-20')],
  ]) {
    expect(await outcome(offer(type, details)), type).toBe(expected);
  }
  control('POST', 'settings', { releasedOffersEditable: true });
  expect(await outcome(offer('UpdatePricingTerms', prices('0.004')))).toBe('SUCCEEDED');
  advance(3 * DAY);
  expect(await outcome(offer('UpdateValidityTerms', validity({ AgreementDuration: 'P6M' })))).toBe(
    'INCOMPATIBLE_TERMS',
  );
  expect(await outcome(publicOffer('UpdateAvailability', until('2030-01-01')))).toBe(
    'INVALID_AVAILABILITY_END_DATE',
  );
});

test('net payment terms are kept on a private offer, and cannot follow its release or go on a public one', async () => {
  const { create, read, outcome } = await serve();
  const id = await create(privateOffer({ UpdateNetPaymentTerms: net('P60D') }));
  expect((await read(id)).Terms).toContainEqual({ Type: 'NetPaymentTerm', PaymentDuePeriod: 'P60D' });
  for (const offer of [on('Offer', id), publicOffer])
    expect(await outcome(offer('UpdateNetPaymentTerms', net('P30D')))).toBe('INCOMPATIBLE_TERMS');
});

test('only 20 sets on offers are open at once', async () => {
  const { start, control, advance } = await serve();
  control('POST', 'settings', { preparingSeconds: 3600 });
  for (let count = 0; count < 20; count++) {
    await start(privateOffer());
    advance(1000);
  }
  expect(await refusal(start(privateOffer()))).toBe('ServiceQuotaExceededException');
});

test('a role that is passed and an agreement that is replaced need permissions of their own', async () => {
  const { start, needs } = await serve();
  const AccessRoleArn = 'arn:aws:iam::111122223333:role/Ingest';
  await refusal(
    start([
      {
        ...on('AmiProduct', 'prod-x')('AddDeliveryOptions'),
        DetailsDocument: undefined,
        Details: JSON.stringify({ AmiSource: { AccessRoleArn } }),
      },
    ]),
  );
  await start([on('Offer')('CreateReplacementOffer', { AgreementId: 'agmt-1' })]);
  expect(needs.flat()).toEqual(
    expect.arrayContaining([
      {
        action: 'iam:PassRole',
        resource: AccessRoleArn,
        context: { 'iam:PassedToService': ['assets.marketplace.amazonaws.com'] },
      },
      { action: 'aws-marketplace:DescribeAgreement', resource: '*' },
      { action: 'aws-marketplace:GetAgreementTerms', resource: '*' },
    ]),
  );
});
