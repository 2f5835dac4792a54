import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DAY } from '../marketplace/harness.ts';
import {
  ACME,
  acme,
  dimension,
  launch,
  OFFER,
  offer,
  on,
  refusal,
  retitle,
  serve,
  usagePrices,
} from './harness.ts';

const information = (details) => acme('UpdateInformation', details);
const prices = (changed) =>
  offer(
    'UpdatePricingTerms',
    usagePrices({ requests: '0.01', storage_gb: '0.01', seats: '0.01', ...changed }),
  );
const saasUrl = {
  DeliveryOptions: [{ Details: { SaaSUrlDeliveryOptionDetails: { FulfillmentUrl: 'https://example.com' } } }],
};
const version = (VersionTitle, Details) => ({
  Version: { VersionTitle, ReleaseNotes: 'Notes' },
  DeliveryOptions: [{ Details }],
});
const amiVersion = (title) =>
  version(title, {
    AmiDeliveryOptionDetails: {
      AmiSource: {
        AmiId: 'ami-01234567',
        AccessRoleArn: 'arn:aws:iam::111122223333:role/scan',
        UserName: 'root',
      },
      UsageInstructions: 'Log in',
      RecommendedInstanceType: 'm5.large',
      SecurityGroups: [{ IpProtocol: 'tcp', FromPort: 22, ToPort: 22, IpRanges: ['10.0.0.0/8'] }],
    },
  });

test('a configured product is Limited from the start, with a released public offer', async () => {
  const { read } = await serve();
  expect(await read(ACME)).toMatchObject({
    Description: { Visibility: 'Limited', ProductCode: 'examplecode0000000000acme', Sku: null },
    Dimensions: [{ Key: 'requests' }, { Key: 'storage_gb' }, { Key: 'seats' }],
    Versions: [
      { DeliveryOptions: [{ Type: 'SoftwareRegistration', FulfillmentUrl: 'https://example.com/register' }] },
    ],
  });
  expect(await read(OFFER)).toMatchObject({ State: 'Released', ProductId: ACME, Rules: [] });
});

test('what is read back differs from what was written', async () => {
  const { run, read } = await serve();
  await run([
    information({
      LogoUrl: 'https://example.com/a.png',
      VideoUrls: ['https://example.com/v'],
      SupportDescription: 'Call\n\tus',
    }),
    acme('UpdateTargeting', { PositiveTargeting: { BuyerAccounts: ['222233334444'] } }),
  ]);
  expect(await read(ACME)).toMatchObject({
    PromotionalResources: {
      LogoUrl: expect.stringContaining('awsmp-logos'),
      Videos: [{ Url: 'https://example.com/v' }],
    },
    SupportInformation: { Description: 'Call\n\tus' },
    Targeting: { PositiveTargeting: { BuyerAccounts: ['000000000101', '000000000102', '222233334444'] } },
  });
});

const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const monthly = (Price) =>
  offer('UpdatePricingTerms', {
    PricingModel: 'Usage',
    Terms: [{ Type: 'RecurringPaymentTerm', CurrencyCode: 'USD', BillingPeriod: 'Monthly', Price }],
  });

test.each([
  ['SUCCEEDED', 'a title of 72', [retitle('x'.repeat(72))]],
  ['ValidationException', 'a title of 73', [retitle('x'.repeat(73))]],
  ['ValidationException', 'a long short text', [information({ ShortDescription: 'x'.repeat(1001) })]],
  ['INVALID_LONG_DESCRIPTION', 'a carriage return', [information({ LongDescription: 'a\r\nb' })]],
  ['ValidationException', 'four highlights', [information({ Highlights: many(4, String) })]],
  ['ValidationException', 'no categories', [information({ Categories: [] })]],
  ['INVALID_INPUT', 'keywords of 300', [information({ SearchKeywords: many(6, () => 'x'.repeat(50)) })]],
  ['MISSING_UPDATES', 'the same title', [retitle('acme')]],
  ['MISSING_UPDATES', 'the same prices', [prices({})]],
  ['INVALID_DIMENSION', 'a key in use', [acme('AddDimensions', [dimension('seats')])]],
  [
    'INVALID_DIMENSION',
    '201 dimensions',
    [
      acme(
        'AddDimensions',
        many(198, (n) => dimension(`d${n}`)),
      ),
    ],
  ],
  ['INVALID_DIMENSION', 'a changed key', [acme('UpdateDimensions', [dimension('other')])]],
  [
    'INCOMPATIBLE_PRODUCT_STATUS',
    'restricting a live dimension',
    [acme('RestrictDimensions', [dimension('seats')])],
  ],
  ['SUCCEEDED', 'usage to 8 decimals', [prices({ seats: '0.00000001' })]],
  ['ValidationException', 'usage to 9 decimals', [prices({ seats: '0.000000001' })]],
  ['ValidationException', 'a fee to 4 decimals', [monthly('1.0001')]],
  ['ValidationException', 'a price as a number', [monthly(1)]],
  ['INCOMPATIBLE_PRODUCT', 'a price without a dimension', [prices({ other: '1' })]],
  ['INVALID_PRICE_CHANGE', 'a rise with a cut', [prices({ seats: '1', requests: '0.001' })]],
  [
    'INVALID_PRICE_CHANGE',
    'a rise with a new dimension',
    [prices({ seats: '1', a: '1' }), acme('AddDimensions', [dimension('a')])],
  ],
  [
    'SUCCEEDED',
    'a cut with a new dimension',
    [prices({ seats: '0', a: '1' }), acme('AddDimensions', [dimension('a')])],
  ],
  ['SUCCEEDED', 'an unknown change type', [acme('UpdateNovelty', { a: 1 })]],
  ['SUCCEEDED', 'an unknown entity type', [on('Novelty', 'nov-1')('Polish'), on('Novelty')('CreateNovelty')]],
])('%s for %s', async (expected, _, changes) => {
  expect(await (await serve()).outcome(...changes)).toBe(expected);
});

