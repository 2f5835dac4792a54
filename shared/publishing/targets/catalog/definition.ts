import type { TargetDefinition } from '../../pipeline/definition.ts';
import { changeSetKind } from './change-set/kind.ts';
import { listingKind } from './listing/kind.ts';
import { privateOfferKind } from './private-offer/validate.ts';
import { changeSetMarks } from './service/events.ts';
import { type CatalogInput, catalogSettings } from './settings.ts';

export const catalog: TargetDefinition<CatalogInput> = {
  settings: catalogSettings,
  kinds: [changeSetKind, listingKind, privateOfferKind],
  refusal: 'catalog_refused',
  marksOf: changeSetMarks,
  async connect(ports) {
    const { createCatalogApi, createCatalogClient } = await import('./service/adapter.ts');
    const { createAgreementClient, createAgreementReader } = await import('./service/agreements.ts');
    const { catalogTargets } = await import('./connect.ts');
    return catalogTargets(
      ports,
      createCatalogApi(createCatalogClient(), ports.clock),
      createAgreementReader(createAgreementClient(), ports.clock),
    );
  },
};
