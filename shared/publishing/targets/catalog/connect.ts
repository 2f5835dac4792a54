import type { Ports } from '../../../base/ports.ts';
import type { PublishingConfig } from '../../pipeline/document.ts';
import { notesIn } from '../../pipeline/notes.ts';
import type { Targets } from '../../pipeline/target.ts';
import { changeSetTarget } from './change-set/target.ts';
import { listingTarget } from './listing/target.ts';
import { privateOfferTarget } from './private-offer/target.ts';
import type { AgreementReader, CatalogApi } from './service/api.ts';
import { changeSetDriver } from './service/driver.ts';
import type { CatalogInput } from './settings.ts';

/** The kinds of document that `publishing.catalog` turns on. */
export function catalogTargets(
  { config, table, clock }: Ports & { readonly config: PublishingConfig },
  catalog: CatalogApi,
  agreements: AgreementReader,
): Targets {
  const settings: CatalogInput = config.publishing?.catalog ?? {};
  const ports = { catalog, notes: notesIn(table), clock, config };
  return {
    ChangeSet: changeSetTarget(catalog, settings),
    Listing: listingTarget({ ...ports, driver: changeSetDriver(catalog), settings }),
    PrivateOffer: privateOfferTarget({ ...ports, agreements }),
  };
}
