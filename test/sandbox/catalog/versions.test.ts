/** The guide's errors for a new version, each put to both `validate` and the simulated Catalog. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  ADD_ON,
  ami,
  containerVersion,
  found,
  helm,
  images,
  many,
  set,
} from '../../publishing/targets/catalog/change-set/requests.ts';
import { launch, serve } from './harness.ts';

const REGISTRY = '709825985650.dkr.ecr.us-east-1.amazonaws.com/example-seller';
const REGION = `\${AWS_REGION}`;
const SERVICE_ACCOUNT = { Key: 'account', DefaultValue: `\${AWSMP_SERVICE_ACCOUNT}` };
const SOURCE = { AmiId: 'ami-0123456789abcdef0', AccessRoleArn: 'arn:aws:iam::123456789012:role/Scan' };

const ecr = (fields) => containerVersion({ Details: images(fields) });
const chart = (fields) => helm({ OverrideParameters: [SERVICE_ACCOUNT], ...fields });
const addOn = (fields = {}, option = {}) =>
  containerVersion({
    ...option,
    Details: { EksAddOnDeliveryOptionDetails: { ...ADD_ON.EksAddOnDeliveryOptionDetails, ...fields } },
  });
const resource = (fields) =>
  ecr({ DeploymentResources: [{ Name: 'Chart', Url: 'https://example.com', ...fields }] });
const source = (fields) => ami({ AmiSource: { ...SOURCE, ...fields } });
const fpga = (count) => source({ AfiIds: many(count, (n) => `afi-${n}`) });

function withTemplate(change) {
  change.DetailsDocument.DeliveryOptions.push({
    DeliveryOptionTitle: 'Stack',
    Details: {
      DeploymentTemplateDeliveryOptionDetails: {
        ShortDescription: 'Short',
        LongDescription: 'Long',
        UsageInstructions: 'Deploy it.',
        RecommendedInstanceType: 'm7i-flex.large',
        ArchitectureDiagram: 'https://example.s3.amazonaws.com/a.png',
        Template: 'https://example.s3.amazonaws.com/a.yaml',
        TemplateSources: [{ ParameterName: 'Image', AmiSource: SOURCE }],
      },
    },
  });
  return change;
}

/** The codes with which the Catalog answers the change, on a new product of its type. */
async function codesFor({ create, outcome }, change, InstanceTypes = ['m7i-flex.large', 'f2.6xlarge']) {
  const Identifier = await create(
    change.Entity.Type.startsWith('Ami')
      ? launch('AmiProduct', {
          AddRegions: { Regions: ['us-east-1'] },
          AddInstanceTypes: { InstanceTypes },
          AddDeliveryOptions: ami({}, { VersionTitle: '1.0' }).DetailsDocument,
        })
      : launch('ContainerProduct', {
          AddRepositories: { Repositories: [{ RepositoryName: 'app', RepositoryType: 'ECR' }] },
        }),
  );
  const sent = JSON.parse(JSON.stringify(change).replace(/\d+\.dkr[\w.-]+\/acme/g, REGISTRY));
  return (await outcome({ ...sent, Entity: { ...change.Entity, Identifier } })).split(',');
}

const errorsOf = (change) => found(set(change)).filter((it) => it.startsWith('error'));

