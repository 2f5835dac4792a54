import { useInfiniteQuery } from '@tanstack/preact-query';
import { Plus } from 'lucide-preact';
import type { VNode } from 'preact';
import { isMissingRoute } from '../../../data/api.ts';
import { publishingQueries } from '../../../data/publishing.ts';
import { Card, PageHeading } from '../../parts/layout.tsx';
import { Empty, Paged, pagesOf } from '../../parts/states.tsx';
import { href } from '../../shell/address.ts';
import { api } from '../../shell/host.ts';
import { ListingTable, OfferTable, PublicationTable } from './tables.tsx';

export function PublishingPage(): VNode {
  const queries = publishingQueries(api);
  const { data, error } = useInfiniteQuery(pagesOf(queries.publications));
  if (isMissingRoute(error)) {
    return (
      <>
        <PageHeading title="Publishing" />
        <Empty>
          Publishing is off in this deployment. Add <code>publishing</code> to the configuration and deploy.
        </Empty>
      </>
    );
  }
  const publications = data?.pages.flatMap(({ items }) => items) ?? [];
  const newOffer = (
    <a class="button primary" href={href('offer')}>
      <Plus aria-hidden /> New private offer
    </a>
  );
  const off =
    'The Catalog is off in this deployment. Add publishing.catalog to the configuration and deploy.';
  return (
    <>
      <PageHeading title="Publishing" actions={newOffer} />
      <Card title="Listings">
        <Paged query={queries.listings} empty="This account has no listings yet." off={off}>
          {(listings) => <ListingTable listings={listings} publications={publications} />}
        </Paged>
      </Card>
      <Card title="Private offers">
        <Paged query={queries.offers} empty="There are no private offers yet." off={off}>
          {(offers) => <OfferTable offers={offers} publications={publications} />}
        </Paged>
      </Card>
      <Card title="Publications" hint="Newest first.">
        <Paged query={queries.publications} empty="Nothing has been published from here yet.">
          {(items) => <PublicationTable publications={items} />}
        </Paged>
      </Card>
    </>
  );
}
