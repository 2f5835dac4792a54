import { quoted } from '../../../../base/input/schema.ts';
import type { ReadChange } from './change.ts';
import { field, selectTexts, textOf, textsAt } from './json.ts';
import { entityNamed } from './references.ts';

/** An entity that the set creates has only what the set gives it, so more can be said of it. */

const PREREQUISITES = new Map([
  ['AllowProductProcurement', 'CreateProcurementPolicy'],
  ['DenyProductProcurement', 'CreateProcurementPolicy'],
  ['UpdateProcurementPolicy', 'CreateProcurementPolicy'],
  ['UpdateBrandingSettings', 'CreateBrandingSettings'],
]);

const INFORMATION_FOR_RELEASE = [
  'ProductTitle',
  'ShortDescription',
  'LongDescription',
  'LogoUrl',
  'Highlights',
  'Categories',
  'SearchKeywords',
  'SupportDescription',
];

const PRICED_DIMENSIONS = ['Terms.*.RateCards.*.RateCard.*.DimensionKey', 'Terms.*.Grants.*.DimensionKey'];
const RECOMMENDED_TYPES = 'DeliveryOptions.*.Details.AmiDeliveryOptionDetails.RecommendedInstanceType';

type Finder = (changeType: string) => ReadChange | undefined;

export function checkNewEntity(
  creation: ReadChange,
  own: readonly ReadChange[],
  changes: readonly ReadChange[],
): void {
  const find: Finder = (wanted) => own.find(({ changeType }) => changeType === wanted);
  for (const { changeType = '', place } of own) {
    const needed = PREREQUISITES.get(changeType);
    if (needed && !find(needed))
      place.error(`A new experience is not ready for ${changeType}. Add ${needed}.`);
  }
  checkRelease(creation, find);
  checkInstanceTypes(find);
  const pricing = find('UpdatePricingTerms');
  const product = entityNamed(textOf(field(creation.details, 'ProductId')), changes);
  if (pricing && typeof product === 'object') checkPricedDimensions(pricing, product, changes);
}

function checkRelease(creation: ReadChange, find: Finder): void {
  const information = find('UpdateInformation');
  const missing = INFORMATION_FOR_RELEASE.filter(
    (name) => !field(information?.details, name) && !field(creation.details, name),
  );
  const release = find('ReleaseProduct');
  if (!release || missing.length === 0) return;
  (information?.detailsPlace ?? release.place).warn(
    `AWS may refuse to release a product without ${missing.join(', ')}. Add that with UpdateInformation.`,
  );
}

function checkInstanceTypes(find: Finder): void {
  const offered = textsAt(find('AddInstanceTypes')?.details, 'InstanceTypes.*');
  const version = find('AddDeliveryOptions');
  for (const { value, path } of selectTexts(version?.details, RECOMMENDED_TYPES)) {
    if (offered.includes(value)) continue;
    version?.detailsPlace
      .at(...path)
      .report(
        offered.length ? 'error' : 'warning',
        `The product does not offer ${quoted(value)}. Add it with AddInstanceTypes.`,
      );
  }
}

function checkPricedDimensions(
  pricing: ReadChange,
  product: ReadChange,
  changes: readonly ReadChange[],
): void {
  // Other types of product can have dimensions that AWS makes for them.
  const isSure = product.entityType === 'SaaSProduct';
  if (!isSure && !['AmiProduct', 'ContainerProduct'].includes(product.entityType ?? '')) return;
  const added = changes.find(
    ({ changeType, identifier }) =>
      changeType === 'AddDimensions' && entityNamed(identifier, changes) === product,
  );
  if (added && !Array.isArray(added.details)) return;
  const keys = new Set(textsAt(added?.details, '*.Key'));
  for (const { value, path } of PRICED_DIMENSIONS.flatMap((route) => selectTexts(pricing.details, route))) {
    if (keys.has(value)) continue;
    pricing.detailsPlace
      .at(...path)
      .report(
        isSure ? 'error' : 'warning',
        `The new product has no dimension ${quoted(value)}. Add it with AddDimensions.`,
      );
  }
}
