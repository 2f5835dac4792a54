import { describe, expect, test } from 'vitest';
import { handleLifecycleMessage } from '../../../shared/billing/subscriptions/lifecycle.ts';
import { Shop } from './shop.ts';

const AGREEMENTS = 'aws.agreement-marketplace';
const CATALOG = 'aws.marketplacecatalog';

const id = 'agmt-seen0nlyinthistest';
const dates = { startTime: '2026-03-01T00:00:00Z', endTime: '2027-03-01T00:00:00Z' };
const product = { id: 'prod-acme', title: 'Acme' };
const parties = {
  acceptor: { accountId: '222233334444' },
  proposer: { accountId: '111122223333', name: 'Acme Ltd' },
};
const sale = { ...parties, offer: { id: 'offer-spring' } };
const authorization = {
  resaleAuthorization: {
    id: 'resaleauthz-north',
    name: 'Northern partners',
    issuer: { accountId: '111122223333', name: null },
    recipient: { accountId: '555566667777', name: null },
  },
};
const resold = { product, issuedAuthorization: authorization };
const agreed = (intent, more = {}) => ({
  id,
  intent,
  status: 'ACTIVE',
  acceptanceTime: dates.startTime,
  ...dates,
  ...more,
});
const license = {
  ...sale,
  agreement: { id },
  product: { id: product.id, code: 'acmecode' },
  license: { arn: 'aws:license-manager:us-east-1:444455556666:l-0f' },
};
const request = (statusCode) => ({
  id: 'acr-one',
  reasonCode: 'OTHER',
  statusCode,
  createdAt: dates.startTime,
});
const adjustment = (more = {}) => ({
  billingAdjustmentRequest: { id: 'ba-one', adjustmentReasonCode: 'OTHER', ...more },
  invoice: { originalInvoiceId: '1000000007' },
});
const CANCELLATIONS = ['Pending Approval', 'Approved', 'Rejected', 'Cancelled'];
const code = (words) => words.toUpperCase().replace(' ', '_');

