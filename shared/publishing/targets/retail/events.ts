export const RETAIL_EVENT_SOURCE = 'aws.partner/sellingpartnerapi.amazon.com';

/** Amazon's schema says `_CHANGED` where its events say `_CHANGE`. */
export const RETAIL_EVENTS: readonly string[] = [
  'LISTINGS_ITEM_STATUS_CHANGE',
  'LISTINGS_ITEM_STATUS_CHANGED',
  'LISTINGS_ITEM_ISSUES_CHANGE',
];

interface RetailEvent {
  readonly source?: unknown;
  readonly 'detail-type'?: unknown;
  readonly detail?: {
    readonly Payload?: { readonly MarketplaceId?: unknown; readonly Sku?: unknown };
  } | null;
}

/** A notification names no submission, so work is known by its listing. */
export function markOf(marketplaceId: string, sku: string): string {
  return `${marketplaceId}/${sku}`;
}

/** The marks under which publications may be waiting for this event; none for an event of another type. */
export function retailMarks(message: object): string[] {
  const { source, 'detail-type': type, detail }: RetailEvent = message;
  const isAmazons = typeof source === 'string' && source.startsWith(`${RETAIL_EVENT_SOURCE}/`);
  if (!isAmazons || !RETAIL_EVENTS.some((known) => known === type)) return [];
  const { MarketplaceId: id, Sku: sku } = detail?.Payload ?? {};
  return typeof id === 'string' && typeof sku === 'string' ? [markOf(id, sku)] : [];
}
