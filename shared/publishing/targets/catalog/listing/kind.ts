import { distinct } from '../../../../base/collections.ts';
import type { DocumentKind } from '../../../pipeline/document.ts';
import { parseListing, validateListing } from './validate.ts';

export const listingKind: DocumentKind = {
  name: 'Listing',
  setting: 'catalog',
  validate: validateListing,
  entitiesOf(document) {
    const { name, id } = parseListing(document);
    return distinct([name && `listing:${name}`, id && `catalog:${id}`]);
  },
};
