import * as z from 'zod/mini';
import { exactObject, oneOf } from '../../../../base/input/schema.ts';
import { flag, listOf, maybe, text, texts, whole } from './values.ts';

const usage = maybe(text, 'How to use it, for buyers.');
const title = maybe(text, 'What buyers choose it by.');
const recommendedInstanceType = maybe(text, 'One of instanceTypes.');
const machine = {
  amiId: maybe(text, 'The AMI in us-east-1.'),
  accessRoleArn: maybe(text, 'The role with which AWS Marketplace copies the AMI.'),
  userName: maybe(text, 'The login for scanning, such as ec2-user.'),
  operatingSystem: maybe(text, 'Such as AMAZONLINUX.'),
  operatingSystemVersion: maybe(text, 'Such as "2023".'),
};

const ami = exactObject({
  type: z.literal('ami'),
  ...machine,
  afiIds: maybe(texts, 'Its FPGA images, which need an F instance type.'),
  scanningPort: maybe(whole, 'The SSH or RDP port.'),
  usage,
  recommendedInstanceType,
  endpoint: maybe(
    exactObject({ port: whole, protocol: z.optional(oneOf(['http', 'https'])), path: z.optional(text) }),
    'Where a running instance answers.',
  ),
  securityGroups: maybe(
    listOf(exactObject({ protocol: oneOf(['tcp', 'udp']), fromPort: whole, toPort: whole, ranges: texts })),
    'The recommended inbound rules.',
  ),
});

const cloudFormation = exactObject({
  type: z.literal('cloudformation'),
  title,
  shortDescription: maybe(text, 'A summary of the template.'),
  longDescription: maybe(text, 'What the template deploys.'),
  usage,
  recommendedInstanceType,
  templateUrl: maybe(text, 'The template in S3.'),
  diagramUrl: maybe(text, 'The architecture diagram in S3.'),
  sources: maybe(
    listOf(exactObject({ parameter: text, ...machine })),
    'The AMIs, each with the parameter that receives it.',
  ),
});

const container = {
  title,
  description: maybe(text, 'What it delivers.'),
  usage,
  images: maybe(texts, "Image URIs in the product's repositories, each with a fixed tag."),
};
const services = maybe(texts, 'Such as ECS and EKS.');
const chart = maybe(text, "The chart's URI in one of the product's repositories.");
const namespace = maybe(text, 'The Kubernetes namespace.');

const images = exactObject({
  type: z.literal('images'),
  ...container,
  services,
  resources: maybe(listOf(exactObject({ text, url: text })), 'Links to deployment templates.'),
  agenticType: maybe(texts, 'For Bedrock-AgentCore: AGENT, MCP_SERVER or A2A_SERVER.'),
  environmentVariables: maybe(
    listOf(exactObject({ name: text, description: text, default: z.optional(text) })),
    'For Bedrock-AgentCore: what buyers set at launch.',
  ),
});

const parameter = exactObject({
  key: text,
  default: z.optional(text),
  label: z.optional(text),
  description: z.optional(text),
  obfuscate: z.optional(flag),
});

const helm = exactObject({
  type: z.literal('helm'),
  ...container,
  services,
  chart,
  namespace,
  releaseName: maybe(text, 'The Helm release name.'),
  serviceAccount: maybe(text, 'The Kubernetes service account that calls AWS Marketplace.'),
  quickLaunch: maybe(flag, 'Whether buyers can launch it on a new cluster.'),
  parameters: maybe(listOf(parameter), 'Values that are set at launch.'),
});

const addOn = exactObject({
  type: z.literal('eks-add-on'),
  ...container,
  chart,
  namespace,
  addOnName: maybe(text, 'The name in EKS.'),
  addOnVersion: maybe(text, 'As major.minor.patch.'),
  addOnType: maybe(text, 'Such as monitoring.'),
  kubernetesVersions: maybe(texts, 'Each in quotes.'),
  architectures: maybe(texts, 'amd64, arm64 or both.'),
  parameters: maybe(listOf(exactObject({ key: text, value: text })), 'Values that EKS fills in.'),
});

const option = z.discriminatedUnion('type', [ami, cloudFormation, images, helm, addOn], {
  error: 'must name the type of delivery: ami, cloudformation, images, helm or eks-add-on.',
});

export const versionSchema = exactObject({
  title: text,
  releaseNotes: maybe(text, 'What is new.'),
  published: maybe(text, 'Written by pull. Offline validation passes over a version that has it.'),
  restricted: maybe(flag, 'True takes it from new buyers, for good.'),
  delivery: maybe(listOf(option), 'The ways in which buyers get it.'),
});

export const nextVersionSchema = exactObject({
  title: maybe(text, "Without it, the values go into the file's last version."),
  releaseNotes: maybe(text, 'What is new.'),
  amiId: machine.amiId,
  accessRoleArn: machine.accessRoleArn,
  images: maybe(texts, 'Each takes the place of the image from the same repository.'),
  chart,
});

export type NextVersion = z.infer<typeof nextVersionSchema>;
export type Version = z.infer<typeof versionSchema>;
export type DeliveryOption = z.infer<typeof option>;
