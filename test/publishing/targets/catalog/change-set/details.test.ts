import { describe, expect, it } from 'vitest';
import { validateChangeSet } from '../../../../../shared/publishing/targets/catalog/change-set/validate.ts';
import {
  ADD_ON,
  ami,
  change,
  containerVersion,
  creation,
  dimension,
  found,
  helm,
  image,
  images,
  information,
  many,
  NOW,
  prices,
  set,
} from './requests.ts';

const x = (count) => 'x'.repeat(count);
const dimensions = (details) => change('SaaSProduct', 'AddDimensions', details);
const group = (rest) =>
  ami({
    SecurityGroups: [{ IpProtocol: 'tcp', FromPort: 22, ToPort: 22, IpRanges: ['10.0.0.0/8'], ...rest }],
  });
const repositories = (...names) =>
  change('ContainerProduct', 'AddRepositories', {
    Repositories: names.map((RepositoryName) => ({ RepositoryName, RepositoryType: 'ECR' })),
  });
const allow = (...groups) =>
  change('Experience', 'AllowProductProcurement', { Products: groups.map((Ids) => ({ Ids })) });
const until = (AvailabilityEndDate) => change('Offer', 'UpdateAvailability', { AvailabilityEndDate });
const accounts = (...BuyerAccounts) =>
  change('Offer', 'UpdateTargeting', { PositiveTargeting: { BuyerAccounts } });
const terms = (type, ...Terms) => change('Offer', type, { Terms });
const pricing = (...Terms) => change('Offer', 'UpdatePricingTerms', { PricingModel: 'Contract', Terms });
const fixed = (count) => ({
  Type: 'FixedUpfrontPricingTerm',
  CurrencyCode: 'EUR',
  Price: '0',
  Grants: many(count, (i) => ({ DimensionKey: `d${i}`, MaxQuantity: 1 })),
});
const USAGE = 'UsageBasedPricingTerm';
const CONTRACT = 'ConfigurableUpfrontPricingTerm';

describe('limits', () => {
  it.each([
    ['title', 72, (n) => information({ ProductTitle: x(n) })],
    ['short description', 1000, (n) => information({ ShortDescription: x(n) })],
    ['long description, once normalised', 5000, (n) => information({ LongDescription: '\r\n'.repeat(n) })],
    ['support description', 2000, (n) => information({ SupportDescription: x(n) })],
    ['highlight', 500, (n) => information({ Highlights: [x(n)] })],
    ['highlights', 3, (n) => information({ Highlights: many(n, String) })],
    [
      'categories',
      3,
      (n) => information({ Categories: ['Security', 'Storage', 'Testing', 'CRM'].slice(0, n) }),
    ],
    ['keyword', 50, (n) => information({ SearchKeywords: [x(n)] })],
    ['keywords', 15, (n) => information({ SearchKeywords: many(n, String) })],
    ['keywords in all', 250, (n) => information({ SearchKeywords: [...many(5, () => x(45)), x(n - 225)] })],
    ['dimensions', 200, (n) => dimensions(many(n, (i) => dimension(`d${i}`)))],
    ['dimension key', 100, (n) => dimensions([dimension(x(n))])],
    ['usage decimals', 8, (n) => prices(USAGE, `0.${'1'.repeat(n)}`)],
    ['contract decimals', 3, (n) => prices(CONTRACT, `0.${'1'.repeat(n)}`)],
    ['fixed grants', 200, (n) => pricing(fixed(n))],
    [
      'FPGA images',
      15,
      (n) =>
        ami({
          AmiSource: {
            AmiId: 'ami-0123456789abcdef0',
            AccessRoleArn: 'arn:aws:iam::123456789012:role/Scan',
            AfiIds: many(n, (i) => `afi-${i}`),
          },
        }),
    ],
    ['port', 65_535, (n) => group({ ToPort: n })],
    ['usage instructions', 4000, (n) => helm({ UsageInstructions: x(n) })],
    ['repositories', 70, (n) => repositories(...many(n, (i) => `app-${i}`))],
    ['allowed products', 50, (n) => allow(['first'], many(n - 1, String))],
  ])('%s: %i', (_name, limit, make) => {
    expect(found(set(make(limit)))).toEqual([]);
    expect(found(set(make(limit + 1)))).toEqual([expect.stringMatching(/^error/)]);
  });
});

