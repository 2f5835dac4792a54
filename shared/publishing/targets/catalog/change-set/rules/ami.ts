import { isIPv4, isIPv6 } from 'node:net';
import { quoted } from '../../../../../base/input/schema.ts';
import { field } from '../json.ts';
import { anything, type Check, type Fields, list, type Need, object, required, unique } from '../shapes.ts';
import { noLeadingSpace, only, patterned, prose, roleArn, text, url, whole, without } from '../values.ts';
import { deliveryChanges, optionTitle } from './delivery.ts';
import { productChanges } from './product.ts';

const port = whole(1, 65_535);
const instanceType = patterned(/^[a-z][a-z\d-]*\.[a-z\d-]+$/, 'an instance type such as m5.large');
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
    ShortDescription: prose(),
    LongDescription: prose(),
    UsageInstructions: usageInstructions,
    RecommendedInstanceType: instanceType,
    ArchitectureDiagram: url,
    Template: url,
    TemplateSources: anything,
  }),
});

const regions = object({ Regions: required(list(region, { min: 1 }, unique('*', 'warning'))) });
const instanceTypes = object({
  InstanceTypes: required(list(instanceType, { min: 1 }, unique('*', 'warning'))),
});

export const amiChanges: Fields = {
  ...productChanges,
  ...deliveryChanges({ kinds, version: required }),
  AddRegions: regions,
  RestrictRegions: regions,
  AddInstanceTypes: instanceTypes,
  RestrictInstanceTypes: instanceTypes,
  UpdateFutureRegionSupport: object({
    FutureRegionSupport: required(object({ SupportedRegions: list(text()) })),
  }),
};
