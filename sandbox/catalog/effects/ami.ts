import { isIPv4 } from 'node:net';
import { isDeepStrictEqual } from 'node:util';
import { type Doc, doc, docs, given, pick, text, texts, unique } from '../json.ts';
import { isHourly } from './dimensions.ts';
import { rehosted } from './information.ts';
import type { Effect, Effects, Step } from './step.ts';
import { deliveryOptionsOf, versionEffects, type WrittenOption } from './versions.ts';

const IMAGE = 'AmiDeliveryOptionDetails';
const TEMPLATE = 'DeploymentTemplateDeliveryOptionDetails';

export const amiEffects: Effects = {
  ...versionEffects({ sources, check, read, replacedFiles: filesOf, wrongState: 'INVALID_PRODUCT' }),
  AddRegions: move('Regions', 'RegionAvailability', 'Restrict', 'Regions'),
  RestrictRegions: move('Regions', 'RegionAvailability', 'Regions', 'Restrict'),
  AddInstanceTypes(step: Step): void {
    move('InstanceTypes', 'Compatibility', 'RestrictedInstanceTypes', 'AvailableInstanceTypes')(step);
    step.atTheEnd(() => checkAddedTypes(step));
  },
  RestrictInstanceTypes(step: Step): void {
    const available = availableTypes(step);
    if (texts(step.details.InstanceTypes).some((type) => !available.includes(type))) {
      step.refuse('UNAVAILABLE_INSTANCE_TYPE', 'Provide an available instance type.');
    }
    move('InstanceTypes', 'Compatibility', 'AvailableInstanceTypes', 'RestrictedInstanceTypes')(step);
    step.atTheEnd(() => checkRestrictedTypes(step));
  },
  UpdateFutureRegionSupport({ entity, details, refuse }: Step): void {
    const [first = '', ...more] = texts(doc(details.FutureRegionSupport).SupportedRegions);
    if (more.length > 0) refuse('TOO_MANY_REGIONS', 'Provide one value.');
    if (!['All', 'US', 'None'].includes(first)) refuse('INVALID_REGIONS', 'Provide All, US or None.');
    Object.assign(doc(entity.document.RegionAvailability), pick(details, 'FutureRegionSupport'));
  },
};

function availableTypes({ entity }: Step): string[] {
  return texts(doc(entity.document.Compatibility).AvailableInstanceTypes);
}

function hourlyKeys({ entity }: Step): unknown[] {
  return docs(entity.document.Dimensions)
    .filter(isHourly)
    .map(({ Key }) => Key);
}

function checkAddedTypes(step: Step): void {
  const { entity, details, changes, refuse } = step;
  const hourly = hourlyKeys(step);
  if (docs(entity.document.Dimensions).length === 0) refuse('MISSING_DIMENSIONS', 'Add dimensions first.');
  if (hourly.length === 0) return;
  const unmetered = texts(details.InstanceTypes).filter((type) => !hourly.includes(type));
  if (unmetered.length > 0)
    refuse('INVALID_DIMENSIONS', `These instance types have no Metered dimension: [${unmetered}]`);
  if (!changes.some(({ changeType }) => changeType === 'UpdatePricingTerms')) {
    refuse('UPDATE_PRICING_REQUIRED', 'Send UpdatePricingTerms in the same change set.');
  }
}

function checkRestrictedTypes(step: Step): void {
  const types: unknown[] = texts(step.details.InstanceTypes);
  // The guide spells this code so.
  if (hourlyKeys(step).some((key) => types.includes(key)))
    step.refuse('DIMENSIONS_NOT_RESTICTED', 'Restrict their dimensions too.');
  const onSale = deliveryOptionsOf(step.entity).filter(({ Visibility }) => Visibility !== 'Restricted');
  if (onSale.some(({ Recommendations }) => types.includes(doc(Recommendations).InstanceType))) {
    step.refuse('RECOMMENDED_INSTANCE_TYPE_RESTRICTED', 'Recommend another instance type first.');
  }
}

/** Moves the items of `field` from one list of a facet to the other. */
function move(field: string, facet: string, from: string, to: string): Effect {
  return ({ entity, details, refuse }: Step): void => {
    const lists = doc(entity.document[facet]);
    const items = texts(details[field]);
    if (field === 'Regions' && items.some((item) => !/^[a-z]{2,4}(-[a-z]+)+-\d$/.test(item))) {
      refuse('INVALID_REGIONS', 'Provide Region codes.');
    }
    if (items.every((item) => texts(lists[to]).includes(item))) {
      refuse('MISSING_UPDATES', `Nothing to update. Provide other ${field}.`);
    }
    lists[from] = texts(lists[from]).filter((item) => !items.includes(item));
    lists[to] = unique([...texts(lists[to]), ...items]);
  };
}

