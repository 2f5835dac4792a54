import type { Path } from '../../../pipeline/document.ts';
import type { Draft } from './draft.ts';
import { isEmpty, valueAt } from './fields.ts';
import { FIRST_INFORMATION } from './plan-product.ts';
import { fulfillmentsOf } from './read.ts';
import { isReleased } from './read-offer.ts';

const DELIVERY = {
  saas: ['dimensions', 'fulfillmentUrl'],
  ami: ['regions', 'instanceTypes', 'versions'],
  container: [],
} as const;

export function planVisibility(draft: Draft): void {
  const origin = (): Path => ['visibility'];
  const { visibility = draft.releases ? 'Limited' : draft.current.visibility } = draft.wanted;
  if (visibility === undefined || visibility === draft.current.visibility) return;
  draft.differs('visibility', draft.current.visibility, visibility);
  if (visibility === 'Draft') {
    if (!draft.isDraft) draft.error(origin(), 'A released product is never a draft again. Give Restricted.');
    return;
  }
  if (draft.releases) {
    draft.change({ on: 'product', type: 'ReleaseProduct', details: {}, origin });
    if (!isReleased(draft.live?.offer))
      draft.change({ on: 'offer', type: 'ReleaseOffer', details: {}, origin });
    if (visibility === 'Limited') return;
  }
  const narrows = visibility === 'Restricted' || draft.current.visibility === 'Public';
  draft.changeIn('visibility', `Ask AWS to make the product ${visibility}`, {
    on: 'product',
    type: 'UpdateVisibility',
    details: { TargetVisibility: visibility },
    origin,
    needs: narrows ? 'restrictions' : undefined,
  });
}

/** What neither the file nor the draft product has, and a release needs. */
export function missingForRelease({ releases, wanted, current, live }: Draft): Path[] {
  if (!releases) return [];
  const lacks = (path: Path): boolean => !(has(wanted, path) || has(current, path));
  const needed = [
    ...FIRST_INFORMATION.map((key) => ['information', key]),
    ...DELIVERY[wanted.type].map((key) => [key]),
  ];
  const isDelivered = wanted.type === 'saas' && fulfillmentsOf(live?.product).length > 0;
  const isPriced = ['usage', 'contracts', 'monthly', 'byol'].some((key) => !lacks(['offer', key]));
  return [
    ...needed.filter((path) => lacks(path) && !(isDelivered && path[0] === 'fulfillmentUrl')),
    ...(isPriced ? [] : [['offer', 'usage']]),
  ];
}

function has(listing: unknown, path: Path): boolean {
  const value = valueAt(listing, path);
  return !isEmpty(value) && value !== false;
}
