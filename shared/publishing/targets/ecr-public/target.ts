import { STALE_SIGNATURE } from '../../../base/aws-client-options.ts';
import { digest } from '../../../base/digest.ts';
import { quoted } from '../../../base/input/schema.ts';
import type { Ports } from '../../../base/ports.ts';
import { Refusal } from '../../../base/refusal.ts';
import { notesIn } from '../../pipeline/notes.ts';
import type { Plan, Progress, PublishedEntity, Target, Targets } from '../../pipeline/target.ts';
import { RegistryRefusal, type RepositoryApi } from './api.ts';
import { carryOut, isCarriedOut } from './changes.ts';
import { type RepositoryPorts, readLive } from './live.ts';
import { planChanges, type Registry, type RepositoryRequest, unlessEmpty } from './plan.ts';
import { NAME_RULE, REPOSITORY_NAME, type RepositoryDocument, repositorySchema } from './schema.ts';
import { isAwsTag } from './validate.ts';

/** The kind of document that `publishing.ecrPublic` turns on. */
export function repositoryTargets({ table }: Ports, api: RepositoryApi): Targets {
  return { PublicRepository: repositoryTarget({ api, notes: notesIn(table) }) };
}

/** ECR Public does each thing at once and takes no token, so the live state is the only trace of an attempt. */
function repositoryTarget(ports: RepositoryPorts): Target<RepositoryRequest> {
  const succeeded = ({ name }: RepositoryRequest): Progress => ({
    state: 'succeeded',
    entities: [entityOf(name)],
  });
  return {
    plan: (document) => plan(ports, repositorySchema.parse(document)).catch(asRefusal),
    pull: (id) => pull(ports, id).catch(asRefusal),
    submit: (request) => carryOut(ports, request).then(() => succeeded(request), asFailure),
    observe: (request) =>
      isCarriedOut(ports, request).then((isDone) => (isDone ? succeeded(request) : 'absent'), asFailure),
  };
}

async function plan(ports: RepositoryPorts, document: RepositoryDocument): Promise<Plan<RepositoryRequest>> {
  const [live, registry] = await Promise.all([readLive(ports, document.name), readRegistry(ports, document)]);
  const tags = Object.entries(live.tags).sort();
  return {
    ...planChanges(document, live, registry),
    // AWS keeps no revision, so the content stands in for one.
    basis: {
      ...(live.repository && { [document.name]: digest([{ ...live, tags }], 16) }),
      ...(document.registry && { 'The public registry': digest([registry?.displayName], 16) }),
    },
    entities: live.repository ? [entityOf(document.name)] : [],
  };
}

async function readRegistry(
  { api }: RepositoryPorts,
  { registry, logo }: RepositoryDocument,
): Promise<Registry | undefined> {
  if (!registry && !logo) return undefined;
  const [isVerified, displayName] = await Promise.all([api.isVerified(), registry && api.displayName()]);
  return { isVerified, displayName };
}

async function pull(ports: RepositoryPorts, id: string): Promise<unknown> {
  const name = id.replace(/^public\.ecr\.aws\/[^/]+\/|^arn:aws:ecr-public::\d+:repository\//, '');
  if (!REPOSITORY_NAME.test(name)) {
    throw new Refusal('invalid_request', `${quoted(id)} is not a repository. Give ${NAME_RULE}.`);
  }
  const [live, displayName] = await Promise.all([readLive(ports, name), ports.api.displayName()]);
  if (!live.repository) {
    const mend = '"stallkeeper images repositories" lists them.';
    throw new Refusal('entity_not_found', `There is no public repository ${quoted(name)}. ${mend}`);
  }
  const tags = Object.entries(live.tags).filter(([key]) => !isAwsTag(key));
  return {
    kind: 'PublicRepository',
    name,
    ...Object.fromEntries(Object.entries(live.gallery).filter(([, value]) => unlessEmpty(value))),
    ...(live.policy && { policy: live.policy }),
    ...(tags.length > 0 && { tags: Object.fromEntries(tags) }),
    ...(displayName && { registry: { displayName } }),
  };
}

function entityOf(name: string): PublishedEntity {
  return { type: 'PublicRepository', id: name };
}

/** A person must renew their credentials, but a function's are renewed for it. */
function isFinal(error: unknown): error is RegistryRefusal {
  return error instanceof RegistryRefusal && !STALE_SIGNATURE.test(error.code);
}

function asRefusal(error: unknown): never {
  if (!isFinal(error)) throw error;
  throw new Refusal('ecr_public_refused', `ECR Public refused (${error.code}): ${error.message}`);
}

function asFailure(error: unknown): Progress {
  if (!isFinal(error)) throw error;
  return { state: 'failed', errors: [{ code: error.code, message: error.message }] };
}
