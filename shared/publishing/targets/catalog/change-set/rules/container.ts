import { field, select, textsAt } from '../json.ts';
import type { Severity } from '../place.ts';
import {
  anything,
  type Check,
  type Fields,
  list,
  type Need,
  object,
  optional,
  required,
  unique,
} from '../shapes.ts';
import {
  anyText,
  flag,
  matching,
  only,
  patterned,
  prose,
  roleArn,
  text,
  usually,
  without,
} from '../values.ts';
import { atMost, deliveryChanges, optionTitle } from './delivery.ts';
import { productChanges } from './product.ts';

/** AWS fills these in when a buyer launches the chart. */
const placeholder = (name: string): string => `\${AWSMP_${name}}`;

export const SERVICE_ACCOUNT = placeholder('SERVICE_ACCOUNT');

const REGISTRY_URI = /^[\w.-]+(:\d+)?\/[\w./-]+(:[\w.+-]+)?(@sha256:[\da-f]+)?$/;

const chart = patterned(REGISTRY_URI, 'a chart URI, as registry/repository:tag');

const image = text(
  {},
  matching(REGISTRY_URI, 'an image URI, as registry/repository:tag'),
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
  Key: required(text({}, without(/\s/, 'AWS refuses a space in a key. Write it like image.tag.'))),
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

const ADD_ON_TYPES = [
  'gitops monitoring logging cert-management policy-management cost-management autoscaling storage',
  'kubernetes-management service-mesh etcd-backup ingress-service-type load-balancer local-registry',
  'networking security backup ingress-controller observability',
].flatMap((line) => line.split(' '));

/** AWS's guide writes some with a capital. */
const addOnType = text(
  {},
  matching(new RegExp(`^(${ADD_ON_TYPES.join('|')})$`, 'i'), `one of ${ADD_ON_TYPES.join(', ')}`),
);

/** AWS does not publish its pattern, so this is the one that Kubernetes has. */
const kubernetesName = text(
  { min: 0 },
  matching(/^[a-z\d]([a-z\d.-]*[a-z\d])?$/, 'lower-case letters, digits and "-"', 'warning'),
);

const oneImageForAgentCore: Check = (option, place) => {
  if (!textsAt(option, 'CompatibleServices.*').includes('Bedrock-AgentCore')) return;
  if (select(option, 'ContainerImages.*').length > 1)
    place.at('ContainerImages').error('Bedrock-AgentCore runs one image. Give only that.');
};

const oneMethodEach: Check = (options, place) => {
  const names = Object.keys(kinds(optional));
  for (const { value, path } of select(options, '*.Details')) {
    const [first, second] = names.filter((name) => field(value, name) !== undefined);
    if (second)
      place.at(...path, second).error(`This option has ${first} already. Give each its own option.`);
  }
};

const addOnStartsLimited: Check = (options, place) => {
  for (const { value, path } of select(options, '*')) {
    const isAddOn = field(field(value, 'Details'), 'EksAddOnDeliveryOptionDetails') !== undefined;
    if (!isAddOn || (field(value, 'Visibility') ?? 'Limited') === 'Limited') continue;
    place
      .at(...path, 'Visibility')
      .error('A new add-on must be Limited. Make it Public later, with UpdateDeliveryOptionsVisibility.');
  }
};

const kinds = (need: Need): Fields => ({
  EcrDeliveryOptionDetails: object(
    {
      ...common(need),
      CompatibleServices: need(services),
      DeploymentResources: list(resource),
      AgenticType: list(usually('AGENT', 'MCP_SERVER', 'A2A_SERVER')),
      EnvironmentVariables: list(
        object({ Name: required(text()), Description: anyText, DefaultValue: anyText }),
      ),
    },
    oneImageForAgentCore,
  ),
  HelmDeliveryOptionDetails: object(
    {
      ...common(need),
      CompatibleServices: need(services),
      HelmChartUri: need(chart),
      QuickLaunchEnabled: flag,
      MarketplaceServiceAccountName: anyText,
      ReleaseName: kubernetesName,
      Namespace: kubernetesName,
      OverrideParameters: list(overrideParameter, {}, unique('*.Key')),
    },
    helmParameters(need === required ? 'error' : 'warning'),
  ),
  EksAddOnDeliveryOptionDetails: object({
    ...common(need),
    HelmChartUri: need(chart),
    AddOnName: need(patterned(/^[a-z\d][a-z\d-]*$/i, 'letters, digits and hyphens')),
    AddOnVersion: need(patterned(/^\d+\.\d+\.\d+$/, 'a version such as 1.2.3')),
    AddOnType: need(addOnType),
    CompatibleKubernetesVersions: need(
      list(patterned(/^\d+\.\d+$/, 'a version such as "1.31"'), { min: 1 }, unique()),
    ),
    SupportedArchitectures: need(list(only('amd64', 'arm64'), { min: 1 }, unique())),
    Namespace: need(patterned(/^[a-z\d]([a-z\d-]*[a-z\d])?$/, 'lower-case letters, digits and "-"')),
    EnvironmentOverrideParameters: list(
      object({
        Key: text(),
        Value: only(...['REGION', 'EKS_CLUSTER_NAME'].map((name) => `\${AWS_${name}}`)),
      }),
      {},
      unique('*.Key'),
    ),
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
  ...deliveryChanges({
    kinds,
    version: required,
    together: [oneMethodEach, atMost(1, 'EksAddOnDeliveryOptionDetails'), addOnStartsLimited],
  }),
  AddRepositories: object({
    Repositories: required(list(repository, { min: 1, max: 70 }, unique('*.RepositoryName'))),
  }),
};
