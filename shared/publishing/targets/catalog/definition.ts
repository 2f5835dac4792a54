import type { TargetDefinition } from '../../pipeline/definition.ts';
import { changeSetKind } from './change-set/kind.ts';
import { listingKind } from './listing/kind.ts';
import { changeSetMarks } from './service/events.ts';
import { type CatalogInput, catalogSettings } from './settings.ts';

export const catalog: TargetDefinition<CatalogInput> = {
  settings: catalogSettings,
  kinds: [changeSetKind, listingKind],
  refusal: 'catalog_refused',
  marksOf: changeSetMarks,
  async connect(ports) {
    const { createCatalogApi, createCatalogClient } = await import('./service/adapter.ts');
    const { catalogTargets } = await import('./connect.ts');
    return catalogTargets(ports, createCatalogApi(createCatalogClient(), ports.clock));
  },
};
