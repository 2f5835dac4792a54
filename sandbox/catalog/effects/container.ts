import { type Doc, doc, docs, given, hasRepeats, pick, stringsIn, text, texts } from '../json.ts';
import { ADD_ON, checkAddOn } from './add-on.ts';
import type { Effects, Step } from './step.ts';
import { versionEffects, visibilityOf, type WrittenOption } from './versions.ts';

/** AWS's registry, and the seller's namespace in it. */
const REGISTRY = '709825985650.dkr.ecr.us-east-1.amazonaws.com/example-seller';
const MAX_IMAGES = 50;
const MAX_REPOSITORIES = 70;
const HELM = 'HelmDeliveryOptionDetails';
const TYPES = new Map([
  ['EcrDeliveryOptionDetails', 'ElasticContainerRegistry'],
  [HELM, 'Helm'],
  [ADD_ON, 'EksAddOn'],
]);

export const containerEffects: Effects = {
  ...versionEffects({ sources, check, read, wrongState: 'INCOMPATIBLE_PRODUCT_STATUS' }),
  AddRepositories({ entity, details, refuse }: Step): void {
    const names = docs(details.Repositories).map(({ RepositoryName }) => text(RepositoryName));
    if (names.length === 0) refuse('MISSING_REPOSITORY_INFORMATION', 'Provide at least 1 repository name.');
    if (!names.every((name) => /^[a-z0-9]+([._/-][a-z0-9]+)*$/.test(name))) {
      refuse('INVALID_ECR_REPOSITORY_NAME', "Provide repository name in the format: 'nginx-web-app'");
    }
    const added = names.map((name) => ({ Url: `${REGISTRY}/${name}`, Type: 'ECR' }));
    const all = [...docs(entity.document.Repositories), ...added];
    if (hasRepeats(all.map(({ Url }) => Url)))
      refuse('DUPLICATE_ECR_REPOSITORY_NAME', 'The repository name must be unique.');
    if (all.length > MAX_REPOSITORIES)
      refuse('TOO_MANY_REPOSITORIES', `A product takes ${MAX_REPOSITORIES}.`);
    entity.document.Repositories = all;
  },
};

function check(step: Step, written: WrittenOption, current?: Doc): void {
  const { entity, refuse } = step;
  const { kind, fields, option } = written;
  if (Object.keys(doc(option.Details)).filter((key) => TYPES.has(key)).length > 1)
    refuse('INVALID_DELIVERY_OPTIONS_INPUT', 'Provide a single delivery method for each option.');
  checkAddresses(step, written, !current);
  const [images, services] = [texts(fields.ContainerImages), texts(fields.CompatibleServices)];
  const most = services.includes('Bedrock-AgentCore') ? 1 : MAX_IMAGES;
  if (images.some((image) => image.endsWith(':latest')))
    refuse('INVALID_CONTAINER_IMAGE_TAG', "Avoid using 'latest' tag.");
  if (images.length > most) refuse('TOO_MANY_CONTAINER_IMAGES', `Provide up to ${most}.`);
  if (hasRepeats(images)) refuse('DUPLICATE_CONTAINER_IMAGES', 'Provide each image once.');
  if (hasRepeats(services)) refuse('DUPLICATE_COMPATIBLE_AWS_SERVICES', 'Provide each service once.');
  if (!services.every((it) => /^(E[CK]S(-Anywhere)?|Bedrock-AgentCore)$/.test(it)))
    refuse('INCOMPATIBLE_SERVICES', 'Provide valid services.');
  if (text(fields.Description).length > 1000)
    refuse('INVALID_SHORT_DESCRIPTION', 'Provide up to 1,000 characters.');
  if (text(fields.UsageInstructions).length > 4000)
    refuse('INVALID_USAGE_INSTRUCTIONS', 'Provide up to 4,000 characters.');
  const fixed = ['DeliveryOptionTitle', 'ContainerImages', 'DeploymentResources'].find(
    (field) => field in fields,
  );
  if (current && fixed && visibilityOf(entity) === 'Public')
    refuse('FIELD_NOT_ALLOWED_TO_CHANGE', `Field [${fixed}] cannot be changed.`);
  step.atTheEnd(() => {
    const repositories = docs(entity.document.Repositories).map(({ Url }) => Url);
    const foreign = [...images, ...texts([fields.HelmChartUri])].filter(
      (uri) => uri && !repositories.includes(uri.replace(/[:@][^/]*$/, '')),
    );
    if (foreign.length > 0)
      refuse('INVALID_CONTAINER_IMAGE_REPOSITORY', `Use the product's repositories: [${foreign}]`);
  });
  if (kind === HELM && (!current || fields.OverrideParameters)) checkParameters(step, fields);
  if (kind === ADD_ON) checkAddOn(step, written, !current);
}

