import { pathText } from '../../../pipeline/document.ts';
import { type Json, valueAt } from './fields.ts';
import { type Live, listingOf } from './read.ts';
import type { Listing } from './schema.ts';
import { validateListing } from './validate.ts';

const SECTIONS = ['information', 'offer', 'tags'];

/**
 * An old product can hold what AWS would refuse today. That is left out, and so left alone: otherwise no
 * other edit of the file could be applied. The file says what is missing.
 */
export function pulledListing(type: Listing['type'], live: Live, now: number): Listing {
  const listing = listingOf(type, live);
  const leftOut = new Map<string, string>();
  for (const { severity, path, message } of validateListing(listing, { now })) {
    if (severity !== 'error') continue;
    const [key = '', inner] = path.map(String);
    const section = SECTIONS.includes(key) ? (valueAt(listing, [key]) as Json | undefined) : undefined;
    const isInner = section && inner !== undefined;
    if (isInner) delete section[inner];
    else delete (listing as Json)[key];
    const name = isInner ? `${key}.${inner}` : key;
    leftOut.set(name, leftOut.get(name) ?? `${name}, because of ${pathText(path)}: ${message}`);
  }
  return leftOut.size > 0 ? { ...listing, leftOut: [...leftOut.values()] } : listing;
}