function check(step: Step, { fields }: WrittenOption, current?: Doc): void {
  const { refuse } = step;
  const isPort = (port: unknown): boolean => Number(port) >= 1 && Number(port) <= 65_535;
  const isRange = (range: string): boolean =>
    isIPv4(range.replace(/\/([12]?\d|3[0-2])$/, '')) && range.includes('/');
  for (const { IpProtocol, FromPort, ToPort, IpRanges } of docs(fields.SecurityGroups)) {
    if (IpProtocol !== 'tcp' && IpProtocol !== 'udp')
      refuse('INVALID_SECURITY_GROUP_PROTOCOL', 'Provide tcp or udp.');
    if (
      !isPort(FromPort) ||
      !isPort(ToPort) ||
      Number(FromPort) > Number(ToPort) ||
      texts(IpRanges).length === 0
    ) {
      refuse('INVALID_SECURITY_GROUP', 'Provide ports from 1 to 65535, in order, and a range.');
    }
    if (!texts(IpRanges).every(isRange)) refuse('INVALID_CIDR_IP', 'Provide a range such as 0.0.0.0/0.');
  }
  const { Port, RelativePath } = doc(fields.AccessEndpointUrl);
  if (fields.AccessEndpointUrl && !isPort(Port))
    refuse('INVALID_ACCESS_ENDPOINT_PORT', 'Provide a port from 1 to 65535.');
  if (/^\/| /.test(text(RelativePath)))
    refuse('INVALID_ACCESS_ENDPOINT_RELATIVE_PATH', 'Remove spaces and the first slash.');
  const { ScanningPort, AfiIds } = doc(fields.AmiSource);
  if (!isPort(ScanningPort ?? 22)) refuse('INVALID_SCANNING_PORT', 'Provide a port from 1 to 65535.');
  if (text(fields.UsageInstructions).startsWith(' '))
    refuse('INVALID_USAGE_INSTRUCTIONS', 'Remove the spaces at the beginning.');
  const recommended = text(fields.RecommendedInstanceType);
  if ((recommended || !current) && !/^[\w-]+\.[\w-]+$/.test(recommended))
    refuse('INVALID_RECOMMENDED_INSTANCE_TYPE', 'Provide a valid instance type.');
  step.atTheEnd(() => {
    if (recommended && !availableTypes(step).includes(recommended)) {
      refuse('RECOMMENDED_INSTANCE_TYPE_NOT_AVAILABLE', 'Provide an available instance type.');
    }
    if (texts(AfiIds).length > 0 && !availableTypes(step).some((type) => /^f\d/.test(type))) {
      refuse('MISSING_FPGA_INSTANCE_TYPE', 'Add an FPGA instance type with AddInstanceTypes.');
    }
  });
}

function filesOf({ Template, ArchitectureDiagram }: Doc): Doc {
  return given({
    Template: Template && rehosted(text(Template), 'template'),
    ArchitectureDiagram: ArchitectureDiagram && rehosted(text(ArchitectureDiagram), 'png'),
  });
}

function amiSourcesOf({ AmiSource, TemplateSources }: Doc): Doc[] {
  return (AmiSource ? [{ AmiSource }] : docs(TemplateSources)).map((it) => doc(it.AmiSource));
}

function sources(step: Step, { kind, fields }: WrittenOption): Doc[] {
  const { entity, details, refuse } = step;
  const siblings = docs(details.DeliveryOptions).map(({ Details }) => doc(Details));
  if (siblings.filter((it) => it[kind]).length > (kind === TEMPLATE ? 3 : 1)) {
    refuse('INVALID_DELIVERY_OPTIONS', 'A version takes one AMI option and three templates.');
  }
  const [source = {}] = amiSourcesOf(fields);
  // The guide gives a template's source neither of these.
  const identityOf = (it: Doc): Doc => ({ ...it, ScanningPort: 0, AfiIds: [] });
  const all = siblings.flatMap((it) => amiSourcesOf(doc(it[IMAGE] ?? it[TEMPLATE])));
  if (all.some((other) => !isDeepStrictEqual(identityOf(other), identityOf(source)))) {
    refuse('INVALID_DELIVERY_OPTIONS', 'All options of a version need the same AmiSource.');
  }
  if (!/^ami-[0-9a-f]{8,17}$/.test(text(source.AmiId))) refuse('INVALID_AMI_ID', 'Provide valid AMI ID.');
  if (!text(source.AccessRoleArn).startsWith('arn:'))
    refuse('ASSET_NOT_FOUND', 'Provide a role that can read the AMI.');
  const image = {
    Type: 'AmazonMachineImage',
    Image: source.AmiId,
    Architecture: 'x86_64',
    VirtualizationType: 'hvm',
    Compatibility: structuredClone(entity.document.Compatibility),
    OperatingSystem: given({
      Name: source.OperatingSystemName,
      Version: source.OperatingSystemVersion,
      Username: source.UserName,
      ScanningPort: source.ScanningPort ?? 22,
    }),
  };
  return kind === IMAGE ? [image] : [{ Type: 'CloudFormationTemplate', ...filesOf(fields) }, image];
}

function read({ kind, fields, option }: WrittenOption): Doc {
  const { AccessEndpointUrl, SecurityGroups } = fields;
  return given({
    Type: kind === IMAGE ? 'AmazonMachineImage' : 'CloudFormationTemplate',
    Title:
      kind === IMAGE
        ? '(x86_64) Amazon Machine Image'
        : (option.DeliveryOptionTitle ?? fields.DeliveryOptionTitle),
    ...pick(fields, 'ShortDescription', 'LongDescription'),
    Instructions: given({
      Usage: fields.UsageInstructions,
      Access: AccessEndpointUrl && { Type: 'Endpoint', ...doc(AccessEndpointUrl) },
    }),
    Recommendations: given({
      InstanceType: fields.RecommendedInstanceType,
      SecurityGroups:
        SecurityGroups &&
        docs(SecurityGroups).map((group) => ({
          Protocol: group.IpProtocol,
          ...pick(group, 'FromPort', 'ToPort'),
          CidrIps: group.IpRanges,
        })),
    }),
  });
}
