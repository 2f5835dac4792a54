import { type Command, InvalidArgumentError } from 'commander';
import { withTimeout } from '../../../shared/base/aws-client-options.ts';
import { systemClock } from '../../../shared/base/system.ts';
import { MINUTE } from '../../../shared/base/time.ts';
import { createEcrPublicClient } from '../../../shared/publishing/targets/ecr-public/adapter-calls.ts';
import type { Repository } from '../../../shared/publishing/targets/ecr-public/api.ts';
import { NAME_RULE, REPOSITORY_NAME } from '../../../shared/publishing/targets/ecr-public/schema.ts';
import { createRegistry } from '../../images/ecr-public-registry.ts';
import type { ImageStore, Registry } from '../../images/registry.ts';
import { type AwsFlags, awsClientOptions } from '../../support/aws-access.ts';
import { Failure } from '../../support/failure.ts';

/** Enough for a part on a slow line, and to ride out a short outage. */
const PATIENCE = { ...withTimeout(5 * MINUTE), maxAttempts: 8 };

export async function connectToRegistry(command: Command): Promise<Registry> {
  const options = await awsClientOptions(command.optsWithGlobals<AwsFlags>());
  return createRegistry(createEcrPublicClient({ ...options, ...PATIENCE }), systemClock);
}

export async function openRepository(
  command: Command,
  name: string,
): Promise<{ registry: Registry; repository: Repository; store: ImageStore }> {
  const registry = await connectToRegistry(command);
  const repository = await registry.find(name);
  if (repository) return { registry, repository, store: registry.imagesOf(name) };
  const mend = 'Apply a PublicRepository document to create it, or see "stallkeeper images repositories".';
  throw new Failure('repository_not_found', `There is no public repository ${name}. ${mend}`);
}

export function repositoryArgument(name: string): string {
  if (name.startsWith('public.ecr.aws/')) {
    throw new InvalidArgumentError('Give the name alone, without public.ecr.aws and the alias.');
  }
  if (REPOSITORY_NAME.test(name)) return name;
  throw new InvalidArgumentError(`Give ${NAME_RULE}.`);
}

export function sizeText(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(bytes || 1) / 10), 3);
  return power === 0 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${'KMG'[power - 1]}iB`;
}
