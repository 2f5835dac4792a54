import {
  BatchCheckLayerAvailabilityCommand,
  BatchDeleteImageCommand,
  CompleteLayerUploadCommand,
  DeleteRepositoryCommand,
  DescribeImagesCommand,
  DescribeImageTagsCommand,
  DescribeRepositoriesCommand,
  GetAuthorizationTokenCommand,
  type ImageDetail,
  type ImageIdentifier,
  InitiateLayerUploadCommand,
  InvalidLayerPartException,
  PutImageCommand,
  UploadLayerPartCommand,
} from '@aws-sdk/client-ecr-public';
import { chunks } from '../../shared/base/collections.ts';
import { allPages } from '../../shared/base/pages.ts';
import type { Clock } from '../../shared/base/ports.ts';
import { SECOND } from '../../shared/base/time.ts';
import { createRepositoryApi, repositoryOf } from '../../shared/publishing/targets/ecr-public/adapter.ts';
import {
  type EcrPublicClient,
  unless,
  withRefusals,
} from '../../shared/publishing/targets/ecr-public/adapter-calls.ts';
import { DIGEST, type ImageStore, type Registry, type StoredImage, type Upload } from './registry.ts';

const BATCH = 100;
const PAGE_SIZE = 1000;
const MAX_PART_BYTES = 20 * 1024 * 1024;
/** AWS's quota on each of starting an upload, finishing one and putting an image. */
const CALLS_A_SECOND = 10;

/** The client retries a call that gets no answer, so each here takes "that is done already" for success. */
export function createRegistry(client: EcrPublicClient, clock: Clock): Registry {
  const { send } = withRefusals(client);
  return {
    find: createRepositoryApi(client).find,
    repositories: () =>
      allPages(async (nextToken) => {
        const page = await send(new DescribeRepositoriesCommand({ maxResults: PAGE_SIZE, nextToken }));
        return { items: (page.repositories ?? []).map(repositoryOf), token: page.nextToken };
      }),
    imagesOf: (name) => ({ ...reads({ send }, name), ...writes({ send }, name, clock) }),
    async deleteRepository(repositoryName, force) {
      await send(new DeleteRepositoryCommand({ repositoryName, force })).catch(
        unless('RepositoryNotFoundException'),
      );
    },
    async login() {
      const { authorizationData: data } = await send(new GetAuthorizationTokenCommand({}));
      const [, username, password] = /^([^:]+):(.+)$/s.exec(atob(data?.authorizationToken ?? '')) ?? [];
      if (!username || !password) throw new Error('ECR Public gave no login. Try again.');
      return { registry: 'public.ecr.aws', username, password, expiresAt: data?.expiresAt?.toISOString() };
    },
  };
}

type Reads = Pick<ImageStore, 'find' | 'images' | 'tags' | 'present'>;

function reads({ send }: EcrPublicClient, repositoryName: string): Reads {
  return {
    async find(reference) {
      const command = new DescribeImagesCommand({ repositoryName, imageIds: [idOf(reference)] });
      return (await send(command).catch(unless('ImageNotFoundException')))?.imageDetails?.map(imageOf)[0];
    },
    images: () =>
      allPages(async (nextToken) => {
        const page = await send(
          new DescribeImagesCommand({ repositoryName, maxResults: PAGE_SIZE, nextToken }),
        );
        return { items: (page.imageDetails ?? []).map(imageOf), token: page.nextToken };
      }),
    tags: () =>
      allPages(async (nextToken) => {
        const page = await send(
          new DescribeImageTagsCommand({ repositoryName, maxResults: PAGE_SIZE, nextToken }),
        );
        const items = (page.imageTagDetails ?? []).map(({ imageTag = '', imageDetail, createdAt }) => ({
          tag: imageTag,
          digest: imageDetail?.imageDigest ?? '',
          createdAt: createdAt?.toISOString(),
        }));
        return { items, token: page.nextToken };
      }),
    async present(digests) {
      const present = new Set<string>();
      for (const layerDigests of chunks(digests, BATCH)) {
        const { layers = [] } = await send(
          new BatchCheckLayerAvailabilityCommand({ repositoryName, layerDigests }),
        );
        for (const { layerDigest = '', layerAvailability } of layers) {
          if (layerAvailability === 'AVAILABLE') present.add(layerDigest);
        }
      }
      return present;
    },
  };
}

