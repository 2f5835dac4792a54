import type { Hash } from 'node:crypto';
import * as z from 'zod/mini';
import { AwsError, parseRequest } from '../aws-json.ts';
import { Pages } from '../marketplace/paging.ts';
import type { World } from '../service.ts';

export const ALIAS = 'example';
export const INVALID = 'InvalidParameterException';

export interface CatalogData {
  description?: string;
  aboutText?: string;
  usageText?: string;
  architectures?: string[];
  operatingSystems?: string[];
  logoUrl?: string;
}

export interface Image {
  digest: string;
  manifest: string;
  mediaType: string;
  artifactMediaType?: string;
  bytes: number;
  pushedAt: number;
  children: string[];
}

export interface Repository {
  name: string;
  createdAt: number;
  catalogData?: CatalogData;
  policyText?: string;
  tags: { Key: string; Value: string }[];
  /** The size of each by its digest. Their bytes are checked and not kept. */
  layers: Record<string, number>;
  images: Image[];
  imageTags: { tag: string; digest: string; createdAt: number }[];
}

export interface Settings {
  verified: boolean;
  putClearsOmitted: boolean;
  /** Also the least that any part but the last may have, up to AWS's 5 MiB. */
  partSize: number;
}

export interface State {
  settings: Settings;
  displayName?: string;
  logoCount: number;
  repositories: Repository[];
}

export interface Upload {
  readonly repository: Repository;
  readonly hash: Hash;
  bytes: number;
  lastPartBytes?: number;
  hasSmallPart: boolean;
}

export interface Context {
  readonly world: World;
  readonly state: State;
  /** A restart forgets them, as AWS does those that are left too long. */
  readonly uploads: Map<string, Upload>;
}

export type Operations = Record<string, (context: Context, input: unknown) => unknown>;

export function restore(saved: unknown): State {
  const settings = { verified: true, putClearsOmitted: true, partSize: 10 * 1024 * 1024 };
  return (saved as State | undefined) ?? { settings, logoCount: 0, repositories: [] };
}

export const repositoryName = z
  .string()
  .check(z.minLength(2), z.maxLength(205), z.regex(/^[a-z0-9]+([._/-][a-z0-9]+)*$/));

const paging = {
  nextToken: z.optional(z.string()),
  maxResults: z.optional(z.int().check(z.gte(1), z.lte(1000))),
};

export function batchOf<Item extends z.ZodMiniType>(item: Item): z.ZodMiniArray<Item> {
  return z.array(item).check(z.minLength(1), z.maxLength(100));
}

export function parse<Shape extends z.core.$ZodShape>(
  shape: Shape,
  input: unknown,
): z.output<z.ZodMiniObject<Shape>> {
  return parseRequest(z.object(shape), input, INVALID);
}

export function pageOf<Item>(
  all: readonly Item[],
  query: string,
  input: unknown,
): { items: Item[]; nextToken?: string } {
  const { maxResults = 100, nextToken } = parse(paging, input);
  return new Pages(query, INVALID).take(all, maxResults, nextToken);
}

/** The one that a request names. */
export function repositoryIn({ state, world }: Context, input: unknown): Repository {
  const request = parse({ repositoryName, registryId: z.optional(z.string()) }, input);
  const { repositoryName: name, registryId = world.accountId } = request;
  const found = state.repositories.find((repository) => repository.name === name);
  if (found && [world.accountId, ALIAS].includes(registryId)) return found;
  throw new AwsError('RepositoryNotFoundException', `The registry ${registryId} has no repository ${name}.`);
}

export function arnOf({ accountId }: World, resource: string): string {
  return `arn:aws:ecr-public::${accountId}:${resource}`;
}

export function identityOf({ world }: Context, { name }: Repository): object {
  return { registryId: world.accountId, repositoryName: name };
}
