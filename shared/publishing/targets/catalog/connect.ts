import type { Ports } from '../../../base/ports.ts';
import type { PublishingConfig } from '../../pipeline/document.ts';
import { notesIn } from '../../pipeline/notes.ts';
import type { Targets } from '../../pipeline/target.ts';
import { changeSetTarget } from './change-set/target.ts';
import { listingTarget } from './listing/target.ts';
import type { CatalogApi } from './service/api.ts';
import { changeSetDriver } from './service/driver.ts';

/** The kinds of document that `publishing.catalog` turns on. */
export function catalogTargets(
  { config, table, clock }: Ports & { readonly config: PublishingConfig },
  catalog: CatalogApi,
): Targets {
  return {
    ChangeSet: changeSetTarget(catalog),
    Listing: listingTarget({
      catalog,
      driver: changeSetDriver(catalog),
      notes: notesIn(table),
      clock,
      config,
    }),
  };
}