test('a rise blocks price edits for 120 days', async () => {
  const { outcome, advance } = await serve();
  expect(await outcome(prices({ seats: '2' }))).toBe('SUCCEEDED');
  advance(119 * DAY);
  expect(await outcome(prices({ seats: '1' }))).toBe('INVALID_PRICE_CHANGE');
  advance(DAY);
  expect(await outcome(prices({ seats: '1' }))).toBe('SUCCEEDED');
});

test('a release needs a whole product and its offer', async () => {
  const { outcome, create, read, control } = await serve();
  const whole = launch('SaaSProduct', { AddDeliveryOptions: saasUrl });
  const without = (type) => outcome(...whole.filter(({ ChangeType }) => ChangeType !== type));
  expect(await without('ReleaseOffer')).toBe('MISSING_RELEASE_OFFER');
  expect(await without('ReleaseProduct')).toBe('INCOMPATIBLE_PRODUCT');
  expect(await without('AddDeliveryOptions')).toBe('VALIDATION_FAILED');
  expect(await without('UpdateLegalTerms')).toBe('MISSING_MANDATORY_TERMS');
  expect((await read(await create(whole))).Description.Visibility).toBe('Limited');
  control('POST', 'settings', { supportDescriptionRequired: true });
  expect(await outcome(...whole)).toBe('INVALID_INPUT,VALIDATION_FAILED');
});

test('a draft can lose a dimension, and cannot go public', async () => {
  const { create, outcome, read } = await serve();
  const id = await create(launch('SaaSProduct', {}).slice(0, 3));
  expect(await outcome(on('SaaSProduct', id)('RestrictDimensions', [dimension('units')]))).toBe('SUCCEEDED');
  expect((await read(id)).Dimensions).toEqual([]);
  expect(await outcome(on('SaaSProduct', id)('UpdateVisibility', { TargetVisibility: 'Public' }))).toBe(
    'INVALID_PRODUCT_STATE',
  );
});

test('an AMI product gains versions, and keeps its last public one', async () => {
  const { create, outcome, read } = await serve();
  const id = await create(
    launch('AmiProduct', {
      AddRegions: { Regions: ['us-east-1'] },
      AddInstanceTypes: { InstanceTypes: ['m5.large'] },
      AddDeliveryOptions: amiVersion('1'),
    }),
  );
  const ami = on('AmiProduct', id);
  expect(await outcome(ami('AddDeliveryOptions', amiVersion('1')))).toBe('DUPLICATE_VERSION_TITLE');
  await outcome(ami('AddDeliveryOptions', amiVersion('2')));
  const DeliveryOptionIds = [(await read(id)).Versions[0].DeliveryOptions[0].Id];
  expect(await outcome(ami('RestrictDeliveryOptions', { DeliveryOptionIds }))).toContain('INVALID_PRODUCT');
  await outcome(ami('UpdateVisibility', { TargetVisibility: 'Public' }));
  const { Versions, RegionAvailability } = await read(id);
  expect(RegionAvailability.Regions).toEqual(['us-east-1']);
  expect(Versions[0]).toMatchObject({
    Sources: [{ Image: 'ami-01234567', OperatingSystem: { Username: 'root' } }],
    DeliveryOptions: [
      {
        Visibility: 'Public',
        Recommendations: { SecurityGroups: [{ Protocol: 'tcp', CidrIps: ['10.0.0.0/8'] }] },
      },
    ],
  });
  const restrict = (n) =>
    outcome(ami('RestrictDeliveryOptions', { DeliveryOptionIds: [Versions[n].DeliveryOptions[0].Id] }));
  expect([await restrict(0), await restrict(1)]).toEqual(['SUCCEEDED', 'ALL_DELIVERY_OPTIONS_RESTRICTED']);
});

