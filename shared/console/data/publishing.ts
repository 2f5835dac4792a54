import type { EntitySummaryView, OfferView } from '../../api/catalog.ts';
import type { List } from '../../api/lists.ts';
import type { PublicationView } from '../../api/publications.ts';
import { type Api, ask, type PagedQuery, paged } from './api.ts';

export interface PublishingQueries {
  readonly listings: PagedQuery<EntitySummaryView>;
  readonly offers: PagedQuery<OfferView>;
  readonly publications: PagedQuery<PublicationView>;
}

export const LISTING_TYPES: Readonly<Record<string, string>> = {
  SaaSProduct: 'SaaS',
  ContainerProduct: 'Container',
  AmiProduct: 'AMI',
};
const PUBLICATIONS_ON_A_PAGE = 20;

export function publishingQueries(api: Api): PublishingQueries {
  return {
    listings: { queryKey: ['listings'], queryFn: ({ pageParam } = {}) => listings(api, pageParam) },
    offers: paged(api, 'listOffers'),
    publications: paged(api, 'listPublications', { query: { limit: PUBLICATIONS_ON_A_PAGE } }),
  };
}

/** The Catalog lists one type at a time, so the cursor holds one for each type that has more. */
async function listings(api: Api, cursor: string | undefined): Promise<List<EntitySummaryView>> {
  const wanted: { type: string; cursor?: string }[] = cursor
    ? JSON.parse(cursor)
    : Object.keys(LISTING_TYPES).map((type) => ({ type }));
  const pages = await Promise.all(
    wanted.map(async (query) => ({ type: query.type, ...(await ask(api, 'listEntities', { query })) })),
  );
  const more = pages.flatMap(({ type, cursor: next }) => (next ? { type, cursor: next } : []));
  return {
    items: pages.flatMap(({ items }) => items),
    ...(more.length > 0 && { cursor: JSON.stringify(more) }),
  };
}
