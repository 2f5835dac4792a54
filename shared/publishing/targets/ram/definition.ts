import type { TargetDefinition } from '../../pipeline/definition.ts';
import { shareMarks } from './events.ts';
import { shareKind } from './kind.ts';
import { type RamInput, ramSettings } from './settings.ts';
import { shareTargets } from './target.ts';

export const ram: TargetDefinition<RamInput> = {
  settings: ramSettings,
  kinds: [shareKind],
  refusal: 'ram_refused',
  marksOf: shareMarks,
  async connect(ports) {
    const { createRamApi } = await import('./adapter.ts');
    const { createRamClient } = await import('./adapter-calls.ts');
    return shareTargets(ports, createRamApi(createRamClient()));
  },
};
