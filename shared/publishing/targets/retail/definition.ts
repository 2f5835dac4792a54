import type { TargetDefinition } from '../../pipeline/definition.ts';
import { retailMarks } from './events.ts';
import { retailKind } from './kind.ts';
import { type RetailInput, retailSettings } from './settings.ts';
import { retailTargets } from './target.ts';

export const retail: TargetDefinition<RetailInput> = {
  settings: retailSettings,
  kinds: [retailKind],
  refusal: 'retail_refused',
  marksOf: retailMarks,
  async connect(ports, settings) {
    const { secretReader } = await import('./secrets.ts');
    const outside = { fetch, readSecret: secretReader(), endpoint: process.env.AMAZON_ENDPOINT_URL };
    return retailTargets(ports, settings, outside);
  },
};
