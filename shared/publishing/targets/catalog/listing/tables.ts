import type { DeliveryOption } from './delivery-schema.ts';
import { both, type Fields } from './fields.ts';

export const INFORMATION: Fields = {
  title: both('ProductTitle', 'Description.ProductTitle'),
  shortDescription: both('ShortDescription', 'Description.ShortDescription'),
  longDescription: both('LongDescription', 'Description.LongDescription'),
  logoUrl: both('LogoUrl', 'PromotionalResources.LogoUrl', { isAltered: true }),
  highlights: both('Highlights', 'Description.Highlights', { isOrdered: true }),
  categories: both('Categories', 'Description.Categories'),
  keywords: both('SearchKeywords', 'Description.SearchKeywords'),
  support: both('SupportDescription', 'SupportInformation.Description'),
  sku: both('Sku', 'Description.Sku'),
  videos: both('VideoUrls', 'VideoUrls', { isOrdered: true }),
  resources: both('AdditionalResources', 'AdditionalResources', {
    isOrdered: true,
    fields: { text: both('Text'), url: both('Url') },
  }),
};

export const DIMENSION: Fields = {
  key: both('Key'),
  types: both('Types', 'Types', { isFixed: true }),
  name: both('Name'),
  description: both('Description'),
  unit: both('Unit', 'Unit', { isFixed: true }),
};

export const OFFER_INFORMATION: Fields = { name: both('Name'), description: both('Description') };

export const COUNTRIES: Fields = {
  countries: both('PositiveTargeting.CountryCodes'),
  excludedCountries: both('NegativeTargeting.CountryCodes'),
};

export const FREE_TRIAL: Fields = {
  duration: both('Duration'),
  grants: both('Grants', 'Grants', {
    fields: { dimension: both('DimensionKey'), maxQuantity: both('MaxQuantity') },
  }),
};

const fixed = { isFixed: true };
const altered = { isAltered: true };
const usage = both('UsageInstructions', 'Instructions.Usage');

const machine: Fields = {
  amiId: both('AmiSource.AmiId', 'AmazonMachineImage.Image', fixed),
  accessRoleArn: { write: 'AmiSource.AccessRoleArn' },
  userName: both('AmiSource.UserName', 'AmazonMachineImage.OperatingSystem.Username', fixed),
  operatingSystem: both('AmiSource.OperatingSystemName', 'AmazonMachineImage.OperatingSystem.Name', altered),
  operatingSystemVersion: both(
    'AmiSource.OperatingSystemVersion',
    'AmazonMachineImage.OperatingSystem.Version',
    altered,
  ),
};
const recommendedInstanceType = both('RecommendedInstanceType', 'Recommendations.InstanceType');

const container: Fields = {
  description: both('Description', 'ShortDescription'),
  usage,
  images: both('ContainerImages', 'DockerImages.Images', fixed),
};
const services = both('CompatibleServices', 'Compatibility.AWSServices');
const chart = both('HelmChartUri', 'HelmChart.HelmChartUri', fixed);

interface DeliveryType {
  readonly product: 'ami' | 'container';
  /** Its key under `Details`. */
  readonly write: string;
  /** Its `Type` when read. */
  readonly read: string;
  /** A route for reading may start with the type of one of the version's sources. */
  readonly fields: Fields;
}

export const DELIVERY: Readonly<Record<DeliveryOption['type'], DeliveryType>> = {
  ami: {
    product: 'ami',
    write: 'AmiDeliveryOptionDetails',
    read: 'AmazonMachineImage',
    fields: {
      ...machine,
      afiIds: { write: 'AmiSource.AfiIds', omitsEmpty: true },
      scanningPort: both('AmiSource.ScanningPort', 'AmazonMachineImage.OperatingSystem.ScanningPort', fixed),
      usage,
      recommendedInstanceType,
      endpoint: both('AccessEndpointUrl', 'Instructions.Access', {
        fields: { port: both('Port'), protocol: both('Protocol'), path: both('RelativePath') },
      }),
      securityGroups: both('SecurityGroups', 'Recommendations.SecurityGroups', {
        fields: {
          protocol: both('IpProtocol', 'Protocol'),
          fromPort: both('FromPort'),
          toPort: both('ToPort'),
          ranges: both('IpRanges', 'CidrIps'),
        },
      }),
    },
  },
  cloudformation: {
    product: 'ami',
    write: 'DeploymentTemplateDeliveryOptionDetails',
    read: 'CloudFormationTemplate',
    fields: {
      shortDescription: both('ShortDescription'),
      longDescription: both('LongDescription'),
      usage,
      recommendedInstanceType,
      templateUrl: both('Template', 'CloudFormationTemplate.Template', altered),
      diagramUrl: both('ArchitectureDiagram', 'CloudFormationTemplate.ArchitectureDiagram', altered),
      sources: { write: 'TemplateSources', fields: { parameter: { write: 'ParameterName' }, ...machine } },
    },
  },
  images: {
    product: 'container',
    write: 'EcrDeliveryOptionDetails',
    read: 'ElasticContainerRegistry',
    fields: {
      ...container,
      services,
      resources: both('DeploymentResources', 'Recommendations.DeploymentResources', {
        fields: { text: both('Name', 'Text'), url: both('Url') },
      }),
      agenticType: { write: 'AgenticType', omitsEmpty: true },
      environmentVariables: {
        write: 'EnvironmentVariables',
        omitsEmpty: true,
        fields: {
          name: { write: 'Name' },
          description: { write: 'Description' },
          default: { write: 'DefaultValue' },
        },
      },
    },
  },
  helm: {
    product: 'container',
    write: 'HelmDeliveryOptionDetails',
    read: 'Helm',
    fields: {
      ...container,
      services,
      chart,
      namespace: both('Namespace'),
      releaseName: both('ReleaseName'),
      serviceAccount: both('MarketplaceServiceAccountName'),
      quickLaunch: both('QuickLaunchEnabled'),
      parameters: both('OverrideParameters', 'OverrideParameters', {
        fields: {
          key: both('Key'),
          default: both('DefaultValue', 'Default'),
          label: both('Metadata.Label'),
          description: both('Metadata.Description'),
          obfuscate: both('Metadata.Obfuscate', 'Metadata.Obfuscate', altered),
        },
      }),
    },
  },
  'eks-add-on': {
    product: 'container',
    write: 'EksAddOnDeliveryOptionDetails',
    read: 'EksAddOn',
    fields: {
      ...container,
      chart,
      namespace: both('Namespace', 'Namespace', fixed),
      addOnName: both('AddOnName', 'AddOnName', fixed),
      addOnVersion: both('AddOnVersion', 'AddOnVersion', fixed),
      addOnType: both('AddOnType', 'AddOnType', fixed),
      kubernetesVersions: both('CompatibleKubernetesVersions', 'Compatibility.KubernetesVersions'),
      architectures: both('SupportedArchitectures', 'Compatibility.Architectures'),
      parameters: both('EnvironmentOverrideParameters', 'EnvironmentOverrideParameters', {
        fields: { key: both('Key'), value: both('Value') },
      }),
    },
  },
};