test.each([
  ['INVALID_DELIVERY_OPTIONS_INPUT', containerVersion({ Details: { ...images(), ...ADD_ON } })],
  ['INVALID_VISIBILITY_STATE', addOn({}, { Visibility: 'Public' })],
  ['INVALID_ADDON_TYPE', addOn({ AddOnType: 'games' })],
  ['INVALID_ADDON_NAMESPACE', addOn({ Namespace: 'My Space' })],
  ['INVALID_ADDON_NAME_PATTERN', addOn({ AddOnName: '-agent' })],
  ['INVALID_ADDON_VERSION_PATTERN', addOn({ AddOnVersion: '2.0' })],
  ['INVALID_ARCHITECTURE', addOn({ SupportedArchitectures: ['x86'] })],
  ['DUPLICATE_SUPPORTED_ARCHITECTURES', addOn({ SupportedArchitectures: ['amd64', 'amd64'] })],
  ['INVALID_KUBERNETES_VERSION', addOn({ CompatibleKubernetesVersions: ['newest'] })],
  ['DUPLICATE_KUBERNETES_VERSIONS', addOn({ CompatibleKubernetesVersions: ['1.31', '1.31'] })],
  [
    'DUPLICATE_ENVIRONMENT_OVERRIDE_PARAMETER_KEY',
    addOn({ EnvironmentOverrideParameters: many(2, () => ({ Key: 'region', Value: REGION })) }),
  ],
  [
    'INVALID_ENVIRONMENT_OVERRIDE_PARAMETER_VALUE',
    addOn({ EnvironmentOverrideParameters: [{ Key: 'region', Value: 'here' }] }),
  ],
  ['INVALID_HELM_CHART_URI', chart({ HelmChartUri: undefined })],
  ['INVALID_HELM_CHART_URI', chart({ HelmChartUri: 'my chart' })],
  [
    'OVERRIDE_PARAMETER_KEYS_CONTAINS_SPECIAL_CHARS',
    chart({ OverrideParameters: [{ ...SERVICE_ACCOUNT, Key: 'a b' }] }),
  ],
  ['INVALID_CONTAINER_IMAGES', ecr({ ContainerImages: ['nginx'] })],
  ['INVALID_CONTAINER_IMAGE_TAG_FORMAT', ecr({ ContainerImages: [`${REGISTRY}/app:2.0 beta`] })],
  ['INVALID_ARN', ecr({ AccessRoleArn: 'Scan' })],
  ['EMPTY_RESOURCE_NAME', resource({ Name: '' })],
  ['EMPTY_RESOURCE_URL', resource({ Url: undefined })],
  ['INVALID_RESOURCE_NAME', resource({ Name: 'x'.repeat(257) })],
  ['INVALID_RESOURCE_URL', resource({ Url: 'x'.repeat(257) })],
  ['INVALID_USAGE_INSTRUCTIONS', ecr({ UsageInstructions: 'Run Acme ™.' })],
  ['INVALID_VERSION_TITLE', ami({}, { VersionTitle: 'Acme ™ 2' })],
  ['INVALID_RELEASE_NOTES', ami({}, { ReleaseNotes: 'Acme ™ is faster.' })],
  ['INVALID_USAGE_INSTRUCTIONS', ami({ UsageInstructions: ' Launch it.' })],
  ['INVALID_RECOMMENDED_INSTANCE_TYPE', ami({ RecommendedInstanceType: 'large' })],
  ['INVALID_SCANNING_PORT', source({ ScanningPort: 65_536 })],
  ['INVALID_AMI_ID', source({ AmiId: 'ami-newest' })],
  ['ValidationException', fpga(16)],
])('both refuse a version for %s (%#)', async (code, change) => {
  expect(errorsOf(change)).not.toEqual([]);
  expect(await codesFor(await serve(), change)).toContain(code);
});

test.each([
  ['an add-on', addOn({ AddOnType: 'Security' }, { Visibility: 'Limited' })],
  ['a chart', chart({})],
  ['a resource', resource({})],
  [
    'an agent',
    ecr({ AgenticType: ['AGENT'], EnvironmentVariables: [{ Name: 'KEY', Description: 'Yours' }] }),
  ],
  ['15 FPGA images beside a template that has none', withTemplate(fpga(15))],
])('both take %s', async (_, change) => {
  expect(errorsOf(change)).toEqual([]);
  expect(await codesFor(await serve(), change)).toEqual(['SUCCEEDED']);
});

test('FPGA images need an FPGA instance type', async () => {
  expect(await codesFor(await serve(), fpga(1), ['m7i-flex.large'])).toEqual(['MISSING_FPGA_INSTANCE_TYPE']);
});

test('two products cannot share the name of an add-on', async () => {
  const catalog = await serve();
  await codesFor(catalog, addOn());
  expect(await codesFor(catalog, addOn())).toEqual(['DUPLICATE_ADDON_NAME']);
});

test.skipIf(!process.env.CONFORMANCE_DATA).each(['ecr', 'helm', 'eks'])(
  "the Catalog takes AWS's %s sample",
  async (kind) => {
    const folder = join(process.env.CONFORMANCE_DATA, 'catalog-shapes/change-details/containerproduct_1_0');
    const sample = readFileSync(
      join(folder, `add_delivery_options_${kind}_change_detail_serialization.json`),
      'utf8',
    );
    // Its images must be in the product's own repository.
    const DetailsDocument = JSON.parse(sample.replace(/\d+\.dkr\.[\w./-]+/g, `${REGISTRY}/app`));
    expect(await codesFor(await serve(), { ...containerVersion(), DetailsDocument })).toEqual(['SUCCEEDED']);
  },
);