test('a container product gains repositories and versions', async () => {
  const { create, outcome, read } = await serve();
  const repositories = { Repositories: [{ RepositoryName: 'app', RepositoryType: 'ECR' }] };
  const id = await create(launch('ContainerProduct', { AddRepositories: repositories }));
  const container = on('ContainerProduct', id);
  const [{ Url }] = (await read(id)).Repositories;
  const add = (tag) =>
    outcome(
      container(
        'AddDeliveryOptions',
        version(tag, {
          EcrDeliveryOptionDetails: {
            ContainerImages: [`${Url}:${tag}`],
            CompatibleServices: ['ECS'],
            Description: 'An image.',
            UsageInstructions: 'Pull it',
          },
        }),
      ),
    );
  expect([await add('latest'), await add('1')]).toEqual(['INVALID_CONTAINER_IMAGE_TAG', 'SUCCEEDED']);
  expect(await outcome(container('AddRepositories', repositories))).toBe('DUPLICATE_ECR_REPOSITORY_NAME');
  const [{ Id }] = (await read(id)).Versions[0].DeliveryOptions;
  const Details = { EcrDeliveryOptionDetails: { UsageInstructions: 'Run it' } };
  await outcome(container('UpdateDeliveryOptions', { DeliveryOptions: [{ Id, Details }] }));
  expect((await read(id)).Versions).toMatchObject([
    {
      Sources: [{ Images: [`${Url}:1`] }],
      DeliveryOptions: [{ Compatibility: { AWSServices: ['ECS'] }, Instructions: { Usage: 'Run it' } }],
    },
  ]);
});

test("an experience's policy is an entity of its own", async () => {
  const { create, outcome, read } = await serve();
  const id = await create([
    on('Experience')('CreateExperience', { Name: 'Ours' }, { ChangeName: 'E' }),
    on('Experience', '$E.Entity.Identifier')('CreateProcurementPolicy', { Name: 'Policy' }),
  ]);
  const experience = on('Experience', id);
  await outcome(experience('AllowProductProcurement', { Products: [{ Ids: ['a', 'b'] }] }));
  await outcome(experience('DenyProductProcurement', { Products: [{ Ids: ['b'] }] }));
  expect((await read((await read(id)).ProcurementPolicies[0])).Statements).toMatchObject([
    { Effect: 'Allow', Resources: [{ Ids: ['a'] }] },
    { Effect: 'Deny', Resources: [{ Ids: ['b'] }] },
  ]);
  expect(await outcome(experience('CreateProcurementPolicy'))).toBe('ENTITY_ALREADY_EXISTS');
  const rename = () => outcome(experience('UpdateProcurementPolicy', { Name: 'Other' }));
  expect([await rename(), await rename()]).toEqual(['SUCCEEDED', 'MISSING_UPDATES']);
  const associate = () => outcome(experience('AssociateAudience', { Principals: ['222233334444'] }));
  expect([await associate(), await associate()]).toEqual(['SUCCEEDED', 'ENTITY_ALREADY_EXISTS']);
});

test('a resale authorization may name an unknown product, unless told otherwise', async () => {
  const { create, start, read, control } = await serve();
  const changes = [
    on('ResaleAuthorization')(
      'CreateResaleAuthorization',
      { ProductId: 'prod-x', ResellerAccountId: '222233334444' },
      { ChangeName: 'R' },
    ),
    on('ResaleAuthorization', '$R.Entity.Identifier')('ReleaseResaleAuthorization'),
  ];
  expect((await read(await create(changes))).Status).toBe('Active');
  control('POST', 'settings', { trustUnknownProducts: false });
  expect(await refusal(start(changes))).toBe('ResourceNotFoundException');
});

test.skipIf(!process.env.CONFORMANCE_DATA)("AWS's sample requests that create things succeed", async () => {
  const { run } = await serve();
  const folder = join(process.env.CONFORMANCE_DATA, 'change-sets');
  const creating = readdirSync(folder)
    .filter((name) => name.endsWith('.json'))
    // Their days have passed.
    .map((name) => [
      name,
      JSON.parse(
        readFileSync(join(folder, name), 'utf8').replace(
          /"202\d(?=-\d\d-\d\d")(?<!Version": "2022)/g,
          '"2028',
        ),
      ).ChangeSet,
    ])
    .filter(([, changes]) => changes.some(({ ChangeType }) => ChangeType.startsWith('Create')));
  expect(creating.length).toBeGreaterThan(15);
  for (const [name, changes] of creating) expect((await run(changes)).Status, name).toBe('SUCCEEDED');
});
