import { isIPv4, isIPv6 } from 'node:net';
import { sameData } from '../../../../../base/collections.ts';
import { quoted } from '../../../../../base/input/schema.ts';
import { field, select } from '../json.ts';
import { type Check, type Fields, list, type Need, object, required, unique } from '../shapes.ts';
import {
  matching,
  noLeadingSpace,
  only,
  patterned,
  prose,
  roleArn,
  text,
  url,
  whole,
  without,
} from '../values.ts';
import { atMost, deliveryChanges, optionTitle } from './delivery.ts';
import { productChanges } from './product.ts';

const port = whole(1, 65_535);
const instanceType = text(
  { max: 24 },
  matching(/^[a-z][a-z\d-]*\.[a-z\d-]+$/, 'an instance type such as m5.large'),
);
const region = patterned(/^[a-z]+(-[a-z]+)+-\d+$/, 'a Region such as us-east-1');

const cidr = text({}, (range, place) => {
  const [, address = '', bits] = /^([^/]+)\/(\d{1,3})$/.exec(range) ?? [];
  if (isIPv4(address) && Number(bits) <= 32) return;
  const severity = isIPv6(address) ? 'warning' : 'error';
  place.report(severity, `${quoted(range)} is not an IPv4 CIDR range. Give one such as 192.0.2.0/24.`);
});

const portsInOrder: Check = (group, place) => {
  const [from, to] = ['FromPort', 'ToPort'].map((name) => field(group, name));
  if (typeof from === 'object' || typeof to === 'object' || !(Number(from) > Number(to))) return;
  place.at('FromPort').error(`FromPort ${from} is greater than ToPort ${to}. Swap them.`);
};

const securityGroup = object(
  {
    IpProtocol: required(only('tcp', 'udp')),
    FromPort: required(port),
    ToPort: required(port),
    IpRanges: required(list(cidr, { min: 1 })),
  },
  portsInOrder,
);

const source = object({
  AmiId: required(patterned(/^ami-[\da-f]{8,17}$/, 'an AMI id such as ami-0123456789abcdef0')),
  AccessRoleArn: required(roleArn),
  UserName: text(),
  ScanningPort: port,
  OperatingSystemName: text(),
  OperatingSystemVersion: text(),
  AfiIds: list(text(), { max: 15 }),
});

const endpoint = object({
  Port: required(port),
  Protocol: only('http', 'https'),
  RelativePath: text(
    { min: 0 },
    without(/\s/, 'AWS refuses spaces in the path. Remove them.'),
    without(/^\//, 'AWS refuses a "/" at the start of the path. Remove it.'),
  ),
});

const usageInstructions = prose({ safe: 4000 }, noLeadingSpace);

const oneSource: Check = (options, place) => {
  const routes = ['AmiDeliveryOptionDetails', 'DeploymentTemplateDeliveryOptionDetails.TemplateSources.*'];
  const [first, ...others] = routes.flatMap((route) => select(options, `*.Details.${route}.AmiSource`));
  // Only the option for the AMI alone has a port and FPGA images.
  const shared = (it: unknown): unknown => ({
    ...(it as object),
    ScanningPort: undefined,
    AfiIds: undefined,
  });
  for (const { value, path } of others) {
    if (sameData(shared(value), shared(first?.value))) continue;
    place
      .at(...path)
      .error(
        'All options of a version need the same AMI, role, user and operating system. Repeat those of the first.',
      );
  }
};

const kinds = (need: Need): Fields => ({
  AmiDeliveryOptionDetails: object({
    AmiSource: need(source),
    UsageInstructions: need(usageInstructions),
    RecommendedInstanceType: need(instanceType),
    AccessEndpointUrl: endpoint,
    SecurityGroups: list(securityGroup),
  }),
  DeploymentTemplateDeliveryOptionDetails: object({
    DeliveryOptionTitle: optionTitle,
    ShortDescription: need(prose()),
    LongDescription: need(prose()),
    UsageInstructions: need(usageInstructions),
    RecommendedInstanceType: need(instanceType),
    ArchitectureDiagram: need(url),
    Template: need(url),
    TemplateSources: need(
      list(object({ ParameterName: required(text()), AmiSource: required(source) }), { min: 1 }),
    ),
  }),
});

const regions = object({ Regions: required(list(region, { min: 1 }, unique('*', 'warning'))) });
const instanceTypes = object({
  InstanceTypes: required(list(instanceType, { min: 1, max: 1500 }, unique())),
});

export const amiChanges: Fields = {
  ...productChanges,
  ...deliveryChanges({
    kinds,
    version: required,
    together: [
      atMost(1, 'AmiDeliveryOptionDetails'),
      atMost(3, 'DeploymentTemplateDeliveryOptionDetails'),
      oneSource,
    ],
  }),
  AddRegions: regions,
  RestrictRegions: regions,
  AddInstanceTypes: instanceTypes,
  RestrictInstanceTypes: instanceTypes,
  UpdateFutureRegionSupport: object({
    FutureRegionSupport: required(
      object({ SupportedRegions: required(list(only('All', 'US', 'None'), { min: 1, max: 1 })) }),
    ),
  }),
};
