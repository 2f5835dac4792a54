import { Validations } from 'aws-cdk-lib';
import type { EcrPublicInput } from '../../../shared/publishing/targets/ecr-public/settings.ts';
import type { BackendFunction } from '../../base/backend-function.ts';
import type { PipelineFunctions, TargetAccess } from './access.ts';

/** These ARNs have no Region, which the first star matches. No call names another account's registry. */
const ARN = 'arn:aws:ecr-public:*:*';
const REGISTRY = [`${ARN}:registry/*`];

const READS = [
  'DescribeRepositories',
  'GetRepositoryCatalogData',
  'GetRepositoryPolicy',
  'ListTagsForResource',
];

/** No function may push or delete an image, or delete a repository: the CLI does, with its user's credentials. */
const WRITES = [
  'CreateRepository',
  'PutRepositoryCatalogData',
  'SetRepositoryPolicy',
  'DeleteRepositoryPolicy',
  'TagResource',
  'UntagResource',
];

export const ecrPublicAccess: TargetAccess<EcrPublicInput> = { grant: allowPublicRepositories };

function allowPublicRepositories(
  { planner, publisher }: PipelineFunctions,
  { repositories = ['*'] }: EcrPublicInput,
): undefined {
  for (const reader of [planner, publisher]) {
    allowOn(reader, READS, [`${ARN}:repository/*`]);
    allowOn(reader, ['DescribeRegistries', 'GetRegistryCatalogData'], REGISTRY);
  }
  allowOn(
    publisher,
    WRITES,
    repositories.map((name) => `${ARN}:repository/${name}`),
  );
  allowOn(publisher, ['PutRegistryCatalogData'], REGISTRY);
}

function allowOn(target: BackendFunction, operations: string[], resources: string[]): void {
  const reason = 'Documents name the repositories. publishing.ecrPublic narrows which may be changed.';
  Validations.of(target).acknowledge(
    ...resources.map((resource) => ({ id: `AwsSolutions-IAM5[Resource::${resource}]`, reason })),
  );
  target.allow(
    operations.map((operation) => `ecr-public:${operation}`),
    resources,
  );
}
