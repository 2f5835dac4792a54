import { field, select, textsAt } from '../json.ts';
import type { Severity } from '../place.ts';
import { anything, type Check, type Fields, list, type Need, object, required, unique } from '../shapes.ts';
import { anyText, flag, matching, only, prose, roleArn, text, usually, without } from '../values.ts';
import { deliveryChanges, optionTitle } from './delivery.ts';
import { productChanges } from './product.ts';

/** AWS fills these in when a buyer launches the chart. */
const placeholder = (name: string): string => `\${AWSMP_${name}}`;

const image = text(
  {},
  matching(
    /^[\w.-]+(:\d+)?\/[\w./-]+(:[\w.+-]+)?(@sha256:[\da-f]+)?$/,
    'an image URI, as registry/repository:tag',
  ),
  without(/:latest$/, 'AWS refuses the tag "latest". Give the tag of a fixed version.'),
  without(/\/[^/:@]*$/, 'Without a tag this means "latest", which AWS refuses. Add a tag.', 'warning'),
);

const service = usually('ECS', 'EKS', 'ECS-Anywhere', 'EKS-Anywhere', 'Bedrock-AgentCore');

/** AWS says "fewer than" of these limits, so the limit itself is doubtful. */
const fewerThan = (max: number): { safe: number; max: number } => ({ safe: max - 1, max });

const common = (need: Need): Fields => ({
  DeliveryOptionTitle: optionTitle,
  Description: need(prose(fewerThan(1000))),
  UsageInstructions: need(prose({ max: 4000 })),
  ContainerImages: need(list(image, { min: 1, ...fewerThan(50) }, unique())),
  AccessRoleArn: roleArn,
});

const services = list(service, { min: 1 }, unique());
const resource = object({ Name: required(text(fewerThan(256))), Url: required(text(fewerThan(256))) });

const overrideParameter = object({
  Key: required(text()),
  DefaultValue: anything,
  Metadata: object({ Label: anyText, Description: anyText, Obfuscate: flag }),
});

/** An update may rest on parameters that the version has already, so there these are only doubts. */
function helmParameters(severity: Severity): Check {
  return (helm, place) => {
    const defaults = textsAt(helm, 'OverrideParameters.*.DefaultValue');
    const demand = (name: string, reason: string, level: Severity): void => {
      if (defaults.includes(placeholder(name))) return;
      place
        .at('OverrideParameters')
        .report(level, `${reason} Add one whose DefaultValue is "${placeholder(name)}".`);
    };
    if (textsAt(helm, 'CompatibleServices.*').includes('EKS-Anywhere')) {
      demand('LICENSE_SECRET', 'EKS Anywhere needs a parameter for the license secret.', severity);
    }
    if (field(helm, 'MarketplaceServiceAccountName')) {
      demand('SERVICE_ACCOUNT', 'A paid product needs a parameter for the service account.', 'warning');
    }
    if (field(helm, 'QuickLaunchEnabled') !== true) return;
    for (const { value, path } of select(helm, 'OverrideParameters.*')) {
      if (field(value, 'Metadata')) continue;
      place
        .at(...path, 'Metadata')
        .report(severity, 'QuickLaunch needs Metadata. Add a Label and a Description.');
    }
  };
}

const kinds = (need: Need): Fields => ({
  EcrDeliveryOptionDetails: object({
    ...common(need),
    CompatibleServices: need(services),
    DeploymentResources: list(resource),
  }),
  HelmDeliveryOptionDetails: object(
    {
      ...common(need),
      CompatibleServices: need(services),
      HelmChartUri: need(text()),
      QuickLaunchEnabled: flag,
      MarketplaceServiceAccountName: anyText,
      ReleaseName: anyText,
      Namespace: anyText,
      OverrideParameters: list(overrideParameter),
    },
    helmParameters(need === required ? 'error' : 'warning'),
  ),
  EksAddOnDeliveryOptionDetails: object({
    ...common(need),
    HelmChartUri: need(text()),
    AddOnName: text(),
    AddOnVersion: text(),
    AddOnType: text(),
    CompatibleKubernetesVersions: list(text()),
    SupportedArchitectures: list(usually('amd64', 'arm64')),
    Namespace: anyText,
    EnvironmentOverrideParameters: list(object({ Key: text(), Value: anyText })),
  }),
});

const repository = object({
  RepositoryName: required(
    text(
      // The seller's namespace counts towards AWS's 256.
      { safe: 200, max: 255 },
      matching(/^[a-z\d]([\w./-]*[a-z\d])?$/i, 'a name such as nginx-web-app'),
      without(/[A-Z]/, 'ECR names are in lower case. Write it like nginx-web-app.', 'warning'),
    ),
  ),
  RepositoryType: only('ECR'),
});

export const containerChanges: Fields = {
  ...productChanges,
  ...deliveryChanges({ kinds, version: required }),
  AddRepositories: object({
    Repositories: required(list(repository, { min: 1, max: 50 }, unique('*.RepositoryName'))),
  }),
};