function checkParameters(
  { entity, context, refuse }: Step,
  { OverrideParameters, CompatibleServices }: Doc,
): void {
  const parameters = docs(OverrideParameters);
  const lacks = (name: string): boolean =>
    !parameters.some(({ DefaultValue }) => DefaultValue === `\${AWSMP_${name}}`);
  const isPaid = [...context.entities.values()].some(
    ({ document }) =>
      document.ProductId === entity.id &&
      stringsIn(docs(document.Terms)).some(([key, value]) => key === 'Price' && Number(value) > 0),
  );
  if (hasRepeats(parameters.map(({ Key }) => Key)))
    refuse('DUPLICATE_OVERRIDE_PARAMETER_KEYS', 'Provide each key once.');
  if (parameters.some(({ Key }) => /\s/.test(text(Key))))
    refuse('OVERRIDE_PARAMETER_KEYS_CONTAINS_SPECIAL_CHARS', 'Provide keys without spaces.');
  if (isPaid && lacks('SERVICE_ACCOUNT'))
    refuse('NO_SERVICE_ACCOUNT_CONFIGURATION', 'A paid chart needs the service account parameter.');
  if (texts(CompatibleServices).includes('EKS-Anywhere') && lacks('LICENSE_SECRET')) {
    refuse('NO_LICENSE_SECRET_KEYS', 'EKS Anywhere needs the license secret parameter.');
  }
}

function checkAddresses({ refuse }: Step, { kind, fields }: WrittenOption, isNew: boolean): void {
  const uri = /^[\w.:-]+\/[\w./-]+([:@].*)?$/;
  for (const image of texts(fields.ContainerImages)) {
    if (!uri.test(image)) refuse('INVALID_CONTAINER_IMAGES', 'Provide a valid URI for each image.');
    else if (/:[^/]*[^\w.+:@/-][^/]*$|:$/.test(image))
      refuse('INVALID_CONTAINER_IMAGE_TAG_FORMAT', `Provide a valid tag: [${image}]`);
  }
  const hasChart = fields.HelmChartUri !== undefined || (isNew && [HELM, ADD_ON].includes(kind));
  if (hasChart && !uri.test(text(fields.HelmChartUri)))
    refuse('INVALID_HELM_CHART_URI', 'Provide a valid URI for the chart.');
  if (fields.AccessRoleArn && !text(fields.AccessRoleArn).startsWith('arn:'))
    refuse('INVALID_ARN', 'Provide the ARN of a role that can read the images.');
  for (const resource of docs(fields.DeploymentResources)) {
    for (const field of ['Name', 'Url']) {
      const { length } = text(resource[field]);
      if (length === 0) refuse(`EMPTY_RESOURCE_${field.toUpperCase()}`, `Provide the resource's ${field}.`);
      if (length > 256) refuse(`INVALID_RESOURCE_${field.toUpperCase()}`, `Provide a shorter ${field}.`);
    }
  }
}

function sources({ refuse }: Step, { kind, fields }: WrittenOption): Doc[] {
  const Images = texts(fields.ContainerImages);
  if (Images.length === 0) refuse('MISSING_CONTAINER_IMAGES', 'Provide at least 1 container image.');
  if (!fields.Description) refuse('INVALID_SHORT_DESCRIPTION', 'Provide a description.');
  if (!fields.UsageInstructions) refuse('INVALID_USAGE_INSTRUCTIONS', 'Provide usage instructions.');
  if (kind !== ADD_ON && texts(fields.CompatibleServices).length === 0)
    refuse('NO_SERVICE_SPECIFIED', 'Provide a service.');
  const chart = fields.HelmChartUri ? [{ Type: 'HelmChart', HelmChartUri: fields.HelmChartUri }] : [];
  return [...chart, { Type: 'DockerImages', Images, Compatibility: { Platform: 'Linux' } }];
}

function read({ kind, fields, option }: WrittenOption): Doc {
  const { DeploymentResources, OverrideParameters } = fields;
  return given({
    Type: TYPES.get(kind) ?? kind.replace('DeliveryOptionDetails', ''),
    Title: option.DeliveryOptionTitle ?? fields.DeliveryOptionTitle,
    ShortDescription: fields.Description,
    isRecommended: false,
    Compatibility: given({
      AWSServices: fields.CompatibleServices,
      KubernetesVersions: fields.CompatibleKubernetesVersions,
      Architectures: fields.SupportedArchitectures,
    }),
    Instructions: given({ Usage: fields.UsageInstructions }),
    Recommendations: DeploymentResources && {
      DeploymentResources: docs(DeploymentResources).map(({ Name, Url }) => ({ Text: Name, Url })),
    },
    OverrideParameters:
      OverrideParameters &&
      docs(OverrideParameters).map(({ Key, DefaultValue, Metadata }) =>
        given({
          Key,
          Default: DefaultValue,
          Metadata: Metadata && pick(doc(Metadata), 'Label', 'Description'),
        }),
      ),
    ...pick(fields, 'QuickLaunchEnabled', 'ReleaseName', 'MarketplaceServiceAccountName', 'Namespace'),
    ...pick(fields, 'AddOnName', 'AddOnVersion', 'AddOnType', 'EnvironmentOverrideParameters'),
  });
}