/** The shape of each event that AWS's guide lists for sellers. */
const APPLIED = [
  [
    'Purchase Agreement Created - Proposer',
    { ...sale, agreement: agreed('NEW'), resaleAuthorization: { id: null } },
  ],
  [
    'Purchase Agreement Created - Proposer',
    { ...sale, product, agreement: agreed('RENEW', { previousAgreementId: 'agmt-old' }) },
  ],
  ['Purchase Agreement Created - Manufacturer', { ...sale, ...resold, agreement: agreed('NEW') }],
  [
    'Purchase Agreement Amended - Proposer',
    {
      ...sale,
      product,
      agreement: agreed('AMEND', { autoRenewalEnabled: false }),
      renewalSummary: { lockoutStartTime: null, disabledBy: 'ACCEPTOR' },
    },
  ],
  [
    'Purchase Agreement Amended - Manufacturer',
    { ...sale, ...resold, agreement: agreed('AMEND', { amendmentTime: '2026-12-01T08:00:00Z' }) },
  ],
  ['Purchase Agreement Ended - Proposer', { ...sale, agreement: { id, status: 'TERMINATED' } }],
  ['Purchase Agreement Ended - Manufacturer', { ...sale, ...resold, agreement: { id, status: 'EXPIRED' } }],
  [
    'Purchase Agreement Advisory Issued - Manufacturer',
    { ...sale, product, agreement: { id }, advisory: { issuedAt: dates.startTime } },
  ],
  [
    'Purchase Agreement Advisory Resolved - Manufacturer',
    { ...sale, product, agreement: { id }, advisory: { resolvedAt: dates.startTime } },
  ],
  ['License Updated - Manufacturer', license],
  ['License Deprovisioned - Manufacturer', license],
];
const SKIPPED = [
  ...[...CANCELLATIONS, 'Validation Failed'].map((outcome) => [
    `Agreement Cancellation Request ${outcome} - Proposer`,
    {
      agreement: { id, acceptorId: '222233334444', productId: product.id },
      agreementCancellationRequest: request(code(outcome)),
    },
  ]),
  ...CANCELLATIONS.map((outcome) => [
    `Agreement Cancellation Request ${outcome} - Manufacturer`,
    {
      agreement: { productId: product.id },
      issuedAuthorization: authorization,
      agreementCancellationRequest: request(code(outcome)),
    },
  ]),
  ...['Completed', 'Failed'].map((outcome) => [
    `Purchase Agreement Billing Adjustment ${outcome} - Proposer`,
    { agreement: { id }, ...adjustment({ adjustmentAmount: '-12.50', currencyCode: 'EUR' }) },
  ]),
  [
    'Purchase Agreement Billing Adjustment Completed - Manufacturer',
    {
      agreement: { resaleAuthorizationId: 'resaleauthz-north' },
      issuedAuthorization: authorization,
      ...adjustment(),
    },
  ],
  ['Offer Released', { offer: sale.offer, product, targetedBuyerAccountIds: ['222233334444'] }, CATALOG],
  [
    'OfferSet Released',
    { offerSet: { id: 'offerset-one' }, associatedOffers: [{ offer: sale.offer }] },
    CATALOG,
  ],
  ['Resale Authorization Released', { ...authorization, product }, CATALOG],
  ['Resale Authorization Restricted', { ...authorization, product }, CATALOG],
  ...['Succeeded', 'Failed', 'Cancelled'].map((outcome) => [
    `Change Set ${outcome}`,
    { ChangeSetId: 'one' },
    CATALOG,
  ]),
];
const renewing = (agreement, renewalSummary) => ({
  ...parties,
  product,
  agreement: { id, ...dates, ...agreement },
  renewalSummary,
});
const renewal = {
  agreementId: id,
  accountId: '222233334444',
  productId: product.id,
  endsAt: '2027-03-01T00:00:00Z',
};
const FORWARDED = [
  [
    'Purchase Agreement Ending - Proposer',
    renewing(
      { daysBeforeEndTime: 90, autoRenewalEnabled: true },
      { lockoutStartTime: '2027-02-01T00:00:00Z', disabledBy: null },
    ),
    'Renewal Upcoming',
    {
      renewal: {
        ...renewal,
        stage: 'reminder',
        daysBeforeEnd: 90,
        autoRenews: true,
        decisionDeadline: '2027-02-01T00:00:00Z',
      },
    },
  ],
  [
    'Purchase Agreement Renewal Terms Finalized - Proposer',
    renewing({}, { tcv: '4200.00', currency: 'GBP', lockoutReached: null, lockoutStartTime: null }),
    'Renewal Upcoming',
    { renewal: { ...renewal, stage: 'terms-finalized', contractValue: '4200.00', currency: 'GBP' } },
  ],
  [
    'Purchase Agreement Renewal Upcoming - Proposer',
    renewing({}, { tcv: '4200.00', currency: 'GBP', lockoutReached: true }),
    'Renewal Upcoming',
    { renewal: { ...renewal, stage: 'confirmed', contractValue: '4200.00', currency: 'GBP' } },
  ],
  ['Disbursement Paused', {}, 'Disbursement Paused', { paymentInstrument: 'arn:example' }],
  [
    'Products Security Report Created',
    {
      numberOfProductsWithIssues: 2,
      numberOfVersionsWithIssues: 5,
      numberOfLatestVersionsWithIssues: 0,
      newIssuesFound: false,
      upcomingResolutionDueDate: '2027-01-15T00:00:00Z',
    },
    'Security Report Created',
    {
      report: {
        products: 2,
        versions: 5,
        latestVersions: 0,
        hasNewIssues: false,
        resolveBy: '2027-01-15T00:00:00Z',
      },
    },
  ],
];

function event(type, detail, source = AGREEMENTS) {
  return {
    id: crypto.randomUUID(),
    'detail-type': type,
    source,
    time: '2026-12-01T09:00:00Z',
    resources: ['arn:example'],
    detail: { requestId: crypto.randomUUID(), catalog: 'AWSMarketplace', ...detail },
  };
}

async function receive(...events) {
  const shop = new Shop({ productId: product.id, productCode: 'acmecode' });
  shop.queues.lifecycle.push(...events);
  await shop.deliver();
  expect([shop.queues.lifecycle, shop.deadLetters]).toEqual([[], []]);
  return shop;
}

