import { RegistryRefusal, type Repository, type Tags } from './api.ts';
import { fingerprintOf, noteLogo, type RepositoryPorts, readLive } from './live.ts';
import { galleryDifferences, type RepositoryRequest } from './plan.ts';
import { samePolicy } from './policy.ts';

export async function carryOut(ports: RepositoryPorts, request: RepositoryRequest): Promise<void> {
  const { api, notes } = ports;
  const { name } = request;
  switch (request.part) {
    case 'repository':
      if (await api.create(name, request.tags)) return;
      return carryOut(ports, { name, part: 'tags', set: request.tags, remove: [] });
    case 'gallery': {
      const repository = await existing(ports, name);
      const { logoUrl } = await api.putGallery(name, request.gallery, request.logo);
      if (request.logo !== undefined) await noteLogo(notes, repository, request.logo, logoUrl);
      return;
    }
    case 'policy':
      return request.policy ? api.setPolicy(name, request.policy) : api.deletePolicy(name);
    case 'tags': {
      const { arn } = await existing(ports, name);
      // Removals come first, to make room.
      if (request.remove.length > 0) await api.untag(arn, request.remove);
      if (Object.keys(request.set).length > 0) await api.tag(arn, request.set);
      return;
    }
    case 'registry':
      return api.putDisplayName(request.displayName);
  }
}

export async function isCarriedOut(ports: RepositoryPorts, request: RepositoryRequest): Promise<boolean> {
  if (request.part === 'registry') return (await ports.api.displayName()) === request.displayName;
  const live = await readLive(ports, request.name);
  if (!live.repository) return false;
  const has = (tags: Tags): boolean => Object.entries(tags).every(([key, value]) => live.tags[key] === value);
  switch (request.part) {
    case 'repository':
      return has(request.tags);
    case 'gallery': {
      const hasLogo = request.logo === undefined || fingerprintOf(request.logo) === live.logo;
      return hasLogo && galleryDifferences(live.gallery, request.gallery).length === 0;
    }
    case 'policy':
      return samePolicy(live.policy, request.policy ?? undefined);
    case 'tags':
      return has(request.set) && !request.remove.some((key) => Object.hasOwn(live.tags, key));
  }
}

async function existing({ api }: RepositoryPorts, name: string): Promise<Repository> {
  const repository = await api.find(name);
  if (repository) return repository;
  throw new RegistryRefusal('RepositoryNotFoundException', `The repository ${name} is gone. Apply again.`);
}
