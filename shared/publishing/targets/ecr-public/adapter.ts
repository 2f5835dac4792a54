import {
  type Repository as AwsRepository,
  CreateRepositoryCommand,
  DeleteRepositoryPolicyCommand,
  DescribeRegistriesCommand,
  DescribeRepositoriesCommand,
  GetRegistryCatalogDataCommand,
  GetRepositoryCatalogDataCommand,
  GetRepositoryPolicyCommand,
  ListTagsForResourceCommand,
  PutRegistryCatalogDataCommand,
  PutRepositoryCatalogDataCommand,
  type RepositoryCatalogData,
  SetRepositoryPolicyCommand,
  type Tag,
  TagResourceCommand,
  UntagResourceCommand,
} from '@aws-sdk/client-ecr-public';
import { createEcrPublicClient, type EcrPublicClient, unless, withRefusals } from './adapter-calls.ts';
import type { Repository, RepositoryApi, ShownGallery, Tags } from './api.ts';

export function createRepositoryApi(client: EcrPublicClient = createEcrPublicClient()): RepositoryApi {
  const { send } = withRefusals(client);
  return {
    ...galleryCalls({ send }),
    async find(name) {
      const command = new DescribeRepositoriesCommand({ repositoryNames: [name] });
      const answer = await send(command).catch(unless('RepositoryNotFoundException'));
      return answer?.repositories?.map(repositoryOf)[0];
    },
    async create(repositoryName, tags) {
      const list = tagList(tags);
      const command = new CreateRepositoryCommand({ repositoryName, ...(list.length > 0 && { tags: list }) });
      return (await send(command).catch(unless('RepositoryAlreadyExistsException'))) !== undefined;
    },
    async policy(repositoryName) {
      const command = new GetRepositoryPolicyCommand({ repositoryName });
      const answer = await send(command).catch(unless('RepositoryPolicyNotFoundException'));
      return answer?.policyText ? JSON.parse(answer.policyText) : undefined;
    },
    // Never forced, so that AWS refuses a policy that would lock the account out.
    async setPolicy(repositoryName, policy) {
      await send(new SetRepositoryPolicyCommand({ repositoryName, policyText: JSON.stringify(policy) }));
    },
    async deletePolicy(repositoryName) {
      const command = new DeleteRepositoryPolicyCommand({ repositoryName });
      await send(command).catch(unless('RepositoryPolicyNotFoundException'));
    },
    async tags(resourceArn) {
      const { tags = [] } = await send(new ListTagsForResourceCommand({ resourceArn }));
      return Object.fromEntries(tags.map(({ Key = '', Value = '' }) => [Key, Value]));
    },
    async tag(resourceArn, tags) {
      await send(new TagResourceCommand({ resourceArn, tags: tagList(tags) }));
    },
    async untag(resourceArn, keys) {
      await send(new UntagResourceCommand({ resourceArn, tagKeys: [...keys] }));
    },
  };
}

export function repositoryOf(repository: AwsRepository): Repository {
  const { repositoryName: name = '', repositoryArn: arn = '', repositoryUri: uri = '' } = repository;
  return { name, arn, uri, createdAt: repository.createdAt?.getTime() ?? 0 };
}

function galleryCalls({
  send,
}: EcrPublicClient): Pick<
  RepositoryApi,
  'gallery' | 'putGallery' | 'displayName' | 'putDisplayName' | 'isVerified'
> {
  return {
    async gallery(repositoryName) {
      const command = new GetRepositoryCatalogDataCommand({ repositoryName });
      const answer = await send(command).catch(unless('RepositoryCatalogDataNotFoundException'));
      return galleryOf(answer?.catalogData);
    },
    async putGallery(repositoryName, gallery, logo) {
      const catalogData = {
        description: gallery.description,
        aboutText: gallery.about,
        usageText: gallery.usage,
        architectures: [...gallery.architectures],
        operatingSystems: [...gallery.operatingSystems],
        logoImageBlob: logo === undefined ? undefined : Buffer.from(logo, 'base64'),
      };
      const answer = await send(new PutRepositoryCatalogDataCommand({ repositoryName, catalogData }));
      return galleryOf(answer.catalogData);
    },
    async displayName() {
      const { registryCatalogData } = await send(new GetRegistryCatalogDataCommand({}));
      return registryCatalogData?.displayName ?? '';
    },
    async putDisplayName(displayName) {
      await send(new PutRegistryCatalogDataCommand({ displayName }));
    },
    async isVerified() {
      const { registries = [] } = await send(new DescribeRegistriesCommand({}));
      return registries.some(({ verified }) => verified);
    },
  };
}

function galleryOf(data: RepositoryCatalogData = {}): ShownGallery {
  return {
    description: data.description ?? '',
    about: data.aboutText ?? '',
    usage: data.usageText ?? '',
    architectures: data.architectures ?? [],
    operatingSystems: data.operatingSystems ?? [],
    // A query, such as a signature, may differ at each read.
    logoUrl: data.logoUrl?.split('?')[0] || undefined,
  };
}

function tagList(tags: Tags): Tag[] {
  return Object.entries(tags).map(([Key, Value]) => ({ Key, Value }));
}