describe.each([
  ['DetailsDocument', (one) => one],
  ['Details', ({ DetailsDocument, ...rest }) => ({ ...rest, Details: JSON.stringify(DetailsDocument) })],
])('under %s', (key, written) => {
  it.each([
    ['error', '', information({})],
    ['error', 'productTitle', information({ productTitle: 'Acme' })],
    ['warning', 'ProductTitel', information({ ProductTitel: 'Acme' })],
    ['error', 'Description', information({ Description: { ProductTitle: 'Acme' } })],
    ['error', 'EntityTags', information({ EntityTags: [] })],
    ['error', 'ProductTitle', information({ ProductTitle: 'Acme ™' })],
    ['warning', 'ProductTitle', information({ ProductTitle: 'Acme — fast' })],
    ['error', 'Sku', information({ Sku: 'a\u0007' })],
    ['warning', 'Categories[0]', information({ Categories: ['Monitorng'] })],
    ['error', 'Highlights', information({ Highlights: [] })],
    ['error', 'LogoUrl', information({ LogoUrl: '' })],
    ['error', '', dimensions(dimension('seats'))],
    ['error', 'VersionTitle', ami({}, { VersionTitle: ' 2.0' })],
    ['error', 'VersionTitle', ami({}, { VersionTitle: 2 })],
    ['error', 'ScanningPort', ami({ ScanningPort: 22 })],
    ['error', 'RecommendedInstanceType', ami({ RecommendedInstanceType: 'large' })],
    ['error', 'AccessEndpointUrl.Port', ami({ AccessEndpointUrl: { Protocol: 'https' } })],
    ['error', 'RelativePath', ami({ AccessEndpointUrl: { Port: '443', RelativePath: '/app' } })],
    ['error', 'FromPort', group({ FromPort: 23 })],
    ['error', 'IpProtocol', group({ IpProtocol: 'icmp' })],
    ['error', 'IpRanges[0]', group({ IpRanges: ['10.0.0.256/8'] })],
    ['error', 'ContainerImages[0]', helm({ ContainerImages: [image('latest')] })],
    ['error', 'ContainerImages[1]', helm({ ContainerImages: [image('1'), image('1')] })],
    ['error', 'ContainerImages', helm({ ContainerImages: many(51, image) })],
    ['error', 'CompatibleServices[0]', helm({ CompatibleServices: ['eks'] })],
    ['error', 'OverrideParameters', helm({ CompatibleServices: ['EKS-Anywhere'] })],
    ['error', 'Metadata', helm({ QuickLaunchEnabled: true, OverrideParameters: [{ Key: 'a.b' }] })],
    ['error', 'EksAddOnDeliveryOptionDetails', containerVersion({ Details: { ...images(), ...ADD_ON } })],
    ['error', 'Visibility', containerVersion({ Visibility: 'Public', Details: ADD_ON })],
    ['warning', 'AgenticType[0]', containerVersion({ Details: images({ AgenticType: ['MCP'] }) })],
    ['error', 'RepositoryName', repositories('my app')],
    [
      'error',
      'DeliveryOptionIds[1]',
      change('AmiProduct', 'RestrictDeliveryOptions', { DeliveryOptionIds: ['a', 'a'] }),
    ],
    ['error', '', change('AmiProduct', 'UpdateDeliveryOptions', { DeliveryOptions: [{ Id: 'a' }] })],
    [
      'error',
      '[1].Id',
      change('AmiProduct', 'UpdateDeliveryOptions', {
        Version: { ReleaseNotes: 'New.' },
        DeliveryOptions: [{ Id: 'a' }, { Id: 'a' }],
      }),
    ],
    [
      'error',
      'DeliveryOptions[0].DetailsDocument',
      change('SaaSProduct', 'UpdateDeliveryOptions', { DeliveryOptions: [{ Id: 'a', DetailsDocument: {} }] }),
    ],
    ['error', 'Price', prices(USAGE, 0.5)],
    ['warning', 'Price', prices(USAGE, 0.5, 'ml.m5.large.m.i.b')],
    ['error', 'Price', prices(USAGE, '-1')],
    ['error', 'Type', prices('usageBasedPricingTerm', '1')],
    ['warning', 'Terms[1].Type', pricing(fixed(1), fixed(1))],
    [
      'warning',
      'Terms',
      pricing(fixed(1), { Type: 'RecurringPaymentTerm', CurrencyCode: 'USD', Price: '1' }),
    ],
    [
      'error',
      'Terms[0]',
      terms('UpdateValidityTerms', { Type: 'ValidityTerm', AgreementStartDate: '2031-01-01' }),
    ],
    [
      'error',
      'PaymentDuePeriod',
      terms('UpdateNetPaymentTerms', { Type: 'NetPaymentTerm', PaymentDuePeriod: 'P20D' }),
    ],
    [
      'warning',
      'ReplacementProductId',
      change('SaaSProduct', 'UpdateVisibility', { TargetVisibility: 'Public', ReplacementProductId: 'p' }),
    ],
    ['error', 'BuyerAccounts[0]', accounts(123456789012)],
    ['error', 'BuyerAccounts', change('Offer', 'UpdateTargeting', { BuyerAccounts: ['123456789012'] })],
    ['error', 'AvailabilityEndDate', until('2031-02-29')],
    ['warning', 'AvailabilityEndDate', until('2030-06-14')],
    [
      'error',
      'ResellerAccountId',
      creation('ResaleAuthorization', 'CreateResaleAuthorization', 'A', { ProductId: 'p' }),
    ],
    ['error', 'Products[1].Ids[0]', allow(['a'], ['a'])],
    ['error', 'ThemeColor', change('Experience', 'UpdateBrandingSettings', { ThemeColor: '#232F3E' })],
  ])('%s at "%s" (%#)', (severity, ending, one) => {
    const problems = found(set(written(one)));
    expect(problems).toEqual([expect.stringContaining(`${severity} ChangeSet[0].${key}`)]);
    expect(problems[0].endsWith(ending || key)).toBe(true);
  });

  it.each([
    ami(),
    helm(),
    containerVersion(
      { Visibility: 'Limited', Details: ADD_ON },
      { Visibility: 'Public', Details: images({ AgenticType: ['MCP_SERVER'], EnvironmentVariables: [] }) },
    ),
    until('2030-06-15'),
    information({ ProductTitle: 'Acme™', LongDescription: 'From $5.\r\n\tMore\rtext', Sku: null, Mascot: 1 }),
    prices('BarterTerm', 'two goats'),
    change('Offer', 'UpdateWarranty', { terms: 1 }),
    change('DataProduct', 'UpdateInformation', { ProductTitle: x(100), Description: 'Data' }),
    { ...information({ ProductTitle: x(100) }), Entity: { Type: 'SaaSProduct@2.0', Identifier: 'p' } },
  ])('passes what is valid or unknown (%#)', (one) => {
    expect(found(set(written(one)))).toEqual([]);
  });
});

it('reports every problem with its mend, also behind a wrong letter case', () => {
  const request = set(information({ productTitle: x(75) }), ami({ AmiId: 'ami-1', AmiSource: undefined }));
  expect(validateChangeSet(request, NOW).map(({ message }) => message)).toEqual([
    '"productTitle" has the wrong letter case. Write "ProductTitle".',
    'This has 75 characters, and AWS takes 72. Remove 3.',
    'AmiId is at the wrong level. Move it into AmiSource.',
    'AmiSource is missing. Add it.',
  ]);
});
