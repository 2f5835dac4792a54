import type { TargetDefinition } from '../../pipeline/definition.ts';
import { repositoryKind } from './kind.ts';
import { type EcrPublicInput, ecrPublicSettings } from './settings.ts';
import { repositoryTargets } from './target.ts';

export const ecrPublic: TargetDefinition<EcrPublicInput> = {
  settings: ecrPublicSettings,
  kinds: [repositoryKind],
  refusal: 'ecr_public_refused',
  async connect(ports) {
    const { createRepositoryApi } = await import('./adapter.ts');
    return repositoryTargets(ports, createRepositoryApi());
  },
};
