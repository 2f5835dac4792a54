import { distinct } from '../../../../base/collections.ts';
import { tokenIn } from './naming.ts';

export const CATALOG_EVENT_SOURCE = 'aws.marketplacecatalog';
export const CHANGE_SET_EVENTS: readonly string[] = [
  'Change Set Succeeded',
  'Change Set Failed',
  'Change Set Cancelled',
];

interface CatalogEvent {
  readonly source?: unknown;
  readonly 'detail-type'?: unknown;
  readonly detail?: { readonly ChangeSetId?: unknown; readonly ChangeSetName?: unknown } | null;
}

/**
 * The marks under which publications may be waiting for this event; none for an event of another type.
 * The token finds a publication that never learnt its set's id.
 */
export function changeSetMarks(message: object): string[] {
  const { source, 'detail-type': type, detail }: CatalogEvent = message;
  if (source !== CATALOG_EVENT_SOURCE || !CHANGE_SET_EVENTS.some((known) => known === type)) return [];
  const { ChangeSetId: id, ChangeSetName: name } = detail ?? {};
  return distinct([
    typeof id === 'string' ? id : undefined,
    typeof name === 'string' ? tokenIn(name) : undefined,
  ]);
}
