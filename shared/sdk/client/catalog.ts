import type {
  ChangeSetSummaryView,
  ChangeSetView,
  EntitySummaryView,
  EntityView,
  OfferView,
  Tagging,
  TagsView,
} from '../../api/catalog.ts';
import type { Transport } from './transport.ts';

/** The Marketplace Catalog, as the deployment's own role sees it. */
export class Catalog {
  private readonly transport: Transport;

  constructor(transport: Transport) {
    this.transport = transport;
  }

  entities(query: { type: string; shared?: boolean }): AsyncIterable<EntitySummaryView> {
    return this.transport.list('listEntities', { query });
  }

  entity(id: string): Promise<EntityView> {
    return this.transport.call('getEntity', { id });
  }

  changeSets(query: { entity?: string; status?: string } = {}): AsyncIterable<ChangeSetSummaryView> {
    return this.transport.list('listChangeSets', { query });
  }

  changeSet(id: string): Promise<ChangeSetView> {
    return this.transport.call('getChangeSet', { id });
  }

  /** The private offers. `product` is a configured name or a product id. */
  offers(query: { product?: string; status?: OfferView['status'] } = {}): AsyncIterable<OfferView> {
    return this.transport.list('listOffers', { query });
  }

  /** `resource` is an entity id or an ARN. */
  tags(resource: string): Promise<TagsView> {
    return this.transport.call('getTags', { query: { resource } });
  }

  changeTags(body: Tagging): Promise<TagsView> {
    return this.transport.call('changeTags', { body });
  }
}