describe("every event on AWS's page for sellers is read", () => {
  test.each(APPLIED)('%s is applied', async (type, detail) => {
    expect((await receive(event(type, detail))).counts).toMatchObject({ AwsEventsApplied: 1 });
  });

  test.each(SKIPPED)('%s is skipped', async (type, detail, source = AGREEMENTS) => {
    expect((await receive(event(type, detail, source))).counts).toEqual({ AwsEventsSkipped: 1 });
  });

  test.each(FORWARDED)(
    '%s goes on to the seller, with one id however often it comes',
    async (type, detail, as, told) => {
      const { published } = await receive(event(type, detail), event(type, detail));
      const expected = {
        type: as,
        detail: { id: published[0].detail.id, occurredAt: '2026-12-01T09:00:00Z', ...told },
      };
      expect(published).toEqual([expected, expected]);
    },
  );
});

test('each stage of a renewal reaches the seller with an id of its own, and shows the subscription', async () => {
  const shop = new Shop();
  const contract = { entitlements: { seats: 4 }, contractPrices: { seats: '25' }, currency: 'EUR' };
  const { agreementId, endTime } = await shop.join('tenant', { autoRenew: true, termDays: 100, ...contract });
  await shop.advance(50 * 24 * 60, { skipSchedules: true });
  shop.marketplace.announceOn(agreementId, { type: 'Renewal Terms Finalized' });
  await shop.advance(25 * 24 * 60, { skipSchedules: true });
  const told = shop.published.filter(({ type }) => type === 'Renewal Upcoming').map(({ detail }) => detail);
  const decisionDeadline = '2027-02-26T10:00:00Z';
  const value = { contractValue: '100.00', currency: 'EUR' };
  expect(told).toMatchObject(
    [
      { stage: 'reminder', daysBeforeEnd: 90, decisionDeadline },
      { stage: 'reminder', daysBeforeEnd: 60 },
      { stage: 'terms-finalized', decisionDeadline, ...value },
      { stage: 'reminder', daysBeforeEnd: 30 },
      { stage: 'confirmed', ...value },
    ].map((renewal) => ({
      renewal: { ...renewal, agreementId, endsAt: endTime.replace('.000', '') },
      subscription: { customer: 'tenant' },
    })),
  );
  expect(new Set(told.map((each) => each.id)).size).toBe(5);
  expect([shop.queues.lifecycle, shop.deadLetters]).toEqual([[], []]);
});

test.each([
  ['a direct sale', false, ['Pending Approval', 'Rejected', 'Cancelled', 'Approved', 'Validation Failed']],
  ["a reseller's sale", true, ['Pending Approval', 'Rejected', 'Cancelled', 'Approved']],
])("the simulated Marketplace's cancellation requests for %s are skipped", async (_sale, resale, steps) => {
  const shop = new Shop();
  const { agreementId } = await shop.join('tenant', { resale });
  const [before, told] = [await shop.subscription(), shop.told()];
  for (const step of steps)
    shop.marketplace.announceOn(agreementId, { type: `Cancellation Request ${step}` });
  await shop.deliver();
  expect([shop.queues.lifecycle, shop.deadLetters]).toEqual([[], []]);
  expect(shop.counts.AwsEventsSkipped).toBe(steps.length);
  expect([await shop.subscription(), shop.told()]).toEqual([before, told]);
});

test("the renewal of another product's agreement is not passed on", async () => {
  const [type, detail] = FORWARDED[0];
  const shop = await receive(event(type, { ...detail, product: { id: 'prod-other' } }));
  expect([shop.published, shop.counts]).toEqual([[], { AwsEventsSkipped: 1 }]);
});

test('a warning with an odd field still goes on, without that field', async () => {
  const detail = { numberOfProductsWithIssues: 1, upcomingResolutionDueDate: 'soon', newIssuesFound: null };
  const shop = await receive(event('Products Security Report Created', detail));
  expect(shop.published[0].detail.report).toEqual({ products: 1 });
});

test('a warning that the bus refuses fails its message, so that it comes again', async () => {
  const ports = {
    ...new Shop().ports(),
    bus: { publish: () => Promise.reject(new Error('The bus is down.')) },
  };
  await expect(handleLifecycleMessage(ports, event('Disbursement Paused', {}))).rejects.toThrow(
    'The bus is down.',
  );
});
