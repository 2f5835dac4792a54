import { type Json, valueAt } from './fields.ts';
import { type Live, listingOf } from './read.ts';
import type { Listing } from './schema.ts';
import { validateListing } from './validate.ts';

const SECTIONS = ['information', 'offer', 'tags'];

/**
 * An old product can hold what AWS would refuse today. That is left out, and so left alone: otherwise no
 * other edit of the file could be applied.
 */
export function pulledListing(type: Listing['type'], live: Live, now: number): Listing {
  const listing = listingOf(type, live);
  for (const { severity, path } of validateListing(listing, { now })) {
    if (severity !== 'error') continue;
    const [key = '', inner] = path.map(String);
    const section = SECTIONS.includes(key) ? (valueAt(listing, [key]) as Json | undefined) : undefined;
    if (section && inner !== undefined) delete section[inner];
    else delete (listing as Json)[key];
  }
  return listing;
}