function writes(
  { send }: EcrPublicClient,
  repositoryName: string,
  clock: Clock,
): Omit<ImageStore, keyof Reads> {
  const pace = { start: paced(clock), complete: paced(clock), put: paced(clock) };
  return {
    async startUpload() {
      await pace.start();
      const { uploadId, partSize } = await send(new InitiateLayerUploadCommand({ repositoryName }));
      return {
        partSize: Math.min(partSize || MAX_PART_BYTES, MAX_PART_BYTES),
        send: partSender({ send }, { repositoryName, uploadId }),
        async complete(digest) {
          await pace.complete();
          const command = new CompleteLayerUploadCommand({
            repositoryName,
            uploadId,
            layerDigests: [digest],
          });
          const ended = unless(
            'UploadNotFoundException',
            'InvalidLayerException',
            'LayerAlreadyExistsException',
          );
          return (await send(command).catch(ended)) !== undefined;
        },
      };
    },
    async put({ digest: imageDigest, mediaType: imageManifestMediaType, text: imageManifest }, imageTag) {
      await pace.put();
      const input = { repositoryName, imageManifest, imageManifestMediaType, imageDigest, imageTag };
      await send(new PutImageCommand(input)).catch(unless('ImageAlreadyExistsException'));
    },
    async delete(references) {
      const all = [];
      for (const imageIds of chunks(references.map(idOf), BATCH)) {
        const { failures = [] } = await send(new BatchDeleteImageCommand({ repositoryName, imageIds }));
        all.push(...failures);
      }
      return all.map(({ imageId, failureCode = 'Unknown', failureReason = '' }) => ({
        reference: imageId?.imageTag ?? imageId?.imageDigest ?? '',
        code: failureCode,
        message: failureReason,
      }));
    },
  };
}

function partSender(
  { send }: EcrPublicClient,
  upload: { repositoryName: string; uploadId: string | undefined },
): Upload['send'] {
  return async (partFirstByte, layerPartBlob) => {
    const partLastByte = partFirstByte + layerPartBlob.length - 1;
    try {
      await send(new UploadLayerPartCommand({ ...upload, partFirstByte, partLastByte, layerPartBlob }));
      return true;
    } catch (error) {
      const { cause } = error as Error;
      // A part whose reply was lost is refused the second time, with word of how far the upload has got.
      if (cause instanceof InvalidLayerPartException) return cause.lastValidByteReceived === partLastByte;
      return unless('UploadNotFoundException')(error) ?? false;
    }
  };
}

/** Each call waits until it is within the quota. */
function paced(clock: Clock): () => Promise<void> {
  const slots: number[] = [];
  return async () => {
    const now = clock.now();
    const slot = Math.max(now, (slots.at(-CALLS_A_SECOND) ?? -Infinity) + 1.1 * SECOND);
    if (slots.push(slot) > CALLS_A_SECOND) slots.shift();
    if (slot > now) await clock.sleep(slot - now);
  };
}

function idOf(reference: string): ImageIdentifier {
  return DIGEST.test(reference) ? { imageDigest: reference } : { imageTag: reference };
}

function imageOf(detail: ImageDetail): StoredImage {
  return {
    digest: detail.imageDigest ?? '',
    tags: detail.imageTags ?? [],
    bytes: detail.imageSizeInBytes,
    mediaType: detail.imageManifestMediaType,
    pushedAt: detail.imagePushedAt?.toISOString(),
  };
}
