import { pathText } from '../../../../../shared/publishing/pipeline/document.ts';
import { validateChangeSet } from '../../../../../shared/publishing/targets/catalog/change-set/validate.ts';

export const NOW = Date.UTC(2030, 5, 15, 12);

export const change = (type, ChangeType, DetailsDocument, Identifier = `${type}-1`) => ({
  ChangeType,
  Entity: { Type: `${type}@1.0`, Identifier },
  DetailsDocument,
});

export const creation = (type, ChangeType, ChangeName, DetailsDocument = {}) => ({
  ChangeType,
  ChangeName,
  Entity: { Type: `${type}@1.0` },
  DetailsDocument,
});

export const ref = (name) => `$${name}.Entity.Identifier`;
export const set = (...ChangeSet) => ({ Catalog: 'AWSMarketplace', ChangeSet });
export const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** Such as `error ChangeSet[0].Entity`. */
export const found = (request) =>
  validateChangeSet(request, NOW).map(({ severity, path }) => `${severity} ${pathText(path)}`);

export const information = (details) => change('SaaSProduct', 'UpdateInformation', details);
export const dimension = (Key) => ({ Key, Name: 'Seats', Unit: 'Users', Types: ['Entitled'] });

const version = (type, kind, details, Version = {}) =>
  change(type, 'AddDeliveryOptions', {
    Version: { VersionTitle: '2.0', ReleaseNotes: 'Faster.', ...Version },
    DeliveryOptions: [{ Details: { [kind]: details } }],
  });

export const ami = (details = {}, Version = {}) =>
  version(
    'AmiProduct',
    'AmiDeliveryOptionDetails',
    {
      AmiSource: { AmiId: 'ami-0123456789abcdef0', AccessRoleArn: 'arn:aws:iam::123456789012:role/Scan' },
      UsageInstructions: 'Launch it.',
      RecommendedInstanceType: 'm7i-flex.large',
      ...details,
    },
    Version,
  );

export const image = (tag) => `123456789012.dkr.ecr.us-east-1.amazonaws.com/acme/app:${tag}`;

export const helm = (details = {}) =>
  version('ContainerProduct', 'HelmDeliveryOptionDetails', {
    Description: 'A chart.',
    UsageInstructions: 'Install it.',
    ContainerImages: [image('2.0')],
    CompatibleServices: ['EKS'],
    HelmChartUri: image('chart-2.0'),
    ...details,
  });

const container = { Description: 'An agent.', UsageInstructions: 'Run it.', ContainerImages: [image('2.0')] };

export const images = (details = {}) => ({
  EcrDeliveryOptionDetails: { ...container, CompatibleServices: ['Bedrock-AgentCore'], ...details },
});

export const ADD_ON = {
  EksAddOnDeliveryOptionDetails: {
    ...container,
    HelmChartUri: image('2.0.0'),
    AddOnName: 'agent',
    AddOnVersion: '2.0.0',
    AddOnType: 'monitoring',
    CompatibleKubernetesVersions: ['1.31'],
    SupportedArchitectures: ['amd64'],
    Namespace: 'acme',
  },
};

export const containerVersion = (...DeliveryOptions) =>
  change('ContainerProduct', 'AddDeliveryOptions', {
    Version: { VersionTitle: '2.0', ReleaseNotes: 'Faster.' },
    DeliveryOptions,
  });

export const prices = (Type, Price, DimensionKey = 'seats') => {
  const Selector = Type.includes('Upfront') ? { Type: 'Duration', Value: 'P12M' } : undefined;
  return change('Offer', 'UpdatePricingTerms', {
    PricingModel: 'Contract',
    Terms: [{ Type, CurrencyCode: 'USD', RateCards: [{ Selector, RateCard: [{ DimensionKey, Price }] }] }],
  });
};
